"""Whole methods side by side, exchanging candidates: Talbi's high-level teamwork."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal

from crossbreed.framework.engine.islands import Island, run_epoch
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.stop import Evaluations, Seconds, Stop, either
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Chance, Count, Within
from crossbreed.framework.parts.stored import stored
from crossbreed.hybrids.team import Team

EPOCHS = 20
"""How many times a budget is interrupted for migration, by default."""


@stored("islands")
@dataclass
class IslandsState:
    islands: list[Island]


@register
class Islands(Team[IslandsState], init=False):
    """Each method searches on its own, with an even share of the budget, and sends migrants.

    Every island has its own generator, so the result does not depend on ``workers=``.
    """

    copies: Annotated[int, Within(1, 10_000)] = 1
    """How many islands run each method."""
    topology: Literal["ring", "complete", "star", "random"] = "ring"
    """Who sends migrants to whom: each to the next, all to all, all through the first, or by
    chance."""
    interval: Count | None = None
    """Evaluations on an island between two migrations. By default, a twentieth of its budget."""
    migrants: Annotated[int, Within(0)] = 2
    """How many candidates an island sends each time."""
    emigrate: Literal["best", "random"] = "best"
    """Which members are sent. They are copies, so the island keeps them too."""
    partition: bool = False
    """Give each island its own region of the space. A migrant moves to the nearest place in it."""
    isolation: Chance = 0.0
    """The share of the budget that passes before any migrant is sent."""

    family, pareto = "teamwork", True

    if TYPE_CHECKING:

        def __init__(self, *members: Method[Any], **settings: Any) -> None: ...

    @property
    def count(self) -> int:
        return self.copies * len(self.members)

    @property
    def partial(self) -> bool:
        return self.partition

    def start(self, run: Run, population: Population) -> IslandsState:
        regions = run.encoding.split(self.count) if self.partition else [None] * self.count
        islands = []
        for index, (region, rng) in enumerate(zip(regions, run.spawn(self.count), strict=True)):
            own = population if region is None else population[region.valid(population.x)]
            budget = self._budget(run, index)
            member, name = index % len(self.members), self.label(index)
            islands.append(Island(member, name, rng, own, budget, index if region else None))
        return IslandsState(islands)

    def step(self, run: Run, state: IslandsState) -> IslandsState:
        for island in state.islands:
            island.pause_after(self.interval, 1 / EPOCHS, run.slack)
        state.islands = run_epoch(run, self.members, state.islands)
        if (run.progress or 0.0) < self.isolation:
            return state
        for index, island in enumerate(state.islands):
            order = island.population.order()
            leaving = run.rng.permutation(order) if self.emigrate == "random" else order
            for target in self._targets(run, index):
                state.islands[target].receive(island.population[leaving[: self.migrants]])
        return state

    def finished(self, state: IslandsState) -> bool:
        return all(island.done for island in state.islands)

    def population(self, run: Run, state: IslandsState) -> Population:
        return Population.pool([island.population for island in state.islands])

    def receive(self, run: Run, state: IslandsState, migrants: Population) -> IslandsState:
        for island in [each for each in state.islands if not each.done][:1]:
            island.receive(migrants)
        return state

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if self.partition:
            problem.encoding.split(self.count)

    def _budget(self, run: Run, index: int) -> Stop | None:
        counted = timed = None
        if run.remaining < math.inf:
            share = (int(run.remaining) + self.count - 1 - index) // self.count
            counted = Evaluations(max(share, 1))
        if run.seconds_left < math.inf:
            turns = math.ceil(self.count / run.session.executor.workers)
            timed = Seconds(run.seconds_left / turns + 1e-9)
        return either(counted, timed)

    def _targets(self, run: Run, index: int) -> list[int]:
        others = [other for other in range(self.count) if other != index]
        if self.topology == "complete" or not others:
            return others
        if self.topology == "star":
            return [0] if index else others
        return [(index + 1) % self.count if self.topology == "ring" else run.rng.choice(others)]
