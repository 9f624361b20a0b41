"""Tabu search: always make the best move, but not one that leads back."""

import math
import sys
from dataclasses import field
from typing import Literal

from crossbreed.compiling.kernels import kernel, next_at_most
from crossbreed.compiling.pointers import call
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.methods.trajectory.base import (
    InOneNeighborhood,
    Penalizing,
    TrajectoryState,
    counts_steps,
    pacing,
    steps_at_once,
    timed,
)
from crossbreed.framework.methods.trajectory.tabu_list import TabuList, TabuSearch, searching
from crossbreed.framework.model.neighborhood import Walker
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import structure_of
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, NonNegative

_PHASES, _PHASE = (1.0, 0.5, 0.35, 0.5, 2.0, 0.7, 0.5, 0.35), 20
"""The factors on the default tenure, each of which holds for so many moves for each decision."""
_LARGEST = sys.float_info.max
_BLOCKS = 32
"""Tabu search has no schedule, so its steps may be this many times longer than other walks'."""
_SCANNED = 16
"""And so many times that, where a compiled `scan` reads the moves off a table."""


@kernel
def tabu_search(search: TabuSearch, iterations: int, goal: int) -> None:
    """Make so many moves, or as many as it takes to weigh `goal` neighbours."""
    last = search.now + iterations
    while search.now < last and search.weighed < goal:
        count = int(call(search.weigh, 0))  # the change of cost of each neighbour
        if not count:
            break
        search.weighed += search.neighbors
        search.tenure = draw_tenure(search, search.neighbors)
        search.now += 1
        best = best_allowed(search, count)
        call(search.forbid_return, best)
        if search.changes[best] < math.inf:
            call(search.take, best)


@kernel
def best_allowed(search: TabuSearch, count: int) -> int:
    """The best move that is not tabu or that aspires; if there is none, the best of all."""
    changes, ties, tied, lowest = search.changes, search.ties, 0, _LARGEST
    for heeds_bans in (True, False):
        index = next_at_most(changes, 0, count, lowest)
        while index < count:
            change = changes[index]
            if not (heeds_bans and change >= search.aspiring and call(search.is_tabu, index)):
                if change < lowest:
                    lowest, tied = change, 0
                ties[tied] = index
                tied += 1
            index = next_at_most(changes, index + 1, count, lowest)
        if tied:
            break
    pick = int(search.rng.random() * tied)
    return int(ties[pick]) if tied else 0


@kernel
def draw_tenure(search: TabuSearch, moves: int) -> int:
    """How long a ban lasts.

    With no usual length, it grows with the number of moves. No one length suits all problems, so it
    is then shorter in some phases of the search, and longer in others.
    """
    usual = search.usual
    if not usual:
        phase = _PHASES[search.now // search.decisions // _PHASE % len(_PHASES)]
        usual = 2 + min(math.sqrt(moves), moves / 4) * phase
    return max(int(usual * (0.5 + search.rng.random()) + search.per_move * moves + 0.5), 1)


@register
class Tabu(Penalizing, InOneNeighborhood):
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
    per_conflict: NonNegative = field(default=0.0, kw_only=True)
    """A ban lasts this much longer for each variable that may move. With `Conflicting` those are
    the ones in conflict, and ``tenure=5, per_conflict=0.6`` is Galinier and Hao's rule."""

    memory = True

    def most_moves(self, walk: Walk) -> int:
        return (_BLOCKS if self.penalty is None else 1) * walk.neighborhood.block

    def start(self, run: Run, population: Population) -> TrajectoryState:
        state = super().start(run, population)
        state.memory = [TabuList() for _ in state.walkers]
        return state

    def step(self, run: Run, state: TrajectoryState) -> TrajectoryState:
        walk, moves, goal = self.walk(run), 1, state.block
        self.weigh([walk], state)
        if counts_steps(run):
            in_turn = len(state.walkers) == 1 or run.job.in_one_go
            moves = steps_at_once(run) if in_turn and self.penalty is None else 1
            scans = walk.mover.has("scan") and walk.mover.prefers_machine_code("scan")
            goal = max(goal, self.most_moves(walk) * (_SCANNED if scans else 1))
        elif structure_of(run.problem) or (
            timed(run) and walk.compiles(walk.way(state.walkers[0]))
        ):
            moves = goal
        with pacing(run, state):
            for index, bans in enumerate(state.memory):
                first, end = bans.made(run), run.job.evaluations + goal
                keeps_up = index > 0 and counts_steps(run)  # it makes as many moves as the first
                while bans.moves < first + moves and (keeps_up or run.job.evaluations < end):
                    left = (
                        first + moves - bans.moves,
                        goal if keeps_up else end - run.job.evaluations,
                    )
                    if run.exhausted or not self._search(walk, state.walkers[index], bans, *left):
                        break
                if counts_steps(run) and not index:
                    moves = max(bans.moves - first, 1)
        self.reweigh(walk, state)
        if counts_steps(run):
            run.job.steps += moves - 1
        return state

    def _search(self, walk: Walk, walker: Walker, bans: TabuList, moves: int, goal: int) -> bool:
        """Run `tabu_search`, and say whether it can go on.

        It comes back early to have a new best confirmed, or to get more room for the moves.
        """
        before = bans.moves
        with searching(self, walk, walker, bans, goal) as (search, form):
            form(tabu_search)(search, moves, goal)
        account = walk.run.session.record.account(walk.run.component)
        account.tried += search.priced
        account.barred += search.barred
        return bool(bans.moves > before or search.wants_room)
