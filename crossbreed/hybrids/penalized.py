"""Constraints as penalties that grow."""

from dataclasses import dataclass
from typing import Annotated, Any

from crossbreed.framework.job import Job
from crossbreed.framework.method import Method
from crossbreed.framework.methods.genetic import Genetic
from crossbreed.framework.population import Population
from crossbreed.framework.registry import register
from crossbreed.framework.run import Run
from crossbreed.framework.settings import Count, Positive, Within


@dataclass
class Round:
    index: int
    job: Job


@register
class Penalized(Method[Round]):
    """Run `method` in several `rounds`, in which a unit of violation costs more and more.

    Unlike the usual ranking, which puts every feasible candidate first, this lets a search cross
    infeasible ground. The result is still the best feasible candidate that was met.
    """

    method: Method[Any] = Genetic()
    weight: Positive = 1.0
    growth: Annotated[float, Within(1)] = 10.0
    rounds: Count = 5

    family = "wrapper"

    def start(self, run: Run, population: Population) -> Round:
        return self._begin(run, 0, population)

    def step(self, run: Run, state: Round) -> Round:
        view = self._view(run, state.index)
        if state.job.stopped_by:
            return self._begin(run, state.index + 1, view.finish(self.method, state.job))
        view.advance(self.method, state.job)
        return state

    def finished(self, state: Round) -> bool:
        return bool(state.job.stopped_by) and state.index == self.rounds - 1

    def population(self, run: Run, state: Round) -> Population:
        """Penalised costs mean nothing outside, so only the best by the usual ranking leaves."""
        return run.job.best or run.sample(0)

    def _begin(self, run: Run, index: int, population: Population) -> Round:
        view, budget = self._view(run, index), run.share(1 / (self.rounds - index))
        return Round(index, view.begin(self.method, view.assess(population.x.copy()), budget))

    def _view(self, run: Run, index: int) -> Run:
        return run.view(penalty=self.weight * self.growth**index)
