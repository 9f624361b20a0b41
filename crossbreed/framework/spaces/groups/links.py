"""Finds an item's cheapest place with few calls, where a group's cost is the length of a path.

The *link* from a to b is what the group ``[a, b]`` costs, less what each costs alone. If a group
costs what its items do alone, plus the links between neighbours, three links price a place. The
user's function is then asked only whether the cheapest place is allowed, and costs that much.
"""

import math

from crossbreed.arrays import Array, Floats
from crossbreed.compiling.kernels import kernel, unsigned
from crossbreed.framework.spaces.groups.nearness import find_nearest
from crossbreed.framework.spaces.groups.rows import NOBODY, first_empty
from crossbreed.framework.spaces.groups.workspace import (
    AFTER,
    GROUP,
    Workspace,
    cost_of_group,
    roll,
)

ONWARD, BACK = 0, 1
"""``work.links[a, b]`` has the link from a to b, and that from b to a."""
ROUNDING = 1e-9
_NO_LENGTH = 1e-300
"""Stands for zero, which marks a link that has not been asked for."""


@kernel
def _link(work: Workspace, links: Floats, a: int, b: int, way: int) -> float:
    """Infinite if the two are forbidden in this order. There is no link to `NOBODY`."""
    if a == NOBODY or b == NOBODY:
        return 0.0
    length = links[unsigned(a), unsigned(b), way]
    if length == 0:
        work.members[way], work.members[1 - way] = a, b
        length = (cost_of_group(work, 2, 0) - work.alone[a] - work.alone[b]) or _NO_LENGTH
        links[a, b, way] = length
    return float(length)


@kernel
def place_by_links(work: Workspace, x: Array, item: int, near: int, skip: float) -> float:
    """Put the cheapest place in the first row of ``work.places``, and return its price.

    It is in a group with one of the `near` items, if one has room. With no place, it is infinite.
    """
    n, flags, count = work.n, work.flags, 0
    neighbors = work.near[find_nearest(work, item)][:near]
    for other in neighbors:
        if x[other] != NOBODY and x[other] != work.outside and not flags[n + x[other]]:
            flags[n + x[other]] = 1
            count = _list_places(x, work, item, x[other], skip, count)
    group, price = work.outside, float(work.left_out[item]) if work.outside != NOBODY else math.inf
    if work.alone[item] < price and 0 <= first_empty(x, n) < work.most:
        group, price = first_empty(x, n), float(work.alone[item])
    best = _cheapest_allowed(x, work, item, count, price)
    if best == NOBODY:
        count = 0
        for each in range(work.most):
            if x[2 * n + each] == NOBODY or flags[n + each]:
                continue
            if work.order_can_forbid or _cost_with(x, work, each, item, NOBODY) < math.inf:
                count = _list_places(x, work, item, each, skip, count)
        best = _cheapest_allowed(x, work, item, count, price)
    for other in neighbors:
        flags[n + max(x[other], 0)] = 0
    after = NOBODY
    if best != NOBODY:
        group, after, price = work.places[best, GROUP], work.places[best, AFTER], work.prices[best]
    work.places[0, GROUP], work.places[0, AFTER] = group, after
    return price


@kernel
def _list_places(x: Array, work: Workspace, item: int, group: int, skip: float, count: int) -> int:
    """Add a group's places: only the cheapest, unless the order can decide what is allowed."""
    links, onward, alone, every = work.links, x[work.n :], work.alone[item], work.order_can_forbid
    after, following, lowest, first = NOBODY, onward[work.n + group], math.inf, count
    while True:
        added = _link(work, links, item, after, BACK) + _link(work, links, item, following, ONWARD)
        if added < math.inf:
            added -= _link(work, links, after, following, ONWARD)
            if (every or added < lowest) and roll(work) >= skip:
                row, lowest = count if every else first, added
                work.places[row, GROUP], work.places[row, AFTER] = group, after
                work.prices[row], count = alone + added, row + 1
        if following == NOBODY:
            return count
        after, following = following, onward[unsigned(following)]


@kernel
def _cheapest_allowed(x: Array, work: Workspace, item: int, count: int, limit: float) -> int:
    """Of the places that cost at most the limit. One that proves dearer goes back in the queue."""
    while True:
        best = NOBODY
        for index in range(count):
            if work.prices[index] < (math.inf if best == NOBODY else work.prices[best]):
                best = index
        if best == NOBODY or work.prices[best] > limit:
            return NOBODY
        group, after, seemed = work.places[best, GROUP], work.places[best, AFTER], work.prices[best]
        cost = _cost_with(x, work, group, item, after)
        before = _cost_with(x, work, group, NOBODY, NOBODY) if cost < math.inf else 0.0
        work.prices[best] = cost - before  # which is minus infinity if the item mends the group
        if cost < math.inf and cost - before <= seemed + ROUNDING * abs(cost):
            return best


@kernel
def _cost_with(x: Array, work: Workspace, group: int, item: int, after: int) -> float:
    """The cost of a group, with the item, if there is one, after another."""
    members, onward, size = work.members, x[work.n :], 0
    if item != NOBODY and after == NOBODY:
        members[0], size = item, 1
    member = onward[work.n + group]
    while member != NOBODY:
        members[unsigned(size)], size = member, size + 1
        if member == after:
            members[size], size = item, size + 1
        member = onward[unsigned(member)]
    return cost_of_group(work, size, group)
