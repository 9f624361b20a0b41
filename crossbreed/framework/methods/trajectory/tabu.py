"""Tabu search: always make the best move, but not one that leads back."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walk import Walk
from crossbreed.framework.methods.trajectory.base import Trajectory, TrajectoryState
from crossbreed.framework.methods.trajectory.descent import ROUNDING
from crossbreed.framework.model.neighborhood import Walker
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.parts.stored import stored

SAMPLED = 20
"""Moves weighed in a step where they cannot be listed."""


@stored("tabu-list")
@dataclass
class TabuList:
    """One walker's tabu lists."""

    until: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """For each attribute, the step before which it may not come back."""
    visited: list[Hashable] = field(default_factory=list)


@register
class Tabu(Trajectory):
    """Glover's tabu search. A step is one move of each walker."""

    tenure: Count | None = None
    """How many steps a ban lasts, give or take a half at random. By default it grows with the
    number of moves."""
    remember: Literal["attributes", "solutions"] = "attributes"
    """Ban the return of what a move dropped, or of whole candidates. The latter is also used for
    a neighbourhood that names no attributes."""
    aspiration: bool = True
    """Allow a banned move that beats the walker's best."""
    candidates: Count | None = None
    """Weigh so many random moves a step, rather than all."""

    memory = True

    def start(self, run: Run, population: Population) -> TrajectoryState:
        state = super().start(run, population)
        state.memory = [TabuList() for _ in state.walkers]
        return state

    def step(self, run: Run, state: TrajectoryState) -> TrajectoryState:
        walk = self.walk(run)
        for walker, memory in zip(state.walkers, state.memory, strict=True):
            moves = None if self.candidates else walk.neighborhood.moves(run, walker)
            if moves is None:
                moves = walk.neighborhood.sample(run, walker, self.candidates or SAMPLED)
            if not len(moves) or run.exhausted:
                continue
            changes = walk.changes(walker, moves)
            usual = self.tenure or 2 + min(len(moves) ** 0.5, len(moves) / 4)
            tenure = round(usual * (0.5 + run.rng.random()))
            attributes = None
            if self.remember == "attributes":
                attributes = walk.neighborhood.attributes(run, walker, moves)
            if attributes is None:
                memory.visited = [*memory.visited, run.encoding.key(walker.x)][-tenure:]
                best = self._best_unvisited(walk, walker, moves, changes, memory)
            else:
                best = self._best_allowed(run, walker, attributes, changes, memory)
                memory.until[attributes[1][best]] = run.job.steps + 1 + tenure
            if changes[best] < np.inf:
                walk.take(walker, moves[best], changes[best])
        return state

    def _best_allowed(
        self, run: Run, walker: Walker, marks: tuple[Ints, Ints], changes: Floats, memory: TabuList
    ) -> int:
        brought, dropped = marks
        missing = max(brought.max(), dropped.max()) + 1 - len(memory.until)
        if missing > 0:
            memory.until = np.pad(memory.until, (0, missing))
        banned = memory.until[brought[:, 0]] > run.job.steps
        for column in brought.T[1:]:
            banned &= memory.until[column] > run.job.steps
        if self.aspiration:
            banned &= changes >= walker.best_cost - walker.cost - ROUNDING * abs(walker.cost)
        allowed = np.where(banned, np.inf, changes)
        best = int(allowed.argmin())
        return best if allowed[best] < np.inf else int(changes.argmin())

    def _best_unvisited(
        self, walk: Walk, walker: Walker, moves: Array, changes: Floats, memory: TabuList
    ) -> int:
        for index in changes.argsort(kind="stable")[: np.count_nonzero(changes < np.inf)]:
            (neighbor,) = walk.neighbors(walker, moves[index : index + 1])
            if walk.run.encoding.key(neighbor) not in memory.visited:
                return int(index)
        return int(changes.argmin())
