"""Whole methods side by side, exchanging candidates: Talbi's high-level teamwork."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal

from crossbreed.framework.detached import Errand, run_errands
from crossbreed.framework.method import Method
from crossbreed.framework.population import Population
from crossbreed.framework.problem import Problem
from crossbreed.framework.registry import register
from crossbreed.framework.run import Run
from crossbreed.framework.settings import Count, Within
from crossbreed.framework.stop import Evaluations, Seconds, Stop
from crossbreed.hybrids.team import Team

EPOCHS = 20
"""How many times a budget is interrupted for migration, by default."""


@dataclass
class Archipelago:
    islands: list[Errand]


@register
class Islands(Team[Archipelago], init=False):
    """Each method searches on its own, with an even share of the budget, and sends migrants.

    Every island has its own generator, so the result does not depend on ``workers=``.
    """

    copies: Annotated[int, Within(1, 10_000)] = 1
    """How many islands run each method."""
    topology: Literal["ring", "complete", "star", "random"] = "ring"
    interval: Count | None = None
    """Evaluations on an island between two migrations. By default, a twentieth of its budget."""
    migrants: Annotated[int, Within(0)] = 2
    emigrate: Literal["best", "random"] = "best"
    partition: bool = False
    """Give each island its own region of the space. A migrant moves to the nearest place in it."""

    family = "teamwork"

    if TYPE_CHECKING:

        def __init__(self, *members: Method[Any], **settings: Any) -> None: ...

    @property
    def count(self) -> int:
        return self.copies * len(self.members)

    @property
    def partial(self) -> bool:
        return self.partition

    def start(self, run: Run, population: Population) -> Archipelago:
        regions = run.encoding.split(self.count) if self.partition else [None] * self.count
        islands = []
        for index, (region, rng) in enumerate(zip(regions, run.spawn(self.count), strict=True)):
            own = population if region is None else population[region.valid(population.x)]
            budget = self._budget(run, index)
            member, name = index % len(self.members), self.label(index)
            islands.append(Errand(member, name, rng, own, budget, index if region else None))
        return Archipelago(islands)

    def step(self, run: Run, state: Archipelago) -> Archipelago:
        for island in state.islands:
            island.pause_after(self.interval, 1 / EPOCHS)
        state.islands = run_errands(run, self.members, state.islands)
        for index, island in enumerate(state.islands):
            order = island.population.cost.argsort(kind="stable")
            leaving = run.rng.permutation(order) if self.emigrate == "random" else order
            for target in self._targets(run, index):
                state.islands[target].post(island.population[leaving[: self.migrants]])
        return state

    def finished(self, state: Archipelago) -> bool:
        return all(island.done for island in state.islands)

    def population(self, run: Run, state: Archipelago) -> Population:
        return Population.pool([island.population for island in state.islands])

    def receive(self, run: Run, state: Archipelago, migrants: Population) -> Archipelago:
        state.islands[0].post(migrants)
        return state

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if self.partition:
            problem.encoding.split(self.count)

    def _budget(self, run: Run, index: int) -> Stop | None:
        if run.remaining < math.inf:
            share = (int(run.remaining) + self.count - 1 - index) // self.count
            return Evaluations(max(share, 1))
        turns = math.ceil(self.count / run.session.executor.workers)
        return Seconds(run.seconds_left / turns + 1e-9) if run.seconds_left < math.inf else None

    def _targets(self, run: Run, index: int) -> list[int]:
        others = [other for other in range(self.count) if other != index]
        if self.topology == "complete" or not others:
            return others
        if self.topology == "star":
            return [0] if index else others
        return [(index + 1) % self.count if self.topology == "ring" else run.rng.choice(others)]
