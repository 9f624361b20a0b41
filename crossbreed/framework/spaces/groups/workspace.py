"""What the kernels that take groups apart and rebuild them know, and which items are near."""

import math

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.compiling.kernels import kernel, shift
from crossbreed.compiling.pointers import call
from crossbreed.compiling.structs import Function, struct
from crossbreed.framework.spaces.groups.bundles import FIRST, list_bundle
from crossbreed.framework.spaces.groups.rows import NOBODY

GROUP, AFTER = 0, 1
"""The columns of `Workspace.places`. There is one `AFTER` for each item of a bundle."""
MAY_PRECEDE, MAY_FOLLOW = 1, 2
"""The bits of `Workspace.orders`."""
INTERLEAVED = 2
"""Two bundles of at most so many items each are tried in every interleaving."""
_MODULUS, _MULTIPLIER = 2**31 - 1, 48271


@struct
class Workspace:
    """All that is known here was worked out from the user's cost of one group: see `probing`."""

    cost: Function
    sign: float
    n: int
    most: int
    outside: int
    """The number of the group of those who are left out, or `NOBODY`."""
    ordered: bool
    numbered: bool
    bundles: Ints
    rigid: Array
    """For the first item of each bundle, whether the reverse of its order is forbidden."""
    anchored: Array
    """For each item, whether its bundle must stay where it is."""
    left_out: Floats
    """The price of leaving each bundle out."""
    opening: Floats
    holds: Floats
    """For each group, about what it costs to have it at all, and how many bundles fill it."""
    home: Ints
    alone: Floats
    """For each bundle, the group that suits it best, and what it costs there by itself."""
    bulk: Floats
    """How much room each bundle takes."""
    near: Ints
    """For each bundle the nearest others, or `NOBODY` until they are first asked for."""
    orders: Array
    """Filled with `near`: whether an item `MAY_PRECEDE` or `MAY_FOLLOW` another in a group of just
    their two bundles. It has no rows if that says nothing of larger groups."""

    members: Ints
    spare: Ints
    """Three more lists as long as `members`."""
    flags: Ints
    places: Ints
    """For each place that was priced, its `GROUP` and the item that it is `AFTER`."""
    prices: Floats
    filled: Floats
    """For each group that was priced, the `bulk` of its items."""

    order_can_forbid: bool = False
    """If not, a group that is forbidden with an item in one place is so in every place."""
    opens_dearly: bool = False
    """Whether to open a group is a decision of its own, which no single item would pay for."""
    least: int = 0
    """A forbidden group of fewer items may be so for want of more."""
    price_bundle: Function | None = None
    """`price_bundle`, if there are bundles. No other problem waits for it to be compiled."""
    sharers: float = 1.0
    """So many bundles, if it holds them, are expected to share the `opening` of an empty group."""
    dice: int = 1
    """The state of `roll`."""


@kernel
def roll(work: Workspace) -> float:
    """A random number below 1, by Park and Miller's generator. A move is its seed."""
    work.dice = work.dice * _MULTIPLIER % _MODULUS
    return float(work.dice / _MODULUS)


def seeds(rng: Rng, count: int) -> Ints:
    return rng.integers(1, _MODULUS, count)


@kernel
def cost_of_group(work: Workspace, size: int, group: int) -> float:
    """The cost of the first `size` of ``work.members``: infinite if they are forbidden."""
    cost = work.sign * call(work.cost, work.members[:size], group) if size else 0.0
    return cost if math.isfinite(cost) else math.inf


@kernel
def share_of_opening(work: Workspace, group: int) -> float:
    return float(work.opening[group] / min(work.sharers, work.holds[group]))


@kernel
def sort_members(work: Workspace, size: int) -> None:
    members = work.members
    for at in range(1, size):
        to = at
        while to and members[to - 1] > members[at]:
            to -= 1
        shift(members, at, to)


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
            is_ours = turn >> place & 1 == 1 if small else (a < ours if not turn else b == size)
            if a == ours if is_ours else b == size:
                break
            members[place] = both[a if is_ours else b]
            a, b = a + is_ours, b + (not is_ours)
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
        if count < len(near) or distance < distances[count - 1]:
            count = min(count + 1, len(near))
            place = count - 1
            while place and distance < distances[place - 1]:
                near[place], distances[place] = near[place - 1], distances[place - 1]
                place -= 1
            near[place], distances[place] = other, distance
    return int(item)
