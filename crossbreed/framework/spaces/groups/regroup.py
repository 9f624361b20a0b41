"""Moves of whole groups."""

from typing import Any

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import kernel
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.groups.neighborhoods import OnGroups, in_groups
from crossbreed.framework.spaces.groups.rows import NOBODY, before, first_empty, read, write
from crossbreed.framework.spaces.shared.hooks import list_pair, named_first, pair_below


@kernel
def _draw(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    n, most = cache.n, len(x) - 2 * cache.n
    item, other = pair_below(rng, n, n)
    chance, empty = rng.random(), first_empty(x, n)
    fresh = int(rng.random() * most) if cache.numbered else x[item] if empty == NOBODY else empty
    move[1] = fresh if chance < (0.7 if cache.numbered else 0.4) else x[other]
    splits = x[2 * n + move[1]] == NOBODY and not (cache.numbered and rng.random() < 0.7)
    move[0] = item if splits else x[2 * n + x[item]]
    move[2] = cache.numbered and not splits and rng.random() < 0.5


@kernel
def _list(x: Array, cache: Any, moves: Array) -> int:
    n, count, empty = cache.n, 0, first_empty(x, cache.n)
    for item in range(n):
        leads = x[2 * n + x[item]] == item
        for group in range(len(x) - 2 * n):
            used = x[2 * n + group] != NOBODY
            joins = leads if used else cache.numbered or (group == empty and not leads)
            exchanges = cache.numbered and used and leads and x[item] < group
            for kind in range(int(joins) + int(exchanges) if group != x[item] else 0):
                if count < len(moves):
                    moves[count, 2] = kind
                count = list_pair(moves, count, item, group)
    return count


@kernel
def _regroup(x: Array, cache: Any, move: Any, /) -> None:
    n, members, item, group = cache.n, cache.members, move[0], move[1]
    own = x[item]
    if own == group:
        return
    size = read(x, n, group, members)
    if move[2]:
        write(x, n, group, members[size:], read(x, n, own, members[size:]))
        write(x, n, own, members, size)
        return
    ahead = before(x, n, own, item, True)
    x[2 * n + own if ahead == NOBODY else n + ahead] = NOBODY
    while item != NOBODY:
        place = size
        while place and not cache.ordered and members[place - 1] > item:
            members[place], place = members[place - 1], place - 1
        members[place], size, item = item, size + 1, x[n + item]
    write(x, n, group, members, size)


@kernel
def _changed(x: Array, cache: Any, move: Any, places: Ints) -> int:
    return in_groups(x, cache.n, x[move[0]], move[1], places)


@register
class Regroup(OnGroups):
    """The move ``(item, group, 0)`` takes an item and all that follow it to the end of a group.

    So it merges two groups, splits one, or hands one to another number. The move
    ``(item, group, 1)`` makes the item's group and that one exchange their numbers.
    """

    move_shape = (3,)
    draw, listing = staticmethod(_draw), staticmethod(_list)
    apply, changed = staticmethod(_regroup), staticmethod(_changed)
    attribute = staticmethod(named_first)
