"""Short words first."""

import math
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.stop import Stall
from crossbreed.framework.methods.population.genetic import Genetic
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.words.encoding import Words
from crossbreed.hybrids.sequential import Sequential, SequentialState


@stored("lengthening")
@dataclass
class LengtheningState(SequentialState):
    length: int
    before: float = math.inf
    failures: int = 0


@register
class Lengthening(Sequential[LengtheningState]):
    """Run `method` on words of a limited length, and raise the limit each time that it ends.

    It gives up after `patience` such rounds in a row with no gain.
    """

    method: Method[Any] = Genetic(stop=Stall(15))
    """The method that searches under each limit."""
    length: Count | None = None
    """The first limit. By default, twice the length of the best word given, or 8."""
    increment: Count = 1
    """By how many letters the limit rises."""
    patience: Count = 6
    """After so many rounds in a row with no gain, it ends."""

    encodings, family = (Words,), "wrapper"

    def start(self, run: Run, population: Population) -> LengtheningState:
        usual = 2 * Words.lengths(population.best().x).max(initial=4)
        length = self.length or int(usual)
        fitting = population[np.flatnonzero(Words.lengths(population.x) <= length)]
        job = self._view(run, length).begin(self.method, fitting)
        return LengtheningState(length, run.job.cost, job=job)

    def inner(self, run: Run, state: LengtheningState) -> tuple[Run, Method[Any]]:
        return self._view(run, state.length), self.method

    def next_stage(self, run: Run, state: LengtheningState) -> LengtheningState:
        failures = 0 if run.job.cost < state.before else state.failures + 1
        length, job = state.length + self.increment, state.job
        if failures < self.patience:
            job = self._view(run, length).begin(self.method, self.population(run, state))
        return LengtheningState(length, run.job.cost, failures, job=job)

    def finished(self, state: LengtheningState) -> bool:
        return state.failures >= self.patience

    def default_stop(self, problem: Problem) -> None:
        return None

    def _view(self, run: Run, length: int) -> Run:
        return run.view(problem=run.problem.within(cast("Words", run.encoding).up_to(length)))
