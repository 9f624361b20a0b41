"""The same method again and again."""

from dataclasses import dataclass
from typing import Any

from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.stop import Stop
from crossbreed.framework.methods.trajectory.descent import Descent
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.parts.stored import stored
from crossbreed.hybrids.sequential import Sequential, SequentialState

USUAL_COUNT = 10
"""Into how many attempts a budget is cut, if neither `count` nor the method says."""


@stored("restarts")
@dataclass
class RestartsState(SequentialState):
    population: Population
    """The best outcomes of the attempts that are over."""
    begun: int = 1


@register
class Restarts(Sequential[RestartsState]):
    """Run `method` from the given candidates, then from scratch, `count` times in all.

    With no count it goes on for the whole budget. It returns the `keep` best outcomes.
    """

    method: Method[Any] = Descent()
    """The method that is run again and again."""
    count: Count | None = None
    """How many runs there are. By default, it goes on for the whole budget."""
    keep: Count = 10
    """How many of the runs' best candidates are handed on."""

    family, pareto = "wrapper", True

    def start(self, run: Run, population: Population) -> RestartsState:
        job = run.begin(self.method, population, self._budget(run, 0))
        return RestartsState(population[:0], job=job)

    def inner(self, run: Run, state: RestartsState) -> tuple[Run, Method[Any]]:
        return run, self.method

    def next_stage(self, run: Run, state: RestartsState) -> RestartsState:
        kept = self.population(run, state)
        job = run.begin(self.method, kept[:0], self._budget(run, state.begun))
        return RestartsState(kept, state.begun + 1, job=job)

    def finished(self, state: RestartsState) -> bool:
        return bool(state.job.stopped_by) and state.begun == self.count

    def population(self, run: Run, state: RestartsState) -> Population:
        outcome = run.finish(self.method, state.job)
        return (state.population + (outcome if run.pareto else outcome.best())).best(self.keep)

    def receive(self, run: Run, state: RestartsState, migrants: Population) -> RestartsState:
        state.population = state.population.admit(migrants)
        return super().receive(run, state, migrants)

    def default_stop(self, problem: Problem) -> Stop | None:
        ends = self.count is not None and self.method.ends_itself(problem)
        return None if ends else super().default_stop(problem)

    def _budget(self, run: Run, done: int) -> Stop | None:
        if self.method.ends_itself(run.problem):
            return None
        return run.share(1 / max((self.count or USUAL_COUNT) - done, 1))
