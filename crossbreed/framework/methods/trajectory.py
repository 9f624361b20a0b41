"""What the methods that walk from neighbour to neighbour have in common."""

import math
from abc import ABC
from dataclasses import dataclass, field
from typing import Any

from crossbreed.framework.method import Method
from crossbreed.framework.neighborhood import Neighborhood, Walker
from crossbreed.framework.population import Population
from crossbreed.framework.problem import Problem
from crossbreed.framework.run import Run
from crossbreed.framework.settings import Count
from crossbreed.framework.walk import Walk, best_places

LEVELS = 100
"""A budget is cut into at least this many steps, so that a schedule has room to unfold."""
FULL_BLOCK = 32
"""Moves in a step, for a neighbourhood with no delta."""


@dataclass
class Walkers:
    """The state of a trajectory method."""

    walkers: list[Walker]
    block: int
    """How many moves each walker tries in one step."""
    notes: Any = None
    """What else the method keeps, such as its temperature or its tabu lists."""


class Trajectory(Method[Walkers], ABC):
    """A method that moves each candidate that it is given, on its own."""

    neighborhood: Neighborhood | None = None
    """By default, the problem's first."""
    walkers: Count | None = field(default=None, kw_only=True)
    """By default, one for each candidate given."""

    def near(self, problem: Problem) -> Neighborhood:
        return self.neighborhood or problem.neighborhoods()[0]

    def walk(self, run: Run) -> Walk:
        return Walk(run, self.near(run.problem))

    def start(self, run: Run, population: Population) -> Walkers:
        walk, population = self.walk(run), run.fill(population, self.walkers)
        walkers = list(map(walk.walker, population.x, population.cost))
        most = walk.neighborhood.block if walk.neighborhood.has_delta else FULL_BLOCK
        block = math.ceil(min(most, run.remaining / (LEVELS * len(walkers))))
        return Walkers(walkers, max(block, 1) if walk.improve is None else 1)

    def population(self, run: Run, state: Walkers) -> Population:
        return best_places(state.walkers)

    def receive(self, run: Run, state: Walkers, migrants: Population) -> Walkers:
        worst_first = sorted(state.walkers, key=lambda walker: -walker.cost)
        arrivals = migrants.best(len(worst_first))
        for walker, x, cost in zip(worst_first, arrivals.x, arrivals.cost, strict=False):
            if cost < walker.cost:
                self.walk(run).jump(walker, x, cost)
        return state
