"""Whole methods in sequence: Talbi's high-level relay."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.stop import Stop
from crossbreed.framework.model.dominance import repeated
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.part import require
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Positive
from crossbreed.hybrids.sequential import Sequential, Stage
from crossbreed.hybrids.team import Team

RESERVE = 0.05
"""The weight that is set aside for a later stage that ends by itself, such as a polish."""


@register
class Relay(Team[Stage], Sequential[Stage], init=False):
    """Each method starts from the population that the one before it ended with.

    The budget is divided in proportion to `shares`, and what a stage leaves goes to those after
    it. With no shares, a stage that ends by itself takes what it needs, and the others divide the
    rest evenly.
    """

    shares: Sequence[Positive] | None = None
    """One number for each member, in proportion to which the budget is divided."""

    family, pareto = "relay", True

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

    def start(self, run: Run, population: Population) -> Stage:
        return self._begin(run, 0, population)

    def inner(self, run: Run, state: Stage) -> tuple[Run, Method[Any]]:
        return run, self.members[state.index]

    def next_stage(self, run: Run, state: Stage) -> Stage:
        population = self.population(run, state)
        if run.pareto:  # as a single best is always handed on, so is the front
            pool = population + run.front()
            population = pool[~repeated(pool.objective)]
        return self._begin(run, state.index + 1, population)

    def finished(self, state: Stage) -> bool:
        return bool(state.job.stopped_by) and state.index == len(self.members) - 1

    def progress(self, state: Stage) -> float | None:
        return self.members[state.index].progress(state.job.state)

    def _begin(self, run: Run, index: int, population: Population) -> Stage:
        stage, *later = self.members[index:]
        if self.shares is not None:
            share = self.shares[index] / sum(self.shares[index:])
        else:
            brief = stage.ends_itself(run.problem)
            weights = (RESERVE if brief or each.ends_itself(run.problem) else 1 for each in later)
            share = 1 / (1 + sum(weights))
        return Stage(index, job=run.begin(stage, population, run.share(share), self.label(index)))
