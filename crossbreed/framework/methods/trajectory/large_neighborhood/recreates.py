"""Ways to make anew the decisions that a ruin has undone.

On `Groups`, each has a kernel that puts the `removed` items back into a row.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, cast

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import copy_into, kernel, shift
from crossbreed.compiling.pointers import call
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.methods.trajectory.large_neighborhood.ruins import Ruin
from crossbreed.framework.model.construction import Construction, best_construction
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.model.roles import checked_batch
from crossbreed.framework.parts.part import Part
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Within
from crossbreed.framework.spaces.groups.bundles import FIRST
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.insertion import insert, price_places, remove
from crossbreed.framework.spaces.groups.preparing import workspace_of
from crossbreed.framework.spaces.groups.rows import NOBODY
from crossbreed.framework.spaces.groups.workspace import GROUP, Workspace, roll
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.framework.spaces.permutations.neighborhoods import Insert
from crossbreed.framework.spaces.sequences.encoding import Sequences
from crossbreed.framework.spaces.subsets.encoding import Subsets

_AT_RANDOM, _BULKIEST, _DEAREST = 0.36, 0.72, 0.91
"""Up to these chances, items return in random order, the bulkiest first, or the dearest first."""
_MOST_SHARED, _MOST_PIONEERS = 2.0, 3
"""An opening is shared by up to so many times more, or fewer, than were removed; and the most
items that are helped."""


class Recreate(Part, ABC):
    """Completes a ruined candidate."""

    @abstractmethod
    def rebuild(self, run: Run, x: Array, removed: Ints) -> Array:
        """A new candidate, which keeps all of `x` but what `Ruin.choose` returned."""

    def ruins(self, problem: Problem) -> tuple[Ruin, ...]:
        """Those that suit it better than the usual ones, if any do."""
        return ()

    def effort(self, run: Run) -> Any:
        """For one that sizes itself: its first state, which has a `size` and says if `finished`.

        The search keeps it, and gives it to `rebuild` as a further argument.
        """
        return None

    def instead(self, problem: Problem) -> str:
        return "GreedyRecreate"


class FunctionRecreate(Recreate):
    """A plain ``function(candidate, removed, rng)`` that returns the new candidate."""

    function: Callable[[Any, Ints, Rng], Any]

    def rebuild(self, run: Run, x: Array, removed: Ints) -> Array:
        made = self.function(run.encoding.decode(x), removed, run.rng)
        return np.asarray(checked_batch(run, [made])[0])


class KernelRecreate(Recreate, ABC):
    near: Count | None = None
    """On `Groups`, try only the places beside so many of the nearest items, if one is allowed."""
    skip: Annotated[float, Within(0, 0.9)] = 0.01
    """The chance of passing over a place, which varies the outcome."""

    insert: ClassVar[Any]
    """``insert(x, work, (near, skip), removed)``"""

    def rebuild(self, run: Run, x: Array, removed: Ints) -> Array:
        (work, form), x = workspace_of(run), x.copy()
        listed, count = np.zeros(work.n, np.int64), 0
        for item in removed:
            count = remove(x, work, item, listed, count)
        form(self.insert)(x, work, (self.near or 0, self.skip), listed[:count])
        return x


@kernel
def _cheapest(work: Workspace, count: int, skip: float) -> int:
    """Of equally cheap places, one in the fullest group, and else one at random."""
    start = best = int(roll(work) * count)
    for turn in range(1, count):
        index = start + turn if start + turn < count else start + turn - count
        lead = float(work.prices[best]) - float(work.prices[index])  # both may be infinite
        if lead == 0:
            lead = work.filled[work.places[index, GROUP]] - work.filled[work.places[best, GROUP]]
        if lead > 0 and roll(work) >= skip:
            best = index
    return best


@kernel
def _first_items(work: Workspace, removed: Ints) -> int:
    """Bring those that stand for their bundles to the front, and return how many there are."""
    count = 0
    for item in removed:
        removed[count] = item
        count += work.bundles[FIRST, item] == item
    return count


@kernel
def _greedily(x: Array, work: Workspace, settings: Any, removed: Ints) -> None:
    _in_turn(x, work, settings, removed[: _first_items(work, removed)], 0)


@kernel
def _in_turn(x: Array, work: Workspace, settings: Any, removed: Ints, pioneers: int) -> None:
    """The order is random, or the bulkiest first, or by what the items cost alone.

    The first so many `pioneers` that open a group, or that would rather be left out, are helped.
    """
    (near, skip), order = settings, roll(work)
    key = work.bulk if order < _BULKIEST else work.alone
    for turn in range(len(removed)):
        pick = turn + int(roll(work) * (len(removed) - turn))
        for index in range(turn, len(removed) if order > _AT_RANDOM else turn):
            this, picked = key[removed[index]], key[removed[pick]]
            if this > picked if order < _DEAREST else this < picked:
                pick = index
        item, removed[pick] = removed[pick], removed[turn]
        linked = bool(work.place_by_links) and not pioneers
        if linked and call(work.place_by_links, x, item, near, skip) < math.inf:
            insert(x, work, item, work.places[0])
            continue
        count = price_places(x, work, item, near)
        best = _cheapest(work, count, skip)
        if pioneers:
            refuses = count > 1 and work.places[best, GROUP] == work.outside
            best = _cheapest(work, count - 1, skip) if refuses else best
            pioneers -= work.fills or refuses or x[2 * work.n + work.places[best, GROUP]] == NOBODY
            work.sharers = work.sharers if pioneers else 1.0
        insert(x, work, item, work.places[best])
    work.sharers = 1.0


@register
class GreedyRecreate(KernelRecreate):
    """Make each decision in turn where it costs least, by the problem's construction."""

    insert = staticmethod(_greedily)

    def rebuild(self, run: Run, x: Array, removed: Ints) -> Array:
        if isinstance(run.encoding, Groups):
            return super().rebuild(run, x, removed)
        construction = cast("Construction", best_construction(run.problem))
        components = construction.components(run.problem, x)
        kept = np.delete(components, removed[removed < len(components)])
        return construction.greedy(run, kept, self.skip)

    def needs(self, problem: Problem) -> str | None:
        return None if problem.construction() else "a construction, and the problem has none"

    def instead(self, problem: Problem) -> str:
        return "a recreate function of your own"


@kernel
def _opening(x: Array, work: Workspace, settings: Any, removed: Ints) -> None:
    removed = removed[: _first_items(work, removed)]
    work.sharers = (1 + len(removed)) * _MOST_SHARED ** (2 * roll(work) - 1)
    work.fills = work.least > 0
    _in_turn(x, work, settings, removed, 1 + int(_MOST_PIONEERS * roll(work) ** 2))
    work.fills = False


@register
class OpeningRecreate(KernelRecreate):
    """`GreedyRecreate`, in which the first few items pay only a share of a group's opening cost,
    and are not left out. So a group is opened that pays only when several items have joined it."""

    encodings, insert = (Groups,), staticmethod(_opening)


@kernel
def _by_regret(x: Array, work: Workspace, settings: Any, removed: Ints) -> None:
    (near, skip), removed, chosen = (
        settings,
        removed[: _first_items(work, removed)],
        work.places[-1],
    )
    for turn in range(len(removed)):
        pick, largest = turn, -1.0
        for index in range(turn, len(removed)):
            count = price_places(x, work, removed[index], near)
            best, regret = _cheapest(work, count, skip), math.inf
            for other in range(count):
                if work.places[other, GROUP] != work.places[best, GROUP]:
                    regret = min(regret, abs(work.prices[other] - work.prices[best]))
            if index == turn or regret > largest:
                pick, largest = index, regret
                copy_into(chosen, work.places[best])
        item, removed[pick] = removed[pick], removed[turn]
        insert(x, work, item, chosen)


@register
class RegretRecreate(KernelRecreate):
    """Insert first the item that would lose most by going to its second best group."""

    encodings, insert = (Groups,), staticmethod(_by_regret)


@register
class BestMoves(Recreate):
    """Scramble the removed positions, then give each its best place or value by trying them all.

    It needs no construction that knows the objective, but every trial counts as an evaluation.
    """

    encodings = (Permutations, Sequences, Integers, Subsets)

    def rebuild(self, run: Run, x: Array, removed: Ints) -> Array:
        space, x = run.encoding, x.copy()
        if isinstance(space, Permutations | Sequences):
            x[removed] = x[run.rng.permutation(removed)]
        elif isinstance(space, Integers):
            x[removed] = space.sample(1, run.rng)[0, removed]
        walk = Walk(
            run,
            Insert() if isinstance(space, Permutations | Sequences) else space.neighborhoods()[0],
        )
        walker = walk.walker(x, run.evaluate(x[None])[0])  # which may repair x
        positions = run.rng.permutation(removed)
        while len(positions) and not run.exhausted:
            at, positions = positions[0], positions[1:]
            moves = walk.neighborhood.moves(run, walker)
            if moves is None:  # too many to list
                moves = np.column_stack([np.full(len(x), at), np.arange(len(x))])
            moves = moves[moves[:, 0] == at]
            changes = walk.changes(walker, moves)
            best = int(changes.argmin()) if len(moves) else None
            # A member of a subset has to go; anything else may stay where it is.
            if best is not None and changes[best] < (np.inf if isinstance(space, Subsets) else 0):
                walk.take(walker, moves[best], changes[best])
                if isinstance(space, Permutations | Sequences):
                    order = np.arange(len(x))
                    shift(order, at, moves[best, 1])
                    positions = order.argsort()[positions]
        return walker.x
