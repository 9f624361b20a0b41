"""Differential evolution, on real vectors and on manifolds."""

from dataclasses import dataclass
from typing import Annotated, Literal, cast

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.comparison import gain
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.roles import Survival, next_generation
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Chance, Count, NonNegative, Positive, Share, Within
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.continuous.on_manifold import OnManifold

_SCATTER = 0.1
"""How far new rates and weights lie from those that are recalled."""
_LEAST_GENERATIONS = 30
"""A size that follows from the number of variables leaves room for so many generations."""


def _others(rng: Rng, size: int, count: int) -> Ints:
    """For each member, `count` other members, all different if there are so many."""
    shuffled = rng.permutation(size)
    shifts = 1 + np.resize(rng.permutation(size - 1), (count, 1))
    return shuffled.take(shuffled.argsort() + shifts, mode="wrap")


def _trial(run: Run, x: Array, steps: Floats, rate: float | Floats) -> Population:
    """Take each coordinate of a step with chance `rate`, and one for sure."""
    flat = steps.reshape(len(x), -1)
    taken = run.rng.random(flat.shape, np.float32) < np.reshape(rate, (-1, 1))
    taken[np.arange(len(x)), run.rng.integers(flat.shape[1], size=len(x))] = True
    return run.assess(cast("OnManifold", run.encoding).move(x, (flat * taken).reshape(steps.shape)))


def _leaders(run: Run, members: Population, count: int) -> Ints:
    """For each member, one of the `count` best or, with several objectives, of the first front."""
    cost = members.cost
    count = max(count, int((cost < 1).sum())) if run.pareto else count
    return cost.argsort()[run.rng.integers(min(count, len(cost)), size=len(members))]


def _survivors(
    run: Run, rule: Survival | None, members: Population, trial: Population
) -> Population:
    """With several objectives, both of a pair stay in the running if neither dominates.

    See Kukkonen and Lampinen, "GDE3: the third evolution step of generalized differential
    evolution".
    """
    if rule is not None:
        return next_generation(run, rule, members, trial, np.arange(len(members))[:, None])
    if run.pareto:
        return (members[~trial.beats(members)] + trial[~members.beats(trial)]).best(len(members))
    return trial.where(members.beats(trial), members)


@register("de")
class DifferentialEvolution(Method[Population]):
    """Differential evolution: each member meets a trial, made by adding two others' difference to a
    third.

    The trial is ``base + weight * (b - c)``. See Storn and Price, "Differential evolution".
    """

    size: Annotated[int, Within(4)] = 50
    """How many members the population has."""
    weight: Positive = 0.6
    """The factor F on the difference of two members. More gives longer steps."""
    crossover_rate: Chance = 0.9
    """The chance CR that a variable of the trial is the new one, and not its member's. Low suits
    variables that do not interact."""
    base: Literal["random", "best"] = "random"
    """The member to which the difference is added. The best converges sooner, and is trapped more
    often."""
    survive: Survival | None = None
    """Chooses among members and trials. By default, each trial competes with its own member."""

    encodings, family, memory = (OnManifold,), "population", True
    in_cube = takes_late = pareto = True

    def start(self, run: Run, population: Population) -> Population:
        return run.fill(population, self.size)

    def step(self, run: Run, state: Population) -> Population:
        x, log = state.x, cast("OnManifold", run.encoding).manifold.log
        a, b, c = _others(run.rng, len(x), 3)
        if self.base == "best":
            a = _leaders(run, state, 1) if run.pareto else np.full(len(x), state.cost.argmin())
        base, ahead, behind = (log(x, x.take(rows, axis=0)) for rows in (a, b, c))
        steps = base + self.weight * (ahead - behind)
        trial = _trial(run, x, steps, self.crossover_rate)
        return _survivors(run, self.survive, state, trial)


@stored("adaptive-evolution")
@dataclass
class AdaptiveState:
    population: Population
    weights: Floats
    rates: Floats
    """With `weights`, the settings that succeeded in the last few generations."""
    archive: Array | None = None
    """Members that were beaten by their trials."""
    first_size: int = 0


@register("shade")
class AdaptiveEvolution(Method[AdaptiveState]):
    """Differential evolution that learns its weight and crossover rate from their successes.

    See Tanabe and Fukunaga, "Success-history based parameter adaptation for differential
    evolution". Each member is drawn towards one of the best, in the share `greed`. With an
    `archive` and a `last_size` it is their L-SHADE.
    """

    size: Annotated[int, Within(4)] = 50
    """How many members the population has at first."""
    greed: Share = 0.15
    """Each trial is drawn towards a member from this best share of the population."""
    survive: Survival | None = None
    """Chooses among members and trials. By default, each trial competes with its own member."""
    history: Count = 5
    """Of how many generations the successful weight and rate are recalled."""
    archive: NonNegative = 0.0
    """So many beaten members are kept for each member. Differences may start from them, which
    points the steps away from where the search has been."""
    last_size: Annotated[int, Within(4)] | None = None
    """If it is given, the population shrinks evenly to this size as the budget is spent."""
    per_variable: Positive | None = None
    """If it is given, the first size is so many members for each variable, as far as the budget
    leaves room for 30 such generations, and at least `size`."""

    encodings, family, memory = (OnManifold,), "population", True
    in_cube = takes_late = pareto = True

    def start(self, run: Run, population: Population) -> AdaptiveState:
        wanted = min(
            (self.per_variable or 0) * run.encoding.size, run.remaining / _LEAST_GENERATIONS
        )
        members = run.fill(population, max(self.size, int(wanted)))
        weights, rates = np.full(self.history, 0.5), np.full(self.history, 0.5)
        return AdaptiveState(members, weights, rates, first_size=len(members))

    def step(self, run: Run, state: AdaptiveState) -> AdaptiveState:
        rng, size, members = run.rng, len(state.population), state.population
        x, log = members.x, cast("OnManifold", run.encoding).manifold.log
        recalled = rng.integers(len(state.rates), size=size)
        rates = np.clip(rng.normal(state.rates[recalled], _SCATTER), 0, 1)
        weights = np.minimum(abs(state.weights[recalled] + _SCATTER * rng.standard_cauchy(size)), 1)

        leaders = _leaders(run, members, max(int(self.greed * size), 2))
        b, c = _others(rng, size, 2)
        behind = x[c]
        if state.archive is not None:  # each of these is as likely as a member
            drawn = rng.integers(len(state.archive) + size, size=size)
            archived = drawn < len(state.archive)
            behind[archived] = state.archive[drawn[archived]]
        steps = log(x, x[leaders]) + log(x, x[b]) - log(x, behind)
        trial = _trial(run, x, (weights * steps.T).T, rates)

        won = trial.beats(members)
        if won.any():
            gains = 1.0 * won[won] if run.pareto else gain(members.cost[won], trial.cost[won])
            shares, slot = gains / gains.sum(), run.job.steps % len(state.rates)
            state.rates[slot] = shares @ rates[won]
            state.weights[slot] = shares @ weights[won] ** 2 / (shares @ weights[won])
        state.population = _survivors(run, self.survive, members, trial)
        if self.last_size is not None:
            shrinkage = (run.progress or 0.0) * max(state.first_size - self.last_size, 0)
            state.population = state.population.best(round(state.first_size - shrinkage))
        if self.archive:
            beaten = x[won] if state.archive is None else np.concatenate([state.archive, x[won]])
            state.archive = rng.permutation(beaten)[: round(self.archive * len(state.population))]
        return state
