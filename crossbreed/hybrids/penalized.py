"""Constraints as penalties that grow."""

from typing import Annotated, Any

from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.methods.population.genetic import Genetic
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Positive, Within
from crossbreed.hybrids.sequential import Sequential, Stage


@register
class Penalized(Sequential[Stage]):
    """Run `method` in several `rounds`, in which a unit of violation costs more and more.

    Unlike the usual ranking, which puts every feasible candidate first, this lets a search cross
    infeasible ground. The result is still the best feasible candidate that was met.
    """

    method: Method[Any] = Genetic()
    weight: Positive = 1.0
    growth: Annotated[float, Within(1)] = 10.0
    rounds: Count = 5

    family = "wrapper"

    def start(self, run: Run, population: Population) -> Stage:
        return self._begin(run, 0, population)

    def inner(self, run: Run, state: Stage) -> tuple[Run, Method[Any]]:
        return self._view(run, state.index), self.method

    def next_stage(self, run: Run, state: Stage) -> Stage:
        return self._begin(run, state.index + 1, super().population(run, state))

    def finished(self, state: Stage) -> bool:
        return bool(state.job.stopped_by) and state.index == self.rounds - 1

    def population(self, run: Run, state: Stage) -> Population:
        """Penalised costs mean nothing outside, so only the best by the usual ranking leaves."""
        return run.job.best or run.sample(0)

    def _begin(self, run: Run, index: int, population: Population) -> Stage:
        view, budget = self._view(run, index), run.share(1 / (self.rounds - index))
        return Stage(index, job=view.begin(self.method, view.assess(population.x.copy()), budget))

    def _view(self, run: Run, index: int) -> Run:
        return run.view(penalty=self.weight * self.growth**index)
