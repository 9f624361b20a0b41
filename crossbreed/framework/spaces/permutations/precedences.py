"""Pairs ``(a, b)`` that say that a comes before b, and the orders that keep them all."""

import math
from collections import Counter
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import kernel
from crossbreed.errors import InputError
from crossbreed.framework.model.condition import Mending

_MOST_WORK = 200_000
"""Counting the orders is given up after so many looks at an item."""
_AT_ONCE = 2**20
"""About so many pairs of positions are held in memory."""
_SHOWN = 20


class Precedences:
    """The pairs, each once and sorted, with the tables that follow from them."""

    def __init__(self, n: int, pairs: Ints) -> None:
        self.n, self.pairs = n, pairs
        self.successors, self.predecessors = links(n, pairs), links(n, pairs[:, ::-1])
        self.order = _some_order(n, pairs)

    def kept_by(self, x: Array) -> Array:
        """For each permutation of a batch, whether it keeps all the pairs."""
        position, kept = x.argsort(axis=1), np.ones(len(x), bool)
        for some in np.array_split(self.pairs, 1 + len(x) * len(self.pairs) // _AT_ONCE):
            kept &= (position[:, some[:, 0]] < position[:, some[:, 1]]).all(axis=1)
        return kept

    def sample(self, count: int, rng: Rng) -> Array:
        """Orders in which each item is drawn evenly from those whose predecessors have come.

        An item comes an exponential time after the last of them, and such times have no memory.
        """
        time, (starts, earlier) = rng.standard_exponential((self.n, count)), self.predecessors
        for item in self.order[np.diff(starts)[self.order] > 0].tolist():
            time[item] += time[earlier[starts[item] : starts[item + 1]]].max(axis=0)
        return np.ascontiguousarray(self.order[time[self.order].argsort(axis=0, kind="stable").T])

    def tables(self) -> tuple[Ints, Ints, Ints]:
        """What `put_in_order` needs."""
        return *self.successors, np.zeros(self.n, np.int64)

    def count(self) -> float:
        """How many orders there are, by the ways to reach each set of items that can come first."""
        if self.n**2 > _MOST_WORK:
            return math.inf
        needs, ways, work = [0] * self.n, Counter({0: 1}), 0
        for first, second in self.pairs.tolist():
            needs[second] |= 1 << first
        for _ in range(self.n):
            if (work := work + self.n * len(ways)) > _MOST_WORK:
                return math.inf
            shorter, ways = ways, Counter()
            for done, number in shorter.items():
                for item, needed in enumerate(needs):
                    if not (done >> item & 1 or needed & ~done):
                        ways[done | 1 << item] += number
        return ways.total()


def read_pairs(n: int, given: Any) -> Ints:
    """What a user gave as `before`, as a sorted matrix with no row twice."""
    wanted = "before takes pairs of item numbers, such as [(0, 1), (0, 2)]"
    try:
        listed = isinstance(given, Iterable) and not hasattr(given, "__array__")
        pairs = np.asarray(list(given) if listed else given)
    except ValueError:
        raise InputError(f"{wanted}, but its rows differ in length") from None
    if pairs.shape[:1] == (0,):
        return np.empty((0, 2), np.int64)
    if pairs.shape[1:] != (2,) or pairs.dtype.kind not in "iuf":
        raise InputError(f"{wanted}, not {given!r:.80}")
    known = (pairs >= 0) & (pairs < n) & (pairs == pairs.round())
    for row in np.flatnonzero(~known.all(axis=1))[:1]:
        raise InputError(
            f"before[{row}] is {tuple(pairs[row].tolist())}, but the items are the whole numbers"
            f" from 0 to {n - 1}"
        )
    return np.unique(pairs.astype(np.int64), axis=0)


def links(n: int, pairs: Ints) -> tuple[Ints, Ints]:
    """The pairs that begin with item i end with ``others[starts[i]:starts[i + 1]]``."""
    first, others = pairs[pairs[:, 0].argsort(kind="stable")].T.copy()
    return first.searchsorted(np.arange(n + 1)), others


def _some_order(n: int, pairs: Ints) -> Ints:
    sorter = TopologicalSorter[int](dict.fromkeys(range(n), ()))
    for first, second in pairs.tolist():
        sorter.add(second, first)
    try:
        return np.array(list(sorter.static_order()))
    except CycleError as error:
        cycle = error.args[1]
        shown = cycle if len(cycle) <= _SHOWN else [*cycle[: _SHOWN - 3], "...", *cycle[-2:]]
        named = " before ".join(map(str, shown))
        raise InputError(f"no order can keep these pairs, which have a cycle: {named}") from None


@kernel
def put_in_order(items: Array, tables: Any) -> bool:
    """Hold each item back until its predecessors among these have come. Says whether any was.

    This is Kahn's topological sort, with the part of `items` that is done as its queue.
    """
    starts, successors, waiting = tables
    for item in items:
        waiting[item] = 1  # for its own turn; any other item's entry is zero
    for item in items:
        for link in range(starts[item], starts[item + 1]):
            if waiting[successors[link]]:
                waiting[successors[link]] += 1
    placed, done, altered = 0, 0, False
    for turn in range(len(items)):
        placed = _release(items[turn], items, placed, waiting)
        altered = altered or placed <= turn
        while done < placed:
            item, done = items[done], done + 1
            for link in range(starts[item], starts[item + 1]):
                if waiting[successors[link]]:
                    placed = _release(successors[link], items, placed, waiting)
    return altered


@kernel
def _release(item: int, items: Array, placed: int, waiting: Ints) -> int:
    """The item has one thing fewer to wait for. If that was the last, it is placed."""
    waiting[item] -= 1
    if waiting[item]:
        return placed
    items[placed] = item
    return placed + 1


@kernel
def mend_order(mending: Mending, count: int) -> float:
    """Only a pair that lies between the first change and the last can have been broken."""
    order = mending.trial
    first, last = len(order), -1
    for index in range(count):
        place = mending.places[index] - mending.offset
        if 0 <= place < len(order):
            first, last = min(first, place), max(last, place)
    return 1.0 if first < last and put_in_order(order[first : last + 1], mending.tables) else 0.0
