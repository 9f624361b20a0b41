"""Tabu search: always make the best move, but not one that leads back."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Literal, cast

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.loops import ROUNDING
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.methods.trajectory.base import (
    InOneNeighborhood,
    TrajectoryState,
    counts_steps,
    pacing,
    timed,
)
from crossbreed.framework.methods.trajectory.tabu_kernel import (
    can_compile,
    compiled_moves,
    draw_tenure,
)
from crossbreed.framework.model.neighborhood import Walker
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import structure_of
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.parts.stored import stored

SAMPLED = 20
"""Moves weighed in a step where they cannot be listed."""


@stored("tabu-list")
@dataclass
class TabuList:
    """One walker's bans."""

    until: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """For each attribute, modulo this table's length, the move before which it may not return."""
    visited: list[Hashable] = field(default_factory=list)
    moves: int | None = None
    """How many moves the walker has made."""


@register
class Tabu(InOneNeighborhood):
    """Tabu search: always make the best move, even uphill, but do not undo a recent one.

    Of equally good moves, it takes one at random. A step is one move of each walker. Where moves
    are very cheap and no stop rule counts steps, it is many: under a structured objective, and in
    machine code that only time limits. See Glover, "Tabu search".
    """

    tenure: Count | None = None
    """How many moves a ban lasts, give or take a half at random. By default it grows with the
    number of moves."""
    remember: Literal["attributes", "solutions"] = "attributes"
    """Ban the return of what a move dropped, or of whole candidates. The latter is also used for
    a neighbourhood that names no attributes."""
    aspiration: bool = True
    """Allow a banned move that beats the walker's best."""
    candidates: Count | None = None
    """Weigh so many random moves each time, rather than all."""

    memory = True

    def start(self, run: Run, population: Population) -> TrajectoryState:
        state = super().start(run, population)
        state.memory = [TabuList() for _ in state.walkers]
        return state

    def step(self, run: Run, state: TrajectoryState) -> TrajectoryState:
        walk, structured = self.walk(run), structure_of(run.problem) is not None
        cheap = structured or (timed(run) and can_compile(self, walk, state.walkers[0]))
        block = state.block if cheap and not counts_steps(run) else 1
        with pacing(run, state):
            for walker, bans in zip(state.walkers, state.memory, strict=True):
                if bans.moves is None:
                    slots = min(max(run.encoding.size**2, 2**13), 2**20) | 1
                    bans.until, bans.moves = (
                        np.pad(bans.until[:slots], (0, max(slots - len(bans.until), 0))),
                        run.job.steps,
                    )
                goal, spent = run.job.evaluations + block, -1
                while spent < run.job.evaluations < goal and not run.exhausted:
                    spent = run.job.evaluations
                    if not compiled_moves(self, walk, walker, bans, goal - spent):
                        self._move(walk, walker, bans)
        return state

    def _move(self, walk: Walk, walker: Walker, bans: TabuList) -> None:
        run, near = walk.run, walk.neighborhood
        moves = None if self.candidates else near.moves(run, walker)
        if moves is None:
            moves = near.sample(run, walker, self.candidates or SAMPLED)
        if not len(moves):
            return
        changes = walk.changes(walker, moves)
        sweeps = cast("int", bans.moves) // run.encoding.size
        tenure, tie = draw_tenure(self.tenure or 0, len(moves), sweeps, run.rng), run.rng.random()
        marks = near.attributes(run, walker, moves) if self.remember == "attributes" else None
        now = bans.moves = cast("int", bans.moves) + 1
        if marks is None:
            bans.visited = [*bans.visited, run.encoding.key(walker.x)][-tenure:]
            best = self._best_unvisited(walk, walker, moves, changes, bans)
        else:
            brought, dropped = (each % len(bans.until) for each in marks)
            banned = (bans.until[brought] >= now).all(axis=1)
            if self.aspiration:
                banned &= changes >= walker.best_cost - walker.cost - ROUNDING * abs(walker.cost)
            allowed = np.where(banned, np.inf, changes)
            allowed = allowed if allowed.min() < np.inf else changes
            ties = np.flatnonzero(allowed == allowed.min())
            best = int(ties[int(tie * len(ties))])
            bans.until[dropped[best]] = now + tenure
        if changes[best] < np.inf:
            walk.take(walker, moves[best], changes[best])

    def _best_unvisited(
        self, walk: Walk, walker: Walker, moves: Array, changes: Floats, bans: TabuList
    ) -> int:
        for index in changes.argsort(kind="stable")[: np.count_nonzero(changes < np.inf)]:
            (neighbor,) = walk.neighbors(walker, moves[index : index + 1])
            if walk.run.encoding.key(neighbor) not in bans.visited:
                return int(index)
        return int(changes.argmin())
