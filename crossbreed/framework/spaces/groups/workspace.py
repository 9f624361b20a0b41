"""What the kernels that take groups apart and rebuild them know of a problem."""

import math

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.compiling.kernels import kernel, shift
from crossbreed.compiling.pointers import call
from crossbreed.compiling.structs import Function, struct

GROUP, AFTER = 0, 1
"""The columns of `Workspace.places`. There is one `AFTER` for each item of a bundle."""
MAY_PRECEDE, MAY_FOLLOW = 1, 2
"""The bits of `Workspace.orders`."""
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
    links: Floats
    """See `links.py`. It has no rows unless a group's cost is the length of a path."""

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
    surcharge: Function | None = None
    """``surcharge(x, item, count)`` adds to so many `prices` the price of leaving a plan."""
    place_by_links: Function | None = None
    """`place_by_links`, if there are `links`."""
    sharers: float = 1.0
    """So many bundles, if it holds them, are expected to share the `opening` of an empty group."""
    fills: bool = False
    """Whether groups that are too small draw items from afar."""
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
