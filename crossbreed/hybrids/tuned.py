"""One method that sets the parameters of another: Talbi's specialist hybrid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from crossbreed.errors import unknown
from crossbreed.framework.engine.job import Job
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.stop import Evaluations, Stop
from crossbreed.framework.methods.population.genetic import Genetic
from crossbreed.framework.methods.population.survival import FittestOverall
from crossbreed.framework.methods.trajectory.annealing import Annealing
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.part import Part
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Share
from crossbreed.framework.parts.stored import stored
from crossbreed.hybrids.sequential import Sequential, SequentialState
from crossbreed.hybrids.specs import as_data
from crossbreed.hybrids.tuning.race import Race, search
from crossbreed.hybrids.tuning.template import Template

TUNER = Genetic(size=10, survive=FittestOverall())


@register
class Range(Part):
    """The values that `Tuned` may give a setting, named by its path, such as "mutate.scale"."""

    setting: str
    """The setting's name, or its path, such as "mutate.scale"."""
    low: float
    """The least value."""
    high: float
    """The greatest value."""
    log: bool = False
    """Give each power of ten the same weight."""


@stored("tuned")
@dataclass
class TunedState(SequentialState):
    given: Population
    """What each trial starts from."""
    budget: Stop
    seed: int
    race: Race
    variant: Any = None
    """The one that is under way."""
    won: bool = False
    """Whether that is the winner."""


@register
class Tuned(Sequential[TunedState]):
    """`tuner` searches the `ranges` of `method` by short trials; the winner gets the rest.

    The trials are runs on the problem itself, and take the `share` of the budget.
    """

    tuner: Method[Any] = TUNER
    """The method that searches the settings."""
    method: Method[Any] = Annealing()
    """The method whose settings are searched."""
    ranges: Sequence[Range] = (Range("acceptance", 0.001, 0.9, log=True),)
    """Which settings are searched, and between which values."""
    trials: Count = 20
    """How many short trial runs there are."""
    share: Share = 0.5
    """The part of the budget for all the trials together."""

    family, specialist = "relay", True

    def template(self) -> Template:
        data = as_data(self.method, "method")
        for each in self.ranges:
            *path, name = each.setting.split(".")
            table = data
            for key in path:
                table = table[int(key)] if isinstance(table, list) else table.get(key, {})
            if name not in table:
                raise unknown("setting with a value to tune", each.setting, table)
            kind = type(table[name])
            table[name] = {"range": [kind(each.low), kind(each.high)], "log": each.log}
        return Template(data)

    def check(self, problem: Problem) -> None:
        self.method.check(problem)
        self.tuner.check(Problem(self.template().encoding, repr))

    def promising(self, problem: Problem, evaluations: float) -> bool:
        return False  # `design` tunes by itself

    def start(self, run: Run, population: Population) -> TunedState:
        budget = run.share(self.share / self.trials) or Evaluations(1000)
        seed, race = int(run.rng.integers(2**32)), Race([0])
        return self._begin(run, TunedState(population, budget, seed, race, job=Job()))

    def inner(self, run: Run, state: TunedState) -> tuple[Run, Method[Any]]:
        return run, self.template().build(state.variant)

    def next_stage(self, run: Run, state: TunedState) -> TunedState:
        cost = super().population(run, state).cost.min(initial=math.inf)
        state.race.enter(repr(state.variant), float(cost))
        return self._begin(run, state)

    # Version 1 stored a pair: the population, and whether all was done.

    def step(self, run: Run, state: TunedState) -> TunedState:
        old: Any = state
        return self.start(run, old[0]) if isinstance(old, tuple) else super().step(run, state)

    def finished(self, state: TunedState) -> bool:
        old: Any = state
        return bool(old[1] if isinstance(old, tuple) else state.won and state.job.stopped_by)

    def population(self, run: Run, state: TunedState) -> Population:
        old: Any = state
        return old[0] if isinstance(old, tuple) else super().population(run, state)

    def receive(self, run: Run, state: TunedState, migrants: Population) -> TunedState:
        return super().receive(run, state, migrants) if getattr(state, "won", False) else state

    def _begin(self, run: Run, state: TunedState) -> TunedState:
        """The next trial or else the winner. The tuner's run is replayed up to there."""
        template = self.template()

        def first_due(runs: list[tuple[Any, int]]) -> list[float]:
            raise _TrialDueError(runs[0][0])

        try:
            options = {"seed": state.seed, "evaluations": self.trials}
            found = search(
                self.tuner, template.encoding, template.untuned(), state.race, first_due, options
            )
            state.variant, state.won = found.x, True
        except _TrialDueError as due:
            (state.variant,) = due.args
        method = template.build(state.variant)
        if state.won:
            state.job = run.begin(method, run.job.best or state.given, run.share(1))
        else:
            state.job = run.begin(method, state.given, state.budget)
        return state


class _TrialDueError(Exception):
    """Stops the tuner at a variant that has not had its trial."""
