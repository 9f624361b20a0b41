"""Try each of several methods briefly, then go on with the one that did best."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.stop import Stop
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.part import require
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Positive, Share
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
    shares: Sequence[Positive] | None = None
    """One number for each member, if some trials are to be longer than others."""

    family = "relay"

    if TYPE_CHECKING:

        def __init__(
            self,
            *members: Method[Any],
            share: float = 0.1,
            shares: Sequence[float] | None = None,
            stop: Stop | None = None,
        ) -> None: ...

    def __post_init__(self) -> None:
        super().__post_init__()
        fits = self.shares is None or len(self.shares) == len(self.members)
        require(fits, self, f"give one share for each of the {len(self.members)} methods")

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
        index, shares = len(outcomes), self.shares or [1] * len(self.members)
        unit = self.share / sum(shares)
        budget = run.share(shares[index] * unit / (1 - sum(shares[:index]) * unit))
        job = run.begin(self.members[index], given, budget, self.label(index))
        return AuditionState(given, outcomes, index, job=job)
