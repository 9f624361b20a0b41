"""Which bundles are near each other, going by what they cost together."""

import math

from crossbreed.compiling.kernels import kernel
from crossbreed.framework.spaces.groups.bundles import FIRST, list_bundle
from crossbreed.framework.spaces.groups.rows import NOBODY
from crossbreed.framework.spaces.groups.workspace import (
    MAY_FOLLOW,
    MAY_PRECEDE,
    Workspace,
    cost_of_group,
    sort_members,
)

INTERLEAVED = 2
"""Two bundles of at most so many items each are tried in every interleaving."""
_COMPANIES = 4


@kernel
def cost_together(work: Workspace, item: int, other: int, group: int) -> float:
    """The least cost of a group of two bundles. This fills in the `orders` of the first."""
    members, both = work.members, work.spare[0]
    ours = list_bundle(work.bundles, item, both, 0)
    size, lowest = list_bundle(work.bundles, other, both, ours), math.inf
    small = work.ordered and max(ours, size - ours) <= INTERLEAVED
    for turn in range(2**size if small else 1 + work.ordered):
        a, b = 0, ours
        for place in range(size):  # the bits of `turn` say whose item comes next
            our_turn = turn >> place & 1 == 1 if small else (a < ours if not turn else b == size)
            if a == ours if our_turn else b == size:
                break
            members[place] = both[a if our_turn else b]
            a, b = a + our_turn, b + (not our_turn)
        else:
            if not work.ordered:
                sort_members(work, size)
            cost = cost_of_group(work, size, group)
            lowest = min(lowest, cost)
            if cost < math.inf and len(work.orders):
                _note_order(work, size, item)
    return lowest


@kernel
def _note_order(work: Workspace, size: int, item: int) -> None:
    members = work.members
    for a in range(size):
        for b in range(size if work.bundles[FIRST, members[a]] == item else 0):
            work.orders[members[a], members[b]] |= MAY_PRECEDE if a < b else MAY_FOLLOW


@kernel
def _distance_in_company(work: Workspace, a: int, b: int) -> float:
    """Where a group must have several items: what each of two adds to the other, in company."""
    company, first = work.spare[0], work.bundles[FIRST]
    for turn in range(_COMPANIES):
        size = 0
        for item in range(turn * work.n // _COMPANIES, work.n):
            if first[item] != item or item in (a, b):
                continue
            size = list_bundle(work.bundles, item, company, size)
            apart = _cost_after(work, size, a, NOBODY, a) + _cost_after(work, size, b, NOBODY, a)
            if apart < math.inf:
                both = _cost_after(work, size, a, b, a) + _cost_after(work, size, b, a, a)
                if both < math.inf:
                    return both - apart
            if apart < math.inf or size > work.least:
                break
    return math.inf


@kernel
def _cost_after(work: Workspace, size: int, item: int, other: int, host: int) -> float:
    """The cost of so many of the company, followed by one bundle or two, at a host's home."""
    for place in range(size):
        work.members[place] = work.spare[0, place]
    size = list_bundle(work.bundles, item, work.members, size)
    if other != NOBODY:
        size = list_bundle(work.bundles, other, work.members, size)
    if not work.ordered:
        sort_members(work, size)
    return cost_of_group(work, size, work.home[host])


@kernel
def find_nearest(work: Workspace, item: int) -> int:
    """Fill a bundle's row of `near`, once, and return its number. That overwrites the `prices`.

    The distance of two bundles is what they cost together, less the mean of what they cost alone.
    For a round trip from a depot, that is the length of the road between them.
    """
    item = work.bundles[FIRST, item]
    near, distances, count = work.near[item], work.prices, 0
    for offset in range(1, work.n if len(near) and near[-1] == NOBODY else 1):
        other = (item + offset) % work.n
        if work.bundles[FIRST, other] != other:
            continue
        distance = cost_together(work, item, other, work.home[item]) - work.alone[other] / 2
        if work.least and distance == math.inf:
            distance = _distance_in_company(work, item, other)
        if count < len(near) or distance < distances[count - 1]:
            count = min(count + 1, len(near))
            place = count - 1
            while place and distance < distances[place - 1]:
                near[place], distances[place] = near[place - 1], distances[place - 1]
                place -= 1
            near[place], distances[place] = other, distance
    return int(item)
