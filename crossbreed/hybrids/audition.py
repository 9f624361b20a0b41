"""Try each of several methods briefly, then go on with the one that did best."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.stop import Stop
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Share
from crossbreed.framework.parts.stored import stored
from crossbreed.hybrids.sequential import Sequential, SequentialState
from crossbreed.hybrids.team import Team


@stored("audition")
@dataclass
class AuditionState(SequentialState):
    given: Population
    """What each trial starts from."""
    outcomes: list[Population]
    """What the trials that are over have ended with."""
    index: int
    """The method that is under way."""


@register
class Audition(Team[AuditionState], Sequential[AuditionState], init=False):
    """Each method has a short trial from the same start. The best gets the rest of the budget.

    A trial is a whole run in small, so it also compares methods that cool, and that look poor
    until they end. The winner goes on from where its trial ended. Of equals, the first wins.
    """

    share: Share = 0.1
    """The part of the budget that goes on all the trials together."""

    family = "relay"

    if TYPE_CHECKING:

        def __init__(
            self, *members: Method[Any], share: float = 0.1, stop: Stop | None = None
        ) -> None: ...

    def start(self, run: Run, population: Population) -> AuditionState:
        return self._trial(run, population, [])

    def inner(self, run: Run, state: AuditionState) -> tuple[Run, Method[Any]]:
        return run, self.members[state.index]

    def next_stage(self, run: Run, state: AuditionState) -> AuditionState:
        outcomes = [*state.outcomes, super().population(run, state).points()]
        if len(outcomes) < len(self.members):
            return self._trial(run, state.given, outcomes)
        winner = min(range(len(outcomes)), key=lambda i: outcomes[i].cost.min(initial=math.inf))
        job = run.begin(self.members[winner], outcomes[winner], run.share(1), self.label(winner))
        return AuditionState(state.given, outcomes, winner, job=job)

    def finished(self, state: AuditionState) -> bool:
        return bool(state.job.stopped_by) and len(state.outcomes) == len(self.members)

    def _trial(self, run: Run, given: Population, outcomes: list[Population]) -> AuditionState:
        index, each = len(outcomes), self.share / len(self.members)
        budget = run.share(each / (1 - index * each))
        job = run.begin(self.members[index], given, budget, self.label(index))
        return AuditionState(given, outcomes, index, job=job)
