"""A method for one objective, run on slices of a front."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from crossbreed.arrays import Floats, Ints
from crossbreed.errors import UnsuitableError
from crossbreed.framework.engine.front import Evaluated
from crossbreed.framework.engine.job import Job
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.stop import Stop
from crossbreed.framework.methods.trajectory.annealing import Annealing
from crossbreed.framework.model.access import with_one_objective
from crossbreed.framework.model.comparison import to_cost
from crossbreed.framework.model.goals import Slice, even_weights, scalarized
from crossbreed.framework.model.population import Population, evaluated
from crossbreed.framework.model.problem import Problem, count_of
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.parts.stored import stored

_LEAST_WEIGHT = 1e-4
"""No objective counts for less, so that a tie in the others is not won by a dominated candidate."""
_USUAL_ROUNDS = 10


@stored("decomposition")
@dataclass
class DecompositionState:
    population: Population
    """The best candidate of each slice."""
    origin: Floats
    scale: Floats
    """With `origin`, what puts the front in the unit cube. Both are renewed for each visit."""
    visits: int = 0
    job: Job | None = None


@register
class Decomposition(Method[DecompositionState]):
    """Search for several objectives by running a method for one on weighted mixes of them.

    Each mix is called a slice. On a visit, `method` improves the slice's best candidate. All that
    it finds on its way is offered to the other slices. See Zhang and Li, "MOEA/D: a multiobjective
    evolutionary algorithm based on decomposition".
    """

    method: Method[Any] = Annealing()
    """The method for one objective that runs on each slice."""
    slices: Count = 10
    """How many weightings of the objectives there are."""
    scalarize: Literal["tchebycheff", "weighted"] = "tchebycheff"
    """A weighted sum is smooth, but misses the parts of a front that bend inwards."""
    rounds: Count | None = 1
    """How often each slice is visited. With None, until the budget ends."""
    parents: Count = 1
    """`method` starts from the best candidates of so many slices, the nearest ones."""
    neighbors: Count | None = None
    """What it finds is offered to so many of the nearest slices. By default, to all."""

    family, pareto, specialist, memory = "teamwork", True, True, True

    def check(self, problem: Problem) -> None:
        if count_of(problem) == 1:
            raise UnsuitableError("Decomposition needs several objectives; run its method alone")
        self.method.check(with_one_objective(problem))

    def promising(self, problem: Problem, evaluations: float) -> bool:
        return count_of(problem) > 1

    def start(self, run: Run, population: Population) -> DecompositionState:
        least = self.slices if self.parents > 1 else int(min(10, run.remaining / 20 + 1))
        pool = run.fill(population, max(len(population), least))
        state = DecompositionState(pool, *_frame(run, pool))
        costs = self._costs(state, pool, np.arange(self.slices))
        if self.parents > 1:  # parents must differ, so each member serves one slice
            rows = run.rng.permutation(len(pool))[: self.slices]
        else:
            rows = costs.argmin(axis=1)
        state.population = pool[rows]
        return state

    def step(self, run: Run, state: DecompositionState) -> DecompositionState:
        seen = list[Evaluated]()
        if state.job is None or state.job.stopped_by:
            state.origin, state.scale = _frame(run, state.population)
            state.visits, state.job = state.visits + 1, None
        index, count = (state.visits - 1) % self.slices, len(state.origin)
        weights = even_weights(self.slices, count)
        nearest = ((weights - weights[index]) ** 2).sum(axis=1).argsort(kind="stable")
        factors = np.maximum(weights[index], _LEAST_WEIGHT) / state.scale
        # In a corner, Tchebycheff's rule would hold back a search that passes the origin.
        peaked = self.scalarize == "tchebycheff" and weights[index].max() < 1
        aim = Slice(tuple(factors.tolist()), tuple(state.origin.tolist()), bool(peaked))
        view = run.sliced(aim, seen)
        if state.job is None:
            start = state.population[nearest[: self.parents]]
            start = evaluated(start.x, aim.of(start.objective), start.violation)
            state.job = view.begin(self.method, start, self._budget(run, state))
        if not state.job.stopped_by:
            view.advance(self.method, state.job)
        if seen:
            self._offer(
                state, Population.pool([each.found for each in seen]), nearest[: self.neighbors]
            )
        return state

    def finished(self, state: DecompositionState) -> bool:
        last = self.rounds is not None and state.visits == self.rounds * self.slices
        return last and state.job is not None and bool(state.job.stopped_by)

    def receive(
        self, run: Run, state: DecompositionState, migrants: Population
    ) -> DecompositionState:
        self._offer(state, migrants, np.arange(self.slices))
        return state

    def default_stop(self, problem: Problem) -> Stop | None:
        ends = self.rounds is not None and self.method.ends_itself(problem)
        return None if ends else super().default_stop(problem)

    def _budget(self, run: Run, state: DecompositionState) -> Stop | None:
        if self.rounds is None and self.method.ends_itself(run.problem):
            return None
        left = (self.rounds or _USUAL_ROUNDS) * self.slices - state.visits + 1
        return run.share(1 / max(left, 1))

    def _offer(self, state: DecompositionState, found: Population, slices: Ints) -> None:
        """Each of these slices takes the candidate that suits it best, if that beats its own."""
        costs = self._costs(state, state.population[slices] + found, slices)
        own, offered = costs.diagonal(), costs[:, len(slices) :]
        if (better := offered.min(axis=1) < own).any():
            state.population[slices[better]] = found[offered.argmin(axis=1)[better]]

    def _costs(self, state: DecompositionState, found: Population, slices: Ints) -> Floats:
        """A row for each of these slices, with a column for each candidate."""
        weights = np.maximum(even_weights(self.slices, len(state.origin))[slices], _LEAST_WEIGHT)
        offsets = (found.objective - state.origin) / state.scale
        values = scalarized(offsets, weights[:, None], self.scalarize == "tchebycheff")
        if found.violation is None:
            return values
        return to_cost(values.ravel(), np.tile(found.violation, len(slices))).reshape(values.shape)


def _frame(run: Run, population: Population) -> tuple[Floats, Floats]:
    """A point a little better than the best in each objective, and the front's extent."""
    archive, points = run.session.record.front, population.objective
    points = points[np.isfinite(points).all(axis=1)]
    front = archive.objective if archive is not None and len(archive.x) else points
    if not len(front):
        return np.zeros(points.shape[1]), np.ones(points.shape[1])
    best, scale = front.min(axis=0), np.ptp(front, axis=0)
    if len(points):
        own = np.maximum(points.max(axis=0) - best, 0)
        scale = np.where(own > 0, own, scale)
    scale = np.where(scale > 0, scale, np.where(best, abs(best), 1.0))
    return best - 0.02 * scale, scale
