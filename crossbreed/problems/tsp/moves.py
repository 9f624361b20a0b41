"""The deltas of moves on a tour, and how each is made. A cache is ``(position, roads, ...)``."""

from typing import Any

import numpy as np

from crossbreed import compiled
from crossbreed.arrays import Ints
from crossbreed.problems.tsp.chains import ENDS, JOINED, improve_at
from crossbreed.problems.tsp.distances import distance
from crossbreed.problems.tsp.tours import Roads, beside, detour, flip, reorder, wrap


@compiled(boundscheck=False, _nrt=False, forceinline=True)
def _unless_detour(roads: Roads, change: float) -> float:
    """A move that takes a missing road is forbidden."""
    return change if change < detour(roads) / 2 else np.nan


@compiled(boundscheck=False, _nrt=False)
def two_opt_delta(x: Ints, cache: Any, move: Ints) -> float:
    position, roads = cache[:2]
    a, slot, side = move[0], move[1], 2 * move[2] - 1
    c = roads.near[a, slot]
    b, d = beside(x, position, a, side), beside(x, position, c, side)
    if c == b or d == a:
        return np.nan
    sites, metric = roads.sites, roads.metric
    added = roads.near_lengths[a, slot] + distance(sites, metric, b, d)
    change = added - distance(sites, metric, a, b) - distance(sites, metric, c, d)
    return _unless_detour(roads, change)


@compiled(boundscheck=False, _nrt=False)
def two_opt_edges(x: Ints, cache: Any, move: Ints, pairs: Ints) -> int:
    position, roads = cache[:2]
    a, c, side = move[0], roads.near[move[0], move[1]], 2 * move[2] - 1
    b, d = beside(x, position, a, side), beside(x, position, c, side)
    for index, city in enumerate((a, c, b, d, a, b, c, d)):
        pairs[index] = city
    return 2


@compiled(boundscheck=False, _nrt=False)
def two_opt_apply(x: Ints, cache: Any, move: Ints) -> None:
    (position, roads), side = cache[:2], 2 * move[2] - 1
    flip(x, position, beside(x, position, move[0], side), roads.near[move[0], move[1]], side)


@compiled(boundscheck=False, _nrt=False)
def _or_opt_ends(x: Ints, cache: Any, move: Ints) -> tuple[int, int, int, bool]:
    """The segment's first and last city, the city that it goes behind, and whether it can."""
    (position, roads), n = cache[:2], len(x)
    last, length = move[0], move[2] + 1
    if length + 2 > n:
        return 0, 0, 0, False
    first = beside(x, position, last, 1 - length)
    behind = beside(x, position, roads.near[last, move[1]], -1)
    return first, last, behind, wrap(position[last] - position[behind], n) > length


@compiled(boundscheck=False, _nrt=False)
def or_opt_delta(x: Ints, cache: Any, move: Ints) -> float:
    first, last, behind, possible = _or_opt_ends(x, cache, move)
    if not possible:
        return np.nan
    position, roads = cache[:2]
    sites, metric = roads.sites, roads.metric
    before, after = beside(x, position, first, -1), beside(x, position, last, 1)
    ahead = beside(x, position, behind, 1)
    change = distance(sites, metric, before, after) - distance(sites, metric, behind, ahead)
    change += distance(sites, metric, behind, first) - distance(sites, metric, before, first)
    change = change + distance(sites, metric, last, ahead) - distance(sites, metric, last, after)
    return _unless_detour(roads, change)


@compiled(boundscheck=False, _nrt=False)
def or_opt_edges(x: Ints, cache: Any, move: Ints, pairs: Ints) -> int:
    (first, last, behind, _), (position, _roads) = _or_opt_ends(x, cache, move), cache[:2]
    before, after = beside(x, position, first, -1), beside(x, position, last, 1)
    ahead = beside(x, position, behind, 1)
    for index, city in enumerate((before, after, behind, first, last, ahead)):
        pairs[index] = city
    for index, city in enumerate((behind, ahead, before, first, last, after)):
        pairs[6 + index] = city
    return 3


@compiled(boundscheck=False, _nrt=False)
def or_opt_apply(x: Ints, cache: Any, move: Ints) -> None:
    first, last, behind, possible = _or_opt_ends(x, cache, move)
    if possible:
        position, _, links = cache[:3]
        cuts = links[ENDS, :3]
        cuts[0], cuts[1], cuts[2] = (
            wrap(position[first] - 1, len(x)),
            position[last],
            position[behind],
        )
        reorder(x, position, cuts)


@compiled(boundscheck=False, _nrt=False)
def chain_delta(x: Ints, cache: Any, move: int) -> float:
    position, roads, links, gains = cache[:4]
    gain, _ = improve_at(x, position, roads, links, gains, move, False)
    return -gain if gain else np.nan


@compiled(boundscheck=False, _nrt=False)
def chain_apply(x: Ints, cache: Any, move: int) -> None:
    position, roads, links, gains = cache[:4]
    improve_at(x, position, roads, links, gains, move, True)


@compiled(boundscheck=False, _nrt=False)
def kick_delta(x: Ints, cache: Any, move: Ints) -> float:
    """Make a double bridge on a copy of the tour, and mend it by chains from the cut cities."""
    position, roads, links, gains, trial, last_move = cache
    tour, place, stack, waiting = trial[0], trial[1], trial[2], trial[3]
    n, cuts, count, change = len(x), links[ENDS, :4], 0, 0.0
    for i in range(n):
        tour[i], place[i] = x[i], position[i]
    cut = position[move[0]]
    for i in range(4):
        cut = cuts[i] = wrap(cut + move[i], n) if i else cut
        last_move[i] = move[i]
    for i in range(4):
        city, follower = x[cuts[i]], x[wrap(cuts[i] + 1, n)]
        change += distance(roads.sites, roads.metric, city, x[wrap(cuts[i - 2] + 1, n)])
        change -= distance(roads.sites, roads.metric, city, follower)
        count = _push(stack, waiting, _push(stack, waiting, count, city), follower)
    reorder(tour, place, cuts)
    while count:
        count -= 1
        waiting[stack[count]] = 0
        gain, touched = improve_at(tour, place, roads, links, gains, stack[count], True)
        change -= gain
        for i in range(touched):
            count = _push(stack, waiting, count, links[ENDS, i])
            count = _push(stack, waiting, count, links[JOINED, i])
    return _unless_detour(roads, change)


@compiled(boundscheck=False, _nrt=False)
def _push(stack: Ints, waiting: Ints, count: int, city: int) -> int:
    if waiting[city]:
        return count
    stack[count], waiting[city] = city, 1
    return count + 1


@compiled(boundscheck=False, _nrt=False)
def kick_apply(x: Ints, cache: Any, move: Ints) -> None:
    position, _, _, _, trial, last_move = cache
    known = True
    for i in range(4):
        known &= last_move[i] == move[i]
    if not known:
        kick_delta(x, cache, move)
    for i in range(len(x)):
        x[i], position[i] = trial[0, i], trial[1, i]
    last_move[0] = -1
