"""Short words first."""

import math
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from crossbreed.framework.encodings.words import Words
from crossbreed.framework.job import Job
from crossbreed.framework.method import Method
from crossbreed.framework.methods.genetic import Genetic
from crossbreed.framework.population import Population
from crossbreed.framework.problem import Problem
from crossbreed.framework.registry import register
from crossbreed.framework.run import Run
from crossbreed.framework.settings import Count
from crossbreed.framework.stop import Stall


@dataclass
class Stage:
    job: Job
    length: int
    before: float = math.inf
    failures: int = 0


@register
class Lengthening(Method[Stage]):
    """Run `method` on words of a limited length, and raise the limit each time that it ends.

    It gives up after `patience` such rounds in a row with no gain.
    """

    method: Method[Any] = Genetic(stop=Stall(15))
    length: Count | None = None
    """The first limit. By default, twice the length of the best word given, or 8."""
    increment: Count = 1
    patience: Count = 6

    encodings, family = (Words,), "wrapper"

    def start(self, run: Run, population: Population) -> Stage:
        usual = 2 * Words.lengths(population.best().x).max(initial=4)
        length = self.length or int(usual)
        fitting = population[np.flatnonzero(Words.lengths(population.x) <= length)]
        return Stage(self._view(run, length).begin(self.method, fitting), length, run.job.cost)

    def step(self, run: Run, state: Stage) -> Stage:
        if not state.job.stopped_by:
            self._view(run, state.length).advance(self.method, state.job)
            return state
        failures = 0 if run.job.cost < state.before else state.failures + 1
        if failures < self.patience:
            view = self._view(run, state.length + self.increment)
            state.job = view.begin(self.method, self.population(run, state))
        return Stage(state.job, state.length + self.increment, run.job.cost, failures)

    def finished(self, state: Stage) -> bool:
        return state.failures >= self.patience

    def population(self, run: Run, state: Stage) -> Population:
        return run.finish(self.method, state.job)

    def default_stop(self, problem: Problem) -> None:
        return None

    def _view(self, run: Run, length: int) -> Run:
        return run.view(problem=run.problem.within(cast("Words", run.encoding).up_to(length)))
