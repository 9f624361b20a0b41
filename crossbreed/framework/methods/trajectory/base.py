"""What the methods that walk from neighbour to neighbour have in common."""

import math
from abc import ABC
from dataclasses import dataclass, field
from typing import Any

from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walk import Walk, best_places
from crossbreed.framework.model.neighborhood import Neighborhood, Walker
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.parts.stored import stored

LEVELS = 100
"""A budget is cut into at least this many steps, so that a schedule has room to unfold."""
FULL_BLOCK = 32
"""Moves in a step, for a neighbourhood with no delta."""


@stored("trajectory")
@dataclass
class TrajectoryState:
    """The state of a trajectory method."""

    walkers: list[Walker]
    block: int
    """How many moves each walker tries in one step."""
    memory: Any = None
    """What else the method keeps, such as its temperature or its tabu lists."""


class Trajectory(Method[TrajectoryState], ABC):
    """A method that moves each candidate that it is given, on its own."""

    neighborhood: Neighborhood | None = None
    """By default, the problem's first."""
    walkers: Count | None = field(default=None, kw_only=True)
    """By default, one for each candidate given."""

    def neighborhood_for(self, problem: Problem) -> Neighborhood:
        return self.neighborhood or problem.neighborhoods()[0]

    def walk(self, run: Run) -> Walk:
        return Walk(run, self.neighborhood_for(run.problem))

    def start(self, run: Run, population: Population) -> TrajectoryState:
        walk, population = self.walk(run), run.fill(population, self.walkers)
        walkers = list(map(walk.walker, population.x, population.cost))
        most = walk.neighborhood.block if walk.neighborhood.has_delta else FULL_BLOCK
        block = math.ceil(min(most, run.remaining / (LEVELS * len(walkers))))
        return TrajectoryState(walkers, max(block, 1) if walk.improve is None else 1)

    def population(self, run: Run, state: TrajectoryState) -> Population:
        return best_places(state.walkers)

    def receive(self, run: Run, state: TrajectoryState, migrants: Population) -> TrajectoryState:
        worst_first = sorted(state.walkers, key=lambda walker: -walker.cost)
        arrivals = migrants.best(len(worst_first))
        for walker, x, cost in zip(worst_first, arrivals.x, arrivals.cost, strict=False):
            if cost < walker.cost:
                self.walk(run).jump(walker, x, cost)
        return state
