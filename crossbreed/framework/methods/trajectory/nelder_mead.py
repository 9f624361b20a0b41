"""The simplex method of Nelder and Mead, on any manifold, for many simplices in lockstep."""

from dataclasses import dataclass
from functools import cache
from typing import cast

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.stop import Stop
from crossbreed.framework.methods.population.individuals import Simplices, simplices_at
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.model.simplices import SimplexPopulation
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Positive
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.continuous.lengths import lengths_at
from crossbreed.framework.spaces.continuous.on_manifold import OnManifold
from crossbreed.framework.spaces.continuous.reals import Reals


@stored("nelder-mead")
@dataclass
class NelderMeadState:
    simplices: SimplexPopulation
    given_simplices: bool
    steps: int = 0


@register("nelder-mead")
class NelderMead(Method[NelderMeadState]):
    """The simplex method: mirror the worst vertex of a simplex, then go further, pull back or
    shrink.

    Given candidates, it builds a simplex at each, and returns the best vertices. Given simplices,
    it returns simplices.
    """

    steps: Count | None = None
    """How many steps it takes. By default, it goes on until every simplex is flat."""
    size: Positive = 0.1
    """The length of a new simplex's edges, as a share of the space."""

    encodings, takes_simplices, in_cube = (OnManifold,), True, True

    def start(self, run: Run, population: Population) -> NelderMeadState:
        given = isinstance(population, SimplexPopulation)
        population, space = population if given else run.fill(population), run.encoding
        if isinstance(space, Reals) and len(population) == 1 and not given:
            simplices = simplices_at(run, population, self._edges(run, space, population))
        else:
            simplices = Simplices(self.size).form(run, population)
        return NelderMeadState(best_first(simplices.vertices, simplices.vertex_cost), given)

    def step(self, run: Run, state: NelderMeadState) -> NelderMeadState:
        combine = cast("OnManifold", run.encoding).combine
        x, cost = state.simplices.vertices, state.simplices.vertex_cost
        reflection, expansion, contraction = _weights(cost.shape[1])

        trial = combine(x, reflection)
        trial_cost = run.evaluate(trial)
        expand, contract = trial_cost < cost[:, 0], trial_cost >= cost[:, -2]
        rows = np.flatnonzero(expand | contract)
        if len(rows):
            second = combine(x[rows], np.where(expand[rows, None], expansion, contraction))
            second_cost = run.evaluate(second)
            better = second_cost < trial_cost[rows]
            trial[rows[better]], trial_cost[rows[better]] = second[better], second_cost[better]
        taken = trial_cost < cost[:, -1]
        x[taken, -1], cost[taken, -1] = trial[taken], trial_cost[taken]

        rows = np.flatnonzero(~taken)  # these shrink towards their best vertex
        if len(rows):
            others = x[rows, 1:]
            pairs = np.empty((*others.shape[:2], 2, *others.shape[2:]))
            pairs[:, :, 0], pairs[:, :, 1] = x[rows, :1], others
            halfway = combine(pairs.reshape(-1, *pairs.shape[2:]), np.array([0.5, 0.5]))
            cost[rows, 1:] = run.evaluate(halfway).reshape(len(rows), -1)
            x[rows, 1:] = halfway.reshape(others.shape)
        return NelderMeadState(best_first(x, cost), state.given_simplices, state.steps + 1)

    def finished(self, state: NelderMeadState) -> bool:
        if self.steps is not None:
            return state.steps >= self.steps
        best, worst = state.simplices.vertex_cost[:, 0], state.simplices.vertex_cost[:, -1]
        return bool(np.isclose(best, worst, rtol=1e-14, atol=1e-300).all())

    def population(self, run: Run, state: NelderMeadState) -> Population:
        return state.simplices if state.given_simplices else state.simplices.points()

    def receive(self, run: Run, state: NelderMeadState, migrants: Population) -> NelderMeadState:
        welcome = migrants[migrants.cost < state.simplices.cost.max()]
        if len(welcome):
            arrivals = Simplices(self.size).form(run, welcome)
            merged = cast("SimplexPopulation", state.simplices.admit(arrivals))
            state.simplices = best_first(merged.vertices, merged.vertex_cost)
        return state

    def default_stop(self, problem: Problem) -> Stop | None:
        return super().default_stop(problem) if self.steps is None else None

    def instead(self, problem: Problem) -> str:
        return "Descent"

    def _edges(self, run: Run, space: Reals, start: Population) -> Floats:
        """An edge must be long enough to reach another value of a discrete variable."""
        levels = space.axes().levels
        least = np.where(levels > 1, np.sqrt(space.size) / np.maximum(levels, 1), 0)
        return np.maximum(self.size * lengths_at(run, space, start), least)


@cache
def _weights(vertices: int) -> tuple[Floats, ...]:
    """For points on the line from the centroid of the better vertices (0) to the worst one (1)."""
    return tuple(np.append([(1 - t) / (vertices - 1)] * (vertices - 1), t) for t in (-1, -2, 0.5))


def best_first(vertices: Floats, cost: Floats) -> SimplexPopulation:
    rows, order = np.arange(len(cost))[:, None], cost.argsort(kind="stable")
    return SimplexPopulation(vertices[rows, order], cost[rows, order])
