"""Whole methods in sequence: Talbi's high-level relay."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from crossbreed.framework.job import Job
from crossbreed.framework.method import Method
from crossbreed.framework.part import require
from crossbreed.framework.population import Population
from crossbreed.framework.registry import register
from crossbreed.framework.run import Run
from crossbreed.framework.settings import Positive
from crossbreed.framework.stop import Stop
from crossbreed.hybrids.team import Team

RESERVE = 0.05
"""The weight that is set aside for a later stage that ends by itself, such as a polish."""


@dataclass
class Leg:
    index: int
    job: Job


@register
class Relay(Team[Leg], init=False):
    """Each method starts from the population that the one before it ended with.

    The budget is divided in proportion to `shares`, and what a stage leaves goes to those after
    it. With no shares, a stage that ends by itself takes what it needs, and the others divide the
    rest evenly.
    """

    shares: Sequence[Positive] | None = None

    family = "relay"

    if TYPE_CHECKING:

        def __init__(
            self,
            *members: Method[Any],
            shares: Sequence[float] | None = None,
            stop: Stop | None = None,
        ) -> None: ...

    def __post_init__(self) -> None:
        super().__post_init__()
        fits = self.shares is None or len(self.shares) == len(self.members)
        require(fits, self, f"give one share for each of the {len(self.members)} methods")

    def start(self, run: Run, population: Population) -> Leg:
        return self._begin(run, 0, population)

    def step(self, run: Run, state: Leg) -> Leg:
        if state.job.stopped_by:
            return self._begin(run, state.index + 1, self.population(run, state))
        run.advance(self.members[state.index], state.job)
        return state

    def finished(self, state: Leg) -> bool:
        return bool(state.job.stopped_by) and state.index == len(self.members) - 1

    def progress(self, state: Leg) -> float | None:
        return self.members[state.index].progress(state.job.state)

    def population(self, run: Run, state: Leg) -> Population:
        return run.finish(self.members[state.index], state.job)

    def receive(self, run: Run, state: Leg, migrants: Population) -> Leg:
        run.migrate(self.members[state.index], state.job, migrants)
        return state

    def _begin(self, run: Run, index: int, population: Population) -> Leg:
        stage, *later = self.members[index:]
        if self.shares is not None:
            share = self.shares[index] / sum(self.shares[index:])
        else:
            brief = stage.ends_itself(run.problem)
            weights = (RESERVE if brief or each.ends_itself(run.problem) else 1 for each in later)
            share = 1 / (1 + sum(weights))
        return Leg(index, run.begin(stage, population, run.share(share), self.label(index)))
