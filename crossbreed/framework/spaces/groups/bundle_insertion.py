"""The cheapest way to put a bundle into one group, as a pickup and its delivery on a route."""

import math

from crossbreed.arrays import Array
from crossbreed.compiling.kernels import kernel, shift
from crossbreed.framework.spaces.groups.bundles import list_bundle
from crossbreed.framework.spaces.groups.rows import NOBODY, place_of, read
from crossbreed.framework.spaces.groups.workspace import (
    AFTER,
    GROUP,
    MAY_FOLLOW,
    MAY_PRECEDE,
    Workspace,
    cost_of_group,
    roll,
    sort_members,
)

_MATES, _OLD, _BEST = range(3)
"""The rows of `Workspace.spare`: the bundle, the group without it, and the best group with it."""
_FEW_WAYS, _MOST_WAYS = 60, 300


@kernel
def price_bundle(work: Workspace, x: Array, item: int, group: int, row: int) -> float:
    """The least cost of the group with the item's bundle. The way goes in a `row` of the places.

    A pair is tried in all ways, if those are few. Otherwise the bundle is tried as a block in every
    place, and then each of its items alone. If no block is allowed, a sample of the ways is tried.
    """
    mates, best = work.spare[_MATES], work.spare[_BEST]
    count, old = list_bundle(work.bundles, item, mates, 0), read(x, work.n, group, work.spare[_OLD])
    (first, last), size = _window(work, item, old), old + count
    earliest, latest = _window(work, mates[count - 1], old)
    earliest, last, lowest = max(first, earliest), min(last, latest), math.inf
    if first > last or earliest > latest:
        return lowest
    is_pair = count == 2 and work.ordered
    ways = (last - first + 1) * (latest - earliest + 1)
    if not (is_pair and ways <= _FEW_WAYS and work.rigid[item]):
        for place in range(earliest, last + 1 if work.ordered else 1):
            _merge(work, old, count, place)
            lowest = _try(work, size, group, lowest)
        for mate in mates[: count if work.ordered and lowest < math.inf else 0]:
            for place in range(size):
                work.members[place] = best[place]
            start, end = _window(work, mate, old)
            lowest = _slide(work, size, group, place_of(best, mate), start, end + count - 1, lowest)
    step = 1 + ways // _MOST_WAYS
    first += int(roll(work) * step) if step > 1 else 0
    for place in range(first, last + 1 if is_pair and lowest == math.inf else first, step):
        _merge(work, old, count, place)
        lowest = _slide(work, size, group, place + 1, max(place, earliest) + 1, latest + 1, lowest)
    work.places[row, GROUP] = group
    for index in range(count if lowest < math.inf else 0):
        place = place_of(best, mates[index])
        work.places[row, AFTER + index] = best[place - 1] if place else NOBODY
    return lowest


@kernel
def _window(work: Workspace, item: int, old: int) -> tuple[int, int]:
    """The fewest and the most of the group's items that may come before this one."""
    first, last = 0, old
    for place in range(old if len(work.orders) else 0):
        allowed = work.orders[item, work.spare[_OLD, place]]
        if not allowed & MAY_PRECEDE:
            first = place + 1
        if not allowed & MAY_FOLLOW:
            last = min(last, place)
    return first, last


@kernel
def _merge(work: Workspace, old: int, count: int, at: int) -> None:
    """Make the members the old ones, with the bundle as a block after the first `at` of them."""
    for place in range(old):
        work.members[place if place < at else place + count] = work.spare[_OLD, place]
    for index in range(count):
        work.members[at + index] = work.spare[_MATES, index]
    if not work.ordered:
        sort_members(work, old + count)


@kernel
def _slide(
    work: Workspace, size: int, group: int, at: int, first: int, last: int, lowest: float
) -> float:
    """Try the member that is `at` a place in each place from `first` to `last`."""
    for place in range(first, last + 1):
        shift(work.members, at, place)
        at, lowest = place, _try(work, size, group, lowest)
    return lowest


@kernel
def _try(work: Workspace, size: int, group: int, lowest: float) -> float:
    cost = cost_of_group(work, size, group)
    for place in range(size if cost < lowest else 0):
        work.spare[_BEST, place] = work.members[place]
    return min(cost, lowest)
