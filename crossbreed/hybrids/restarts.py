"""The same method again and again."""

from dataclasses import dataclass
from typing import Any

from crossbreed.framework.job import Job
from crossbreed.framework.method import Method
from crossbreed.framework.methods.descent import Descent
from crossbreed.framework.population import Population
from crossbreed.framework.problem import Problem
from crossbreed.framework.registry import register
from crossbreed.framework.run import Run
from crossbreed.framework.settings import Count
from crossbreed.framework.stop import Stop

USUAL_COUNT = 10
"""Into how many attempts a budget is cut, if neither `count` nor the method says."""


@dataclass
class Attempts:
    population: Population
    """The best outcomes of the attempts that are over."""
    job: Job
    begun: int = 1


@register
class Restarts(Method[Attempts]):
    """Run `method` from the given candidates, then from scratch, `count` times in all.

    With no count it goes on for the whole budget. It returns the `keep` best outcomes.
    """

    method: Method[Any] = Descent()
    count: Count | None = None
    keep: Count = 10

    family = "wrapper"

    def start(self, run: Run, population: Population) -> Attempts:
        return Attempts(population[:0], run.begin(self.method, population, self._budget(run, 0)))

    def step(self, run: Run, state: Attempts) -> Attempts:
        if not state.job.stopped_by:
            run.advance(self.method, state.job)
            return state
        kept = self.population(run, state)
        job = run.begin(self.method, kept[:0], self._budget(run, state.begun))
        return Attempts(kept, job, state.begun + 1)

    def finished(self, state: Attempts) -> bool:
        return bool(state.job.stopped_by) and state.begun == self.count

    def population(self, run: Run, state: Attempts) -> Population:
        return (state.population + run.finish(self.method, state.job).best()).best(self.keep)

    def default_stop(self, problem: Problem) -> Stop | None:
        ends = self.count is not None and self.method.ends_itself(problem)
        return None if ends else super().default_stop(problem)

    def _budget(self, run: Run, done: int) -> Stop | None:
        if self.method.ends_itself(run.problem):
            return None
        return run.share(1 / max((self.count or USUAL_COUNT) - done, 1))
