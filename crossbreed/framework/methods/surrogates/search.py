"""Search a model of the objective, and evaluate only what that search proposes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine.job import Job
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.session import Session
from crossbreed.framework.engine.stop import Evaluations, Stop
from crossbreed.framework.methods.population.genetic import Genetic
from crossbreed.framework.methods.surrogates.fitting import Fit, Modelling
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.parts.stored import stored

WIDEST, NARROWEST = 0.3, 0.002
"""The range of the radius, as a share of each variable's range."""
SPACINGS = 0.3, 0.05, 0.1, 0.01
"""In turn, how far a proposal keeps from all earlier ones, in radii: from exploring to refining."""
_DRAWN = 300
_KEPT, _REMEMBERED = 20, 64
"""How many candidates a population keeps, and how many proposals are kept away from."""
_OUTSIDE, _REPEATED = 1e6, 1e3
"""A proposal too near or too far costs the first; one that repeats a point, the product."""


@stored("surrogate")
@dataclass
class SurrogateState:
    population: Population
    radius: float = WIDEST
    streak: int = 0
    """How many proposals in a row have improved the best or, if negative, have not."""
    proposals: list[Array] = field(default_factory=list)
    """The latest ones, of which some may still be under way."""
    turn: int = 0


@register
class Surrogate(Modelling[SurrogateState]):
    """Fit a model to all that was evaluated, let `method` search it, and evaluate its proposal.

    The search keeps within a radius of the best candidate, and away from those already evaluated.
    The radius halves after failures and doubles after successes, but some proposals always look
    far afield. If the categories have few combinations, each is tried. See Regis and Shoemaker,
    "Combining radial basis function surrogates and dynamic coordinate search in high-dimensional
    expensive black-box optimization".
    """

    method: Method[Any] = Genetic(20)
    """The method that searches the model."""
    effort: Count = 60
    """How many evaluations of the model `method` gets for each proposal."""
    batch: Count = 1
    """How many are proposed at a time. More keep more workers busy, and learn a little slower."""

    takes_late = True

    def start(self, run: Run, population: Population) -> SurrogateState:
        space, archive = run.encoding, run.session.record.evaluated()
        count = min(2 * space.size + 2, max(run.remaining / 5, 3))
        count = max(int(count) - (0 if archive is None else len(archive.x)), 0)
        if space.axes() is None:
            return SurrogateState(population + run.sample(count))
        strata = run.rng.permuted(np.tile(np.arange(count), (space.size, 1)), axis=1).T
        unit = (strata + run.rng.random(strata.shape)) / max(count, 1)  # a Latin hypercube
        unit[:1] = 0.5
        x = {space.key(row): row for row in space.from_unit(unit)}
        return SurrogateState(
            population + run.assess(np.array([*x.values()], space.dtype).reshape(-1, *space.shape))
        )

    def step(self, run: Run, state: SurrogateState) -> SurrogateState:
        archive, before = run.session.record.evaluated(), run.job.cost
        if archive is None:
            state.population += run.sample(1)
            return state
        fit, count = Fit(run, self.model, archive), int(min(self.batch, run.remaining))
        for _ in range(count):
            state.proposals = [*state.proposals[-_REMEMBERED:], self._propose(run, fit, state)]
            state.turn += 1
        found = run.assess(np.concatenate(state.proposals[-count:]))
        state.population = (state.population + found).best(_KEPT)
        _adapt(state, run.job.cost < before, count, run.encoding.size)
        return state

    def default_stop(self, problem: Problem) -> Stop | None:
        return Evaluations(min(100 + 20 * problem.encoding.size, 500))

    def _propose(self, run: Run, fit: Fit, state: SurrogateState) -> Array:
        space, best = run.encoding, fit.seen.best().x
        taken = np.vstack([fit.features, fit.describe(np.concatenate([best, *state.proposals]))])
        lengths, middle = (taken**2).sum(axis=1), fit.describe(best)
        turn = state.turn % len(SPACINGS)
        radius = WIDEST if turn == 0 or (turn == 2 and state.radius < WIDEST / 10) else state.radius
        spacing, drawn = radius * SPACINGS[turn], _around(run, best, radius)
        reach = np.linalg.norm(fit.describe(drawn) - middle, axis=1)
        reach = np.quantile(reach, 0.75) or 1.0

        def promise(x: Array) -> Floats:
            features = fit.describe(x)
            objective, violation = fit.predict(features)
            squares = (features**2).sum(axis=1) + (lengths - 2 * features @ taken.T).min(axis=1)
            too_near = (1 - np.sqrt(squares.clip(0)) / spacing).clip(0)
            too_far = (np.linalg.norm(features - middle, axis=1) / reach - 1).clip(0)
            missed = too_near + too_far + violation
            penalty = _OUTSIDE * (1 + missed + _REPEATED * (too_near > 0.999))
            return np.where(missed > 0, penalty, objective)

        if turn % 2 == 0 and len(untried := _untried(run, fit, state)):
            return untried[[fit.predict(fit.describe(untried))[0].argmin()]]
        modelled = Problem(space, promise, vectorized=True)
        modelled._lens = run.problem._lens
        inner = Run(Session(run.rng), modelled, Job())
        found = inner.improve(
            self.method, inner.assess(drawn).best(_KEPT), Evaluations(self.effort)
        )
        proposal = found.best()
        return proposal.x if proposal.cost[0] < _OUTSIDE * _REPEATED else space.sample(1, run.rng)


def _untried(run: Run, fit: Fit, state: SurrogateState) -> Array:
    """The best candidate with each new combination of categories, if half the budget covers all.

    A model cannot foresee what a category does, so it may never propose the right combination.
    """
    space, axes = run.encoding, run.encoding.axes()
    if axes is None:
        return space.empty()
    named = (axes.unordered & (axes.levels > 1)) | (axes.levels == 2)
    if not named.any():
        return space.empty()

    def combinations(x: Array) -> list[tuple[int, ...]]:
        return list(map(tuple, (space.to_unit(x) * axes.levels)[:, named].astype(int).tolist()))

    drawn = run.rng.random((_DRAWN, space.size))
    x = space.from_unit(np.where(named, drawn, space.to_unit(fit.seen.best().x)))
    rows = {each: row for row, each in enumerate(combinations(x))}
    if len(rows) > min((run.job.evaluations + run.remaining) / 2, _DRAWN / 4):
        return space.empty()
    tried = set(combinations(np.concatenate([fit.seen.x, *state.proposals])))
    return x[[row for each, row in rows.items() if each not in tried]]


def _around(run: Run, best: Array, radius: float) -> Array:
    """Candidates that differ from the best in some of their variables."""
    space, rng, axes = run.encoding, run.rng, run.encoding.axes()
    if axes is None:
        return space.mutation().mutate(run, best.repeat(_DRAWN, axis=0))
    shape, unit = (_DRAWN, space.size), space.to_unit(best)
    moved = rng.random(shape) < rng.random((_DRAWN, 1)) ** 2
    moved[np.arange(_DRAWN), rng.integers(space.size, size=_DRAWN)] = True
    sizes = np.maximum(radius, np.where(axes.levels > 1, 0.6 / np.maximum(axes.levels, 1), 0))
    others = np.where(axes.unordered, rng.random(shape), unit + sizes * rng.standard_normal(shape))
    return space.from_unit(np.where(moved, others.clip(0, 1), unit))


def _adapt(state: SurrogateState, improved: bool, count: int, size: int) -> None:
    state.streak = max(state.streak, 0) + 1 if improved else min(state.streak, 0) - count
    if state.streak >= 2:
        state.radius, state.streak = min(2 * state.radius, WIDEST), 0
    elif -state.streak >= max(size, 4):
        state.radius, state.streak = state.radius / 2 if state.radius > NARROWEST else WIDEST, 0
