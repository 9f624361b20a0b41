"""Which items have kept the order that a plan gave them."""

from crossbreed.arrays import Floats, Ints
from crossbreed.compiling.kernels import kernel

NOWHERE = -1
DEAREST = 1e9
"""An infinite price counts as this, where prices must be added to it."""


@kernel
def find_chains(
    items: Ints, size: int, homes: Ints, ranks: Ints, prices: Floats, worth: Floats, back: Ints
) -> None:
    """For each of the first `size` items, find the dearest chain of them that ends with it.

    A chain's items have one home, and ranks that do not fall. Its price goes to ``worth[item]``,
    and the item before the last to ``back[item]``. That takes linear time where little has moved.
    """
    most = worth[len(homes) :]  # for each place, the dearest chain that ends there or before
    for place in range(size):
        item, best = items[place], 0.0
        back[item], earlier = NOWHERE, place - 1
        while earlier >= 0 and most[earlier] > best and homes[item] != NOWHERE:
            other = items[earlier]
            if homes[other] == homes[item] and ranks[other] <= ranks[item] and worth[other] > best:
                best, back[item] = worth[other], other
            earlier -= 1
        worth[item] = best + min(prices[item], DEAREST)
        most[place] = max(worth[item], most[place - 1]) if place else worth[item]


@kernel
def keep_chain(last: int, back: Ints, kept: Ints) -> None:
    """Mark the items of the chain that ends with this one."""
    while last != NOWHERE:
        kept[last], last = 1, back[last]
