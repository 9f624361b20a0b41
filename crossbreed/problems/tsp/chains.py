"""The search for an improving chain of exchanges from one city.

After S. Lin and B. Kernighan, "An effective heuristic algorithm for the traveling-salesman
problem". Take one edge out of the tour, and a path remains. Join its free end to a near city and
take out the edge before that city: the start of the path is reversed, and there is a new free
end. Go on while the edges taken out outweigh those put in.

The tour is not altered during the search. A chain is a list of reversed prefixes, through which
a city's rank on the path is traced in as many steps as the chain is long.
"""

import numpy as np

from crossbreed import compiled
from crossbreed.arrays import Floats, Ints
from crossbreed.problems.tsp.distances import distance
from crossbreed.problems.tsp.tours import Roads, beside, flip, reorder, wrap

DEPTH = 12
"""The most exchanges in a chain."""
BACKTRACK = 2
"""Alternatives are tried for this many exchanges at the start of a chain."""
BREADTH = 3
"""For the second exchange, so many."""
NOISE = 1e-12
"""A gain below this share of the lengths involved may be rounding."""

# The rows of the scratch array `links`. Its columns are the levels of the chain.
ENDS, JOINED, PREFIXES, TRIED = range(4)


def scratch() -> tuple[Ints, Floats]:
    """The `links` and `gains` that a search writes in."""
    return np.zeros((4, DEPTH + 1), dtype=np.int64), np.zeros(DEPTH + 1)


@compiled(boundscheck=False, _nrt=False)
def find_chain(
    tour: Ints, position: Ints, roads: Roads, links: Ints, gains: Floats, anchor: int, side: int
) -> tuple[float, int]:
    """The gain and depth of an improving chain that first drops the edge on `side` of `anchor`."""
    sites, metric, _, near, near_lengths = roads
    n, first = len(tour), beside(tour, position, anchor, side)
    origin = position[first]
    links[ENDS, 0], links[TRIED, 0], gains[0] = first, 0, distance(sites, metric, anchor, first)
    level, best_gain, best_depth = 0, 0.0, 0
    while level >= 0:
        end, promise = links[ENDS, level], -np.inf
        for slot in range(links[TRIED, level], near.shape[1] if level < DEPTH else 0):
            gain = gains[level] - near_lengths[end, slot]
            if gain <= best_gain:
                break
            city = near[end, slot]
            rank = wrap(side * (position[city] - origin), n)
            for i in range(level):
                rank = links[PREFIXES, i] - 1 - rank if rank < links[PREFIXES, i] else rank
            before = rank - 1
            for i in range(level - 1, -1, -1):
                before = links[PREFIXES, i] - 1 - before if before < links[PREFIXES, i] else before
            if rank < 2 or city == anchor:
                continue
            new_end = tour[wrap(origin + side * before, n)]
            if abs(position[new_end] - position[city]) not in (1, n - 1):
                continue  # that edge was put in by this chain
            gain += distance(sites, metric, city, new_end)
            if gain > promise:
                promise = gains[level + 1] = gain
                links[JOINED, level], links[PREFIXES, level] = city, rank
                links[ENDS, level + 1], links[TRIED, level] = new_end, slot + 1
                if level < BACKTRACK:
                    break
        if promise > -np.inf:
            level += 1
            links[TRIED, level] = 0
            closed = promise - distance(sites, metric, links[ENDS, level], anchor)
            if closed > best_gain + NOISE * abs(promise):
                best_gain, best_depth = closed, level
        elif best_depth:
            break
        else:
            level = min(level, BACKTRACK) - 1
            if level == 1 and links[TRIED, level] >= BREADTH:
                level = 0
    return best_gain, best_depth


@compiled(boundscheck=False, _nrt=False)
def find_insertion(
    tour: Ints, position: Ints, roads: Roads, links: Ints, a: int, side: int
) -> float:
    """The gain of an improving move of a segment, of any length, that drops an edge of `a`.

    The tour a a' .. b b' .. c c' becomes a b' .. c a' .. b c'. Nothing is reversed, so no chain
    of reversals finds this. The cities a, b, c and a', b', c' are left in `links`.
    """
    sites, metric, _, near, near_lengths = roads
    n, after_a = len(tour), beside(tour, position, a, side)
    dropped = distance(sites, metric, a, after_a)
    for slot in range(near.shape[1]):
        if near_lengths[a, slot] >= dropped:
            break
        after_b = near[a, slot]
        b = beside(tour, position, after_b, -side)
        gain = dropped - near_lengths[a, slot] + distance(sites, metric, b, after_b)
        room = wrap(side * (position[a] - position[after_b]), n)
        for other in range(near.shape[1]):
            if near_lengths[b, other] >= gain:
                break
            after_c = near[b, other]
            if b != a and 0 < wrap(side * (position[after_c] - position[after_b]), n) <= room:
                c = beside(tour, position, after_c, -side)
                promise = gain - near_lengths[b, other] + distance(sites, metric, c, after_c)
                closed = promise - distance(sites, metric, c, after_a)
                if closed > NOISE * abs(promise):
                    links[JOINED, 0], links[JOINED, 1], links[JOINED, 2] = a, b, c
                    links[ENDS, 0], links[ENDS, 1], links[ENDS, 2] = after_a, after_b, after_c
                    return float(closed)
    return 0.0


@compiled(boundscheck=False, _nrt=False)
def improve_at(
    tour: Ints, position: Ints, roads: Roads, links: Ints, gains: Floats, city: int, commit: bool
) -> tuple[float, int]:
    """Find an improvement that drops an edge of `city`, and make it if `commit`.

    Returns the gain, and how many leading `ENDS` and `JOINED` cities have a new edge.
    """
    for turn in range(2 if roads.symmetric else 1):
        side = 1 - 2 * turn
        if roads.symmetric:
            gain, depth = find_chain(tour, position, roads, links, gains, city, side)
            if depth:
                for level in range(depth if commit else 0):
                    end = links[ENDS, level]
                    side = side if beside(tour, position, city, side) == end else -side
                    flip(tour, position, end, links[ENDS, level + 1], side)
                links[JOINED, depth] = city
                return gain, depth + 1
        gain = find_insertion(tour, position, roads, links, city, side)
        if gain:
            if commit:
                for i in range(3):
                    links[PREFIXES, i] = position[links[JOINED if side > 0 else ENDS, i]]
                reorder(tour, position, links[PREFIXES, :3])
            return gain, 3
    return 0.0, 0
