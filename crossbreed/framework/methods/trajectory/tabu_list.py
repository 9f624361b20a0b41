"""What tabu search needs of a walker: its neighbours weighed, and a list of what is banned.

Kernels provide that where the neighbourhood's hooks compile. Otherwise Python does, with the
neighbourhood's methods.
"""

import math
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.compiling.kernels import kernel, machine_code
from crossbreed.compiling.pointers import bind, call
from crossbreed.compiling.structs import Function, pinned, struct
from crossbreed.framework.engine.pricing.scores import Scorer, must_end
from crossbreed.framework.engine.pricing.ways import ASSESSED, BY_DELTA, BY_DELTAS, IN_FULL, remake
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.loops import price_all
from crossbreed.framework.engine.walks.stretch import Stretch
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.model.comparison import LAST_FEASIBLE, ROUNDING
from crossbreed.framework.model.neighborhood import BestMoves, Neighborhood, Walker, room_for, slot
from crossbreed.framework.parts.stored import stored

if TYPE_CHECKING:
    from crossbreed.framework.methods.trajectory.tabu import Tabu

SAMPLED = 20
"""Moves weighed in a step where they cannot be listed."""
_FIRST_ROOM, _MOST_LISTED = 1024, 4_000_000
_FEWEST_SLOTS, _MOST_SLOTS = 2**13, 2**20


@stored("tabu-list")
@dataclass
class TabuList:
    """One walker's bans."""

    until: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """For each attribute, modulo this table's length, the move before which it may not return."""
    visited: list[Hashable] = field(default_factory=list)
    moves: Any = None
    """How many moves the walker has made, once the table is made."""

    def made(self, run: Run) -> int:
        if self.moves is None:
            slots = min(max(run.encoding.size**2, _FEWEST_SLOTS), _MOST_SLOTS) | 1
            self.until = np.pad(self.until[:slots], (0, max(slots - len(self.until), 0)))
            self.moves = run.job.steps
        return int(self.moves)


@struct
class TabuSearch:
    rng: Rng
    changes: Floats
    ties: Ints
    weigh: Function | None = None
    """Fills `changes`, and returns for how many moves. The next three take the index of one."""
    is_tabu: Function | None = None
    forbid_return: Function | None = None
    take: Function | None = None
    usual: float = 0.0
    per_move: float = 0.0
    decisions: int = 1
    now: int = 0
    tenure: int = 0
    neighbors: int = 0
    """How many moves were weighed last. `changes` may leave out those too poor to matter."""
    weighed: int = 0
    priced: int = 0
    barred: int = 0
    """How many moves were priced one by one, and how many of those were forbidden."""
    aspiring: float = -math.inf
    """A move whose change is under this is allowed even if it is tabu."""
    wants_room: int = 0
    """If the moves were more than there was room for: how many."""


@contextmanager
def searching(tabu: "Tabu", walk: Walk, walker: Walker, bans: TabuList, goal: int) -> Iterator[Any]:
    """The state for `tabu_search`, and what gives that kernel in the form that takes it."""
    run, way = walk.run, walk.way(walker)
    with walk.credit:
        if (kept := _kernels_for(tabu, walk, way)) is None:
            search = _InPython(tabu, walk, walker, bans).search
            yield _configured(search, tabu, run, bans), lambda function: function
            bans.moves = search.now
            return
        moves, state = kept
        most = walk.allow(way, goal + len(moves)) - (way == IN_FULL and walk.weighs(way))
        stretch = Stretch(walk, walker, way, moves, most, draws=bool(tabu.candidates))
        with stretch as scorer:
            scans = way == BY_DELTA and walk.mover.has("scan") and not tabu.candidates
            state.scan = stretch.link("scan", stretch.x, state.best) if scans else None
            state.listing = None if tabu.candidates else stretch.link("listing", stretch.x)
            state.attribute = stretch.link("attribute", stretch.x, state.marks)
            state.best.until, state.most = bans.until, most
            state.aspires = tabu.aspiration and not scorer.weighted
            state.pauses = walk.holds_one_back(way) or way == BY_DELTAS
            yield _configured(state.search, tabu, run, bans), machine_code
    bans.moves = state.search.now
    if state.search.wants_room:
        kept[:] = _allocate(tabu, walk, way, 2 * state.search.wants_room)


def _configured(search: TabuSearch, tabu: "Tabu", run: Run, bans: TabuList) -> TabuSearch:
    search.usual, search.decisions = tabu.tenure or 0, run.encoding.size
    search.per_move = tabu.per_conflict / max(run.encoding.branching - 1, 1)
    search.now, search.weighed, search.wants_room = bans.moves, 0, 0
    search.priced = search.barred = 0
    return search


class _InPython:
    def __init__(self, tabu: "Tabu", walk: Walk, walker: Walker, bans: TabuList) -> None:
        self.tabu, self.walk, self.walker, self.bans = tabu, walk, walker, bans
        hooks = self.weigh, self.is_tabu, self.forbid_return, self.take
        self.search = TabuSearch(walk.run.rng, np.empty(0), np.empty(0, np.int64), *hooks)

    def weigh(self, _: int) -> int:
        tabu, walk, walker, search = self.tabu, self.walk, self.walker, self.search
        run, near = walk.run, walk.neighborhood
        if run.exhausted:
            return 0
        moves = None if tabu.candidates else near.moves(run, walker)
        self.moves = (
            near.sample(run, walker, tabu.candidates or SAMPLED) if moves is None else moves
        )
        if not (count := len(self.moves)):
            return 0
        search.neighbors = count
        search.changes, search.ties = walk.changes(walker, self.moves), np.empty(count, np.int64)
        if not run.exhausted:
            search.priced += count
            search.barred += int(np.count_nonzero(search.changes > LAST_FEASIBLE))
        by_attributes = tabu.remember == "attributes"
        self.marks = near.attributes(run, walker, self.moves) if by_attributes else None
        search.aspiring = -math.inf
        if self.marks is not None:
            until = self.bans.until
            self.banned = np.all(until[self.marks[0] % len(until)] > search.now, axis=1)
            if tabu.aspiration and walk.weights is None:
                search.aspiring = _aspiration_level(walker.best_cost, walker.cost)
        return count

    def is_tabu(self, index: int) -> bool:
        if self.marks is not None:
            return bool(self.banned[index])
        key = self.walk.run.encoding.key
        (neighbor,) = self.walk.neighbors(self.walker, self.moves[[index]])
        return key(neighbor) in [*self.bans.visited, key(self.walker.x)][-self.search.tenure :]

    def forbid_return(self, index: int) -> None:
        bans, search = self.bans, self.search
        if self.marks is None:
            here = self.walk.run.encoding.key(self.walker.x)
            bans.visited = [*bans.visited, here][-search.tenure :]
        else:
            bans.until[self.marks[1][index] % len(bans.until)] = search.now + search.tenure

    def take(self, index: int) -> None:
        self.walk.take(self.walker, self.moves[index], self.search.changes[index])


@kernel
def _aspiration_level(best: float, cost: float) -> float:
    return best - cost - ROUNDING * abs(cost)


@struct
class _KernelState:
    """What the kernels below know."""

    search: TabuSearch
    scorer: Scorer
    best: BestMoves
    rows: Ints
    ranked: Floats
    marks: Ints
    candidates: int
    scan: Function | None = None
    listing: Function | None = None
    attribute: Function | None = None
    most: int = 0
    first: int = 0
    """How many evaluations the loop had spent before it weighed these moves."""
    aspires: bool = True
    pauses: bool = False
    """Whether it hands each new best back at once: to be confirmed, or to go a faster way."""


@kernel
def _weigh(state: _KernelState, _: int) -> float:
    search, scorer, books = state.search, state.scorer, state.scorer.books
    if books.over or books.count >= state.most or (state.pauses and books.found):
        return 0.0
    search.aspiring = (
        _aspiration_level(scorer.best_cost, scorer.cost) if state.aspires else -math.inf
    )
    state.first = books.count
    count = _scan(state) if state.scan else 0
    if count:
        return float(count)
    count = search.neighbors = state.candidates or int(call(state.listing, 0))
    if count > len(state.rows):
        search.wants_room = count
        return 0.0
    for index in range(state.candidates):
        call(scorer.draw, index)
    affordable = min(count, state.most - books.count)
    priced = price_all(scorer, state.rows, affordable, search.changes, state.ranked)
    barred = 0
    for index in range(priced):
        barred += search.changes[index] > LAST_FEASIBLE
    search.priced, search.barred = search.priced + priced, search.barred + barred
    for index in range(priced, count):
        search.changes[index] = math.inf
    return float(count)


@kernel
def _scan(state: _KernelState) -> int:
    """List only the best of the allowed moves. With none, all have to be weighed."""
    search, best, books = state.search, state.best, state.scorer.books
    best.now, best.aspiring = search.now, search.aspiring
    count = int(call(state.scan, 0))
    if not 0 < count <= len(state.rows) or books.count + best.priced > state.most:
        return 0
    search.changes[:count], search.neighbors = best.change, best.priced
    books.count += best.priced
    if books.count >= books.next_look:
        must_end(books, books.count)
    return count


@kernel
def _is_tabu(state: _KernelState, index: int) -> float:
    call(state.attribute, index)
    until, marks = state.best.until, state.marks
    ends = min(until[slot(marks[0], until)], until[slot(marks[1], until)])
    return 1.0 if ends >= state.search.now else 0.0


@kernel
def _forbid_return(state: _KernelState, index: int) -> None:
    call(state.attribute, index)
    until, marks, search = state.best.until, state.marks, state.search
    until[slot(marks[2], until)] = until[slot(marks[3], until)] = search.now + search.tenure


@kernel
def _take(state: _KernelState, index: int) -> None:
    number = state.scorer.books.count if state.scan else state.first + index + 1
    remake(state.scorer, index, state.search.changes[index], state.ranked[index], number)


def _kernels_for(tabu: "Tabu", walk: Walk, way: int) -> list[Any] | None:
    """The room for the moves and the kernels' state, if tabu search can be machine code."""
    near, source = type(walk.neighborhood), "draw" if tabu.candidates else "listing"
    if way == ASSESSED or tabu.remember != "attributes" or not walk.compiles(way):
        return None
    if (tabu.candidates and near.sample is not Neighborhood.sample) or (
        way == BY_DELTA and near.deltas is not Neighborhood.deltas
    ):
        return None  # Python would draw, or price, in another way
    if not walk.mover.compiles(source, "attribute") or not walk.allow(way, 2) > walk.weighs(way):
        return None
    key = walk.pricer(way, True), tabu.candidates
    kept = walk.run.session.derived(
        walk.mover, key, lambda: _allocate(tabu, walk, way, _FIRST_ROOM)
    )
    return kept if len(kept[0]) <= 2 * _MOST_LISTED else None


def _allocate(tabu: "Tabu", walk: Walk, way: int, count: int) -> list[Any]:
    count, scorer = tabu.candidates or count, walk.pricer(way, True).scorer
    search = pinned(TabuSearch(walk.run.rng, np.zeros(count), np.zeros(count, np.int64)))
    lists = np.arange(count), np.zeros(count), np.zeros(4, np.int64)
    best = pinned(BestMoves(np.zeros(2, np.int64)))
    state = pinned(_KernelState(search, scorer, best, *lists, tabu.candidates or 0))
    search.weigh, search.is_tabu = bind(_weigh, state), bind(_is_tabu, state)
    search.forbid_return, search.take = bind(_forbid_return, state), bind(_take, state)
    moves: Array = room_for(walk.neighborhood, count)
    return [moves, state]
