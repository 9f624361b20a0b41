"""What it costs to put an item, with its bundle, into each group."""

import math

from crossbreed.arrays import Array, Ints
from crossbreed.compiling.kernels import kernel
from crossbreed.compiling.pointers import call
from crossbreed.framework.model.comparison import LAST_FEASIBLE
from crossbreed.framework.spaces.groups.bundles import FIRST, NEXT, is_bundled
from crossbreed.framework.spaces.groups.nearness import find_nearest
from crossbreed.framework.spaces.groups.rows import NOBODY, before, put_in, read, take_out
from crossbreed.framework.spaces.groups.workspace import (
    AFTER,
    GROUP,
    Workspace,
    cost_of_group,
    roll,
    share_of_opening,
)

_CURE = 1e4
"""To make a forbidden group allowed is worth so many times its cost."""
_MENDS_AFAR = 0.15
"""The chance that an item goes to mend a forbidden group, though a nearer one has a place."""


@kernel
def price_places(x: Array, work: Workspace, item: int, near: int) -> int:
    """Fill ``work.places`` and ``work.prices`` for a bundle that is in no group; return how many.

    Given a number of `near` items, only the places beside those are priced, the ends of their
    groups, and empty groups. If no place is allowed, the one listed does the least harm.
    """
    n, flags, count = work.n, work.flags, 0
    if near or len(work.orders):
        find_nearest(work, item)
    neighbors = work.near[item][: near * (not work.fills)]
    for other in neighbors:
        flags[other] = 1
    for other in neighbors:
        if x[other] != NOBODY and x[other] != work.outside and not flags[n + x[other]]:
            flags[n + x[other]] = 1
            count = _price_group(x, work, item, x[other], other, count)
    everywhere, opened, lowest = not count, False, math.inf
    for index in range(count if work.numbered else 0):
        lowest = min(lowest, work.prices[index])
    for group in range(work.most):
        if x[2 * n + group] == NOBODY:
            charge = share_of_opening(work, group)
            hopeless = charge > 0 and work.alone[item] + charge > lowest
            if not hopeless if work.numbered else not opened:
                count, opened = _price_group(x, work, item, group, NOBODY, count), True
                if not (everywhere or work.numbered):
                    break
        elif everywhere and (work.order_can_forbid or not flags[n + group]):
            count = _price_group(x, work, item, group, NOBODY, count)
    for other in neighbors:
        flags[other] = flags[n + max(x[other], 0)] = 0
    if work.outside != NOBODY and (work.left_out[item] < math.inf or not count):
        count = _list_place(x, work, item, work.outside, NOBODY, work.left_out[item], count)
    if work.surcharge:
        call(work.surcharge, x, item, count)
    return count or _list_place(x, work, item, _least_harm(x, work), NOBODY, 0.0, 0)


@kernel
def _price_group(x: Array, work: Workspace, item: int, group: int, near: int, first: int) -> int:
    """Add the places in one group, each with what it adds to the group's cost.

    What an item adds to a forbidden group is unknown. If it may mend the group, it goes there,
    unless a nearer group has a place. `near` is the group's nearest item, if only near ones count.
    """
    if is_bundled(work.bundles, item):
        work.prices[first] = call(work.price_bundle, x, item, group, first)
        count = first + int(work.prices[first] < math.inf)
    else:
        count = _cost_places(x, work, item, group, near == NOBODY, first)
    if count == first and not work.least:
        return count
    size = read(x, work.n, group, work.members)
    now = cost_of_group(work, size, group)
    if now == math.inf and first and near != NOBODY and roll(work) > _MENDS_AFAR:
        return first
    if count == first:
        too_small = size + 1 < work.least and (now == math.inf if size else work.sharers > 1)
        price = -math.inf if size else -LAST_FEASIBLE
        return _list_place(x, work, item, group, near, price, count) if too_small else count
    if now == math.inf:
        now = _CURE * (1 + abs(work.prices[first]))
    elif not size:
        now = work.opening[group] - share_of_opening(work, group)
    for index in range(first, count):
        work.prices[index] -= now
    work.filled[group] = 0.0
    for place in range(size):
        work.filled[group] += work.bulk[work.members[place]] + 1 / work.n
    return count


@kernel
def _cost_places(
    x: Array, work: Workspace, item: int, group: int, all_places: bool, count: int
) -> int:
    """Add one item's places in a group: all, or only its ends and those beside a flagged item."""
    members, flags = work.members, work.flags
    size = read(x, work.n, group, members)
    members[size] = item
    for place in range(size, -1, -1):  # the item slides from the back to the front
        after = members[place - 1] if place else NOBODY
        if work.ordered:
            at_an_end = place == 0 or place == size
            wanted = all_places or at_an_end or flags[after] > 0 or flags[members[place + 1]] > 0
        else:
            wanted = after < item
        if wanted:
            cost = cost_of_group(work, size + 1, group)
            if cost < math.inf:
                work.places[count, GROUP], work.places[count, AFTER] = group, after
                work.prices[count] = cost
                count += 1
            if not work.ordered or not (cost < math.inf or work.order_can_forbid):
                break
        if place:
            members[place - 1], members[place] = item, after
    return count


@kernel
def _least_harm(x: Array, work: Workspace) -> int:
    """The group in which one more adds the fewest items to those in forbidden groups."""
    fewest, chosen = math.inf, 0
    for group in range(work.most):
        size = read(x, work.n, group, work.members)
        harm = size + 0.5 if cost_of_group(work, size, group) < math.inf else 0.0
        if harm < fewest:
            fewest, chosen = harm, group
    return chosen


@kernel
def _list_place(
    x: Array, work: Workspace, item: int, group: int, after: int, price: float, row: int
) -> int:
    """Add one place, at a price that is given."""
    column = AFTER
    while item != NOBODY:
        work.places[row, column] = after if work.ordered else before(x, work.n, group, item, False)
        after, item, column = item, work.bundles[NEXT, item], column + 1
    work.places[row, GROUP], work.prices[row] = group, price
    return row + 1


@kernel
def insert(x: Array, work: Workspace, item: int, place: Ints) -> None:
    """Put a bundle where a row of ``work.places`` says. Each item waits for the one before it."""
    group, waiting = place[GROUP], True
    while waiting:
        mate, column, waiting = item, AFTER, False
        while mate != NOBODY:
            after = place[column]
            if not work.ordered and is_bundled(work.bundles, mate):
                after = before(x, work.n, group, mate, False)
            if after != NOBODY and x[after] == NOBODY:
                waiting = True
            elif x[mate] == NOBODY:
                put_in(x, work.n, mate, group, after)
            mate, column = work.bundles[NEXT, mate], column + 1


@kernel
def remove(x: Array, work: Workspace, item: int, removed: Ints, count: int) -> int:
    """Take an item's bundle out, unless it is anchored, and list it after the `count` removed."""
    item = work.bundles[FIRST, item]
    while item != NOBODY and not work.anchored[item]:
        if x[item] != NOBODY:
            take_out(x, work.n, item)
            removed[count], count = item, count + 1
        item = work.bundles[NEXT, item]
    return count
