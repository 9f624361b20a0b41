"""Small moves between and within groups. Each names items, not places.

An item that changes its group takes along those that belong with it.
"""

from abc import ABC
from typing import Any, NamedTuple, cast

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import kernel, reverse
from crossbreed.framework.model.encoding import free_decisions
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import KernelNeighborhood
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.groups.bundles import follow, is_bundled
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.preparing import bundles_of
from crossbreed.framework.spaces.groups.rows import (
    NOBODY,
    before,
    first_empty,
    place_of,
    put_in,
    read,
    take_out,
    write,
)
from crossbreed.framework.spaces.shared.hooks import (
    list_pair,
    named_first,
    pair_below,
)

AFTER, FIRST = 0, 1


class Known(NamedTuple):
    """The cache of these moves."""

    n: int
    ordered: bool
    numbered: bool
    optional: bool
    bundles: Ints
    members: Ints
    free: Ints


@kernel
def _place_after(x: Array, n: int, item: int, group: int, after: int, ordered: bool) -> None:
    put_in(x, n, item, group, after if ordered else before(x, n, group, item, False))


@kernel
def _draw_relocation(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    n, ordered, numbered = cache.n, cache.ordered, cache.numbered
    item, move[1] = pair_below(rng, len(cache.free), n)
    move[0], move[2], chance = cache.free[item], AFTER, rng.random()
    if cache.optional and 0.3 < chance < 0.4:
        move[1], move[2] = len(x) - 2 * n - 1, FIRST
    elif numbered and chance < 0.3:
        move[1], move[2] = int(rng.random() * (len(x) - 2 * n)), FIRST
    elif chance < 0.03 or move[0] == move[1]:
        empty = first_empty(x, n)
        move[1], move[2] = x[move[1]] if empty == NOBODY else empty, FIRST
    elif ordered and x[2 * n + x[move[1]]] == move[1] and chance > 0.5:
        move[1], move[2] = x[move[1]], FIRST


@kernel
def _list_relocations(x: Array, cache: Any, moves: Array) -> int:
    n, ordered, count, empty = cache.n, cache.ordered, 0, first_empty(x, cache.n)
    outside = len(x) - 2 * n - 1 if cache.optional else NOBODY
    for item in cache.free:
        own = x[item]
        alone = x[2 * n + own] == item and x[n + item] == NOBODY
        for other in range(n if ordered else 0):
            if other != item and x[n + other] != item and x[other] != outside:
                count = _list(moves, count, item, other, AFTER)
        for group in range(len(x) - 2 * n):
            first = x[2 * n + group]
            if group == outside:
                wanted = group != own
            elif first == NOBODY:
                wanted = cache.numbered or (group == empty and (own == outside or not alone))
            else:
                wanted = first != item if ordered else group != own
            if wanted:
                count = _list(moves, count, item, group, FIRST)
    return count


@kernel
def _list(moves: Array, count: int, item: int, target: int, kind: int) -> int:
    if count < len(moves):
        moves[count, 2] = kind
    return list_pair(moves, count, item, target)


@kernel
def _relocate(x: Array, cache: Any, move: Any, /) -> None:
    n, ordered, item, target = cache.n, cache.ordered, move[0], move[1]
    if move[2] == FIRST:
        take_out(x, n, item)
        _place_after(x, n, item, target, NOBODY, ordered)
    elif target != item:
        take_out(x, n, item)
        _place_after(x, n, item, x[target], target, ordered)
    follow(x, n, cache.bundles, item, ordered)


@kernel
def _places_of(x: Array, n: int, group: int, places: Ints, count: int) -> int:
    """List the places of a row that say what is in a group."""
    link = 2 * n + group
    while x[link] != NOBODY:
        places[count], places[count + 1] = link, x[link]
        link, count = n + x[link], count + 2
    places[count] = link
    return count + 1


@kernel
def in_groups(x: Array, n: int, ours: int, theirs: int, places: Ints) -> int:
    count = _places_of(x, n, ours, places, 0)
    return count if ours == theirs else _places_of(x, n, theirs, places, count)


@kernel
def _relocated(x: Array, cache: Any, move: Any, places: Ints) -> int:
    n, ordered, item, target = cache.n, cache.ordered, move[0], move[1]
    group, after = (target, NOBODY) if move[2] == FIRST else (x[target], target)
    if is_bundled(cache.bundles, item):
        return in_groups(x, n, x[item], group, places)
    after, ahead = (
        after if ordered else before(x, n, group, item, False),
        before(x, n, x[item], item, True),
    )
    places[0], places[1] = item, n + item
    places[2] = 2 * n + x[item] if ahead == NOBODY else n + ahead
    places[3] = 2 * n + group if after == NOBODY else n + after
    return 4


@kernel
def _in_both_groups(x: Array, cache: Any, move: Any, places: Ints) -> int:
    return in_groups(x, cache.n, x[move[0]], x[move[1]], places)


@kernel
def _both_items(x: Array, cache: Any, move: Any, marks: Ints) -> None:
    marks[0] = marks[2] = move[0]
    marks[1] = marks[3] = move[1]


@kernel
def _draw_pair(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    free, ordered = cache.free, cache.ordered
    for _ in range(10):
        a, b = pair_below(rng, len(free), len(free))
        move[0], move[1] = free[a], free[b]
        if move[0] != move[1] and (ordered or x[move[0]] != x[move[1]]):
            break


@kernel
def _list_pairs(x: Array, cache: Any, moves: Array) -> int:
    n, ordered, count = cache.n, cache.ordered, 0
    for a in range(n):
        for b in range(a + 1, n):
            if ordered or x[a] != x[b]:
                count = list_pair(moves, count, a, b)
    return count


@kernel
def _swap_items(x: Array, cache: Any, move: Any, /) -> None:
    n, ordered, members = cache.n, cache.ordered, cache.members
    a, b = move[0], move[1]
    ours, theirs = x[a], x[b]
    if ours != theirs:
        ahead_of_a, ahead_of_b = before(x, n, ours, a, True), before(x, n, theirs, b, True)
        take_out(x, n, a)
        take_out(x, n, b)
        _place_after(x, n, a, theirs, ahead_of_b, ordered)
        _place_after(x, n, b, ours, ahead_of_a, ordered)
        follow(x, n, cache.bundles, a, ordered)
        follow(x, n, cache.bundles, b, ordered)
    elif ordered:
        size = read(x, n, ours, members)
        i, j = place_of(members, a), place_of(members, b)
        members[i], members[j] = b, a
        write(x, n, ours, members, size)


@kernel
def _reconnect(x: Array, cache: Any, move: Any, /) -> None:
    n, members = cache.n, cache.members
    a, b = move[0], move[1]
    if x[a] == x[b]:
        size = read(x, n, x[a], members)
        i, j = place_of(members, a), place_of(members, b)
        reverse(members, min(i, j), max(i, j))
        write(x, n, x[a], members, size)
        return
    x[n + a], x[n + b] = x[n + b], x[n + a]
    for end in (a, b):
        item = x[n + end]
        while item != NOBODY:
            x[item] = x[end]
            item = x[n + item]


class OnGroups(KernelNeighborhood, ABC):
    encodings = (Groups,)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        space = cast("Groups", problem.encoding)
        facts = space.items, space.ordered, space.numbered, space.optional
        return Known(
            *facts, bundles_of(problem), np.zeros(space.items, np.int64), free_decisions(space)
        )


@register
class Relocate(OnGroups):
    """Move one item: ``(item, other, 0)`` after another item, ``(item, group, 1)`` to a front."""

    move_shape = (3,)
    draw, listing = staticmethod(_draw_relocation), staticmethod(_list_relocations)
    apply, changed = staticmethod(_relocate), staticmethod(_relocated)
    attribute = staticmethod(named_first)


@register
class SwapItems(OnGroups):
    """The move ``(a, b)`` puts each of two items in the place of the other."""

    draw, listing = staticmethod(_draw_pair), staticmethod(_list_pairs)
    apply, changed = staticmethod(_swap_items), staticmethod(_in_both_groups)
    attribute = staticmethod(_both_items)


@register
class Reconnect(OnGroups):
    """The move ``(a, b)`` reverses the stretch from a to b or, in two groups, swaps what follows.

    In routing these are the moves 2-opt and 2-opt*.
    """

    draw, listing = staticmethod(_draw_pair), staticmethod(_list_pairs)
    apply, changed = staticmethod(_reconnect), staticmethod(_in_both_groups)
    attribute = staticmethod(_both_items)

    def needs(self, problem: Problem) -> str | None:
        if isinstance(problem.encoding, Groups) and not problem.encoding.ordered:
            return "ordered groups"
        return super().needs(problem)
