"""Items that belong together: they leave a group, and join one, as a bundle.

Bundles are a table with a column for each item: the `FIRST` of its bundle, which stands for all,
and the `NEXT` in it. Most items are a bundle by themselves.
"""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.compiling.kernels import kernel
from crossbreed.errors import InputError
from crossbreed.framework.model.condition import Mending
from crossbreed.framework.spaces.groups.rows import NOBODY, before, put_in, take_out

FIRST, NEXT = 0, 1


def joined_sets(sets: Any, items: int) -> tuple[tuple[int, ...], ...]:
    """A user's sets of items, checked. Those that share an item become one."""
    if not (np.iterable(sets) and all(map(np.iterable, sets := list(sets)))):
        raise InputError(f"together is a list of sets of items, such as [(0, 1)], not {sets!r:.60}")
    set_of: dict[int, list[int]] = {}
    for number, given in enumerate(sets):
        joined: list[int] = []
        for item in given:
            if not (isinstance(item, Integral) and 0 <= int(item) < items):
                raise InputError(
                    f"set {number} of together holds {item!r}; the items are 0 to {items - 1}"
                )
            if set_of.get(int(item)) is not joined:
                joined += (more := set_of.get(int(item), [int(item)]))
                set_of |= dict.fromkeys(more, joined)
    return tuple(tuple(each) for item, each in set_of.items() if each[1:] and each[0] == item)


def bundle_table(sets: Iterable[Sequence[int]], items: int) -> Ints:
    table = np.array([np.arange(items), np.full(items, NOBODY)])
    for each in map(list, sets):
        table[FIRST, each], table[NEXT, each[:-1]] = each[0], each[1:]
    return table


@kernel
def is_bundled(bundles: Ints, item: int) -> bool:
    return bool(bundles[FIRST, item] != item or bundles[NEXT, item] != NOBODY)


@kernel
def list_bundle(bundles: Ints, item: int, out: Ints, count: int) -> int:
    """Write an item's bundle after the first `count` entries of `out`, and return the new count."""
    item = bundles[FIRST, item]
    while item != NOBODY:
        out[count] = item
        item, count = bundles[NEXT, item], count + 1
    return count


@kernel
def follow(x: Array, n: int, bundles: Ints, item: int, ordered: bool) -> bool:
    """Bring the rest of an item's bundle into its group, beside it. Says whether any moved."""
    group, mate, moved = x[item], bundles[FIRST, item], False
    after = before(x, n, group, item, True) if is_bundled(bundles, item) else NOBODY
    while mate != NOBODY:
        if x[mate] != group:
            take_out(x, n, mate)
            put_in(x, n, mate, group, after if ordered else before(x, n, group, mate, False))
            moved = True
        after, mate = mate, bundles[NEXT, mate]
    return moved


@kernel
def keep_together(mending: Mending, count: int) -> float:
    """The condition of stated sets: a set follows the lowest of its items that changed group."""
    (bundles, ordered), altered, item = mending.tables, False, NOBODY
    n = bundles.shape[1]
    while item < n:
        last, item = item, n
        for index in range(count):
            place = mending.places[index] - mending.offset
            if last < place < item and is_bundled(bundles, place):
                item = place
        if item < n and follow(mending.trial, n, bundles, item, ordered):
            altered = True
    return 1.0 if altered else 0.0
