"""A tour stored as an array, with the position of each city, and the ways to rearrange it."""

from typing import NamedTuple

import numpy as np

import crossbreed as cb
from crossbreed import compiled
from crossbreed.arrays import Floats, Ints
from crossbreed.problems.tsp.distances import MATRIX


@cb.stored("tsp.roads")
class Roads(NamedTuple):
    """What kernels know of an instance. See `distances` for `sites` and `metric`.

    If a matrix lacks roads, each is a detour here, far longer than any tour. So a kick can take
    one, and chains then get rid of it. The diagonal has that length too: see `detour`.
    """

    sites: Floats
    metric: int
    symmetric: bool
    near: Ints
    """For each city, the few cities that are worth going to next, nearest first."""
    near_lengths: Floats


@compiled(boundscheck=False, _nrt=False, forceinline=True)
def detour(roads: Roads) -> float:
    """The length that stands for a missing road: infinity if none is missing."""
    return float(roads.sites[0, 0]) if roads.metric == MATRIX and roads.sites[0, 0] else np.inf


@compiled(boundscheck=False, _nrt=False, forceinline=True)
def wrap(index: int, n: int) -> int:
    """``index % n`` for an index that is at most one turn off, without a division."""
    return index + n if index < 0 else index - n if index >= n else index


@compiled(boundscheck=False, _nrt=False, forceinline=True)
def beside(tour: Ints, position: Ints, city: int, steps: int) -> int:
    """The city that comes so many steps after `city`, or before it if `steps` is negative."""
    return int(tour[wrap(position[city] + steps, len(tour))])


@compiled(boundscheck=False, _nrt=False, forceinline=True)
def reverse(tour: Ints, position: Ints, start: int, count: int) -> None:
    """Reverse `count` cities from position `start` on, round the end of the array if need be."""
    n = len(tour)
    i = wrap(start, n)
    j = wrap(i + count - 1, n)
    left = count // 2
    while left:  # in stretches that do not cross the end, so that the inner loop has no test
        stretch = min(left, n - i, j + 1)
        for k in range(stretch):
            p, q = np.uint64(i + k), np.uint64(j - k)  # unsigned indices skip a test for sign
            a, b = tour[p], tour[q]
            tour[p], tour[q] = b, a
            position[np.uint64(b)], position[np.uint64(a)] = p, q
        i, j, left = wrap(i + stretch, n), wrap(j - stretch, n), left - stretch


@compiled(boundscheck=False, _nrt=False, forceinline=True)
def flip(tour: Ints, position: Ints, first: int, last: int, side: int) -> None:
    """Reverse the path from `first` to `last` in the direction `side`, or the rest if shorter."""
    n = len(tour)
    start = position[first if side > 0 else last]
    count = wrap(side * (position[last] - position[first]), n) + 1
    if 2 * count > n:
        start, count = start + count, n - count
    reverse(tour, position, start, count)


@compiled(boundscheck=False, _nrt=False, forceinline=True)
def reorder(tour: Ints, position: Ints, cuts: Ints) -> None:
    """Cut the tour after the given positions, and join the pieces in the opposite order.

    Each piece keeps its direction, so this suits asymmetric distances too. Three cuts move a
    segment elsewhere; four make a double bridge. `cuts` is sorted in place.
    """
    n, pieces = len(tour), len(cuts)
    for i in range(1, pieces):
        for j in range(i, 0, -1):
            if cuts[j] < cuts[j - 1]:
                cuts[j - 1], cuts[j] = cuts[j], cuts[j - 1]
    longest, most = 0, 0  # this piece stays where it is
    for i in range(pieces):
        count = wrap(cuts[i] - cuts[i - 1], n)
        if count > most:
            longest, most = i, count
    for i in range(pieces):
        if i != longest:
            reverse(tour, position, cuts[i - 1] + 1, wrap(cuts[i] - cuts[i - 1], n))
    reverse(tour, position, cuts[longest] + 1, n - most)
