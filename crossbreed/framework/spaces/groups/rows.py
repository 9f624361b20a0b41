"""How a split of n items into groups is stored, and the kernels that read and write one group.

A row holds each item's group, then the item that follows each in its group, then each group's
first item. So a group is read and written in the time of its own size. Where groups have no
order, their items ascend. Optional items that are left out are one more group, the last.
"""

from crossbreed.arrays import Array, Ints
from crossbreed.compiling.kernels import kernel

NOBODY = -1


@kernel
def read(x: Array, n: int, group: int, members: Ints) -> int:
    """Put a group's items in `members`, and return how many there are."""
    size, item = 0, x[2 * n + group]
    while item >= 0:
        members[size] = item
        size, item = size + 1, x[n + item]
    return size


@kernel
def write(x: Array, n: int, group: int, members: Ints, size: int) -> None:
    """Make the first `size` of `members` the group's items."""
    following = NOBODY
    for place in range(size - 1, -1, -1):
        item = members[place]
        x[item], x[n + item] = group, following
        following = item
    x[2 * n + group] = following


@kernel
def take_out(x: Array, n: int, item: int) -> None:
    """Leave an item in no group."""
    link = 2 * n + x[item]
    while x[link] != item:
        link = n + x[link]
    x[link] = x[n + item]
    x[item] = x[n + item] = NOBODY


@kernel
def put_in(x: Array, n: int, item: int, group: int, after: int) -> None:
    """Put an item that is in no group after another, or first in the group if after `NOBODY`."""
    link = 2 * n + group if after == NOBODY else n + after
    x[item], x[n + item] = group, x[link]
    x[link] = item


@kernel
def before(x: Array, n: int, group: int, item: int, ordered: bool) -> int:
    """The member of a group that stands before `item` or, with no order, that would."""
    last, member = NOBODY, x[2 * n + group]
    while member >= 0 and (member != item if ordered else member < item):
        last, member = member, x[n + member]
    return last


@kernel
def first_empty(x: Array, n: int) -> int:
    """The first group with no items, or `NOBODY`."""
    for group in range(len(x) - 2 * n):
        if x[2 * n + group] == NOBODY:
            return group
    return NOBODY


@kernel
def place_of(members: Ints, item: int) -> int:
    place = 0
    while members[place] != item:
        place += 1
    return place
