"""Distances between cities, as TSPLIB defines them, and each city's candidate neighbours.

`sites` is a matrix of distances or an array of coordinates, and `metric` says which.
"""

import math

import numpy as np

from crossbreed import compiled
from crossbreed.arrays import Floats, Ints

METRICS = ("matrix", "euclidean", "euc", "ceil", "att", "man", "max", "geo")
MATRIX, EUCLIDEAN, EUC, CEIL, ATT, MAN, MAX, GEO = range(len(METRICS))

_EARTH_RADIUS = 6378.388
_TSPLIB_PI = 3.141592


@compiled(boundscheck=False, _nrt=False, forceinline=True)
def distance(sites: Floats, metric: int, a: int, b: int) -> float:
    """The distance from city a to city b."""
    if metric == MATRIX:
        return float(sites[a, b])
    if metric == GEO:
        return _over_the_globe(sites[a, 0], sites[a, 1], sites[b, 0], sites[b, 1])
    squares = total = largest = 0.0
    for axis in range(sites.shape[1]):
        step = abs(sites[a, axis] - sites[b, axis])
        squares += step * step
        total += step
        largest = max(largest, step)
    if metric == EUCLIDEAN:
        return math.sqrt(squares)
    if metric in (CEIL, ATT):
        return float(np.ceil(math.sqrt(squares / 10 if metric == ATT else squares)))
    exact = math.sqrt(squares) if metric == EUC else total if metric == MAN else largest
    return float(np.floor(exact + 0.5))


@compiled(boundscheck=False, _nrt=False)
def _over_the_globe(north_a: float, east_a: float, north_b: float, east_b: float) -> float:
    east = math.cos(east_a - east_b)
    cosine = (1 + east) * math.cos(north_a - north_b) - (1 - east) * math.cos(north_a + north_b)
    return float(np.floor(_EARTH_RADIUS * math.acos(max(-1.0, min(cosine / 2, 1.0))) + 1))


@compiled(boundscheck=False, _nrt=False)
def _pairwise(sites: Floats, metric: int, origins: Ints, ends: Ints, lengths: Floats) -> None:
    for i in range(len(lengths)):
        lengths[i] = 0.0 if origins[i] == ends[i] else distance(sites, metric, origins[i], ends[i])


def distances(sites: Floats, metric: int, origins: Ints | int, ends: Ints) -> Floats:
    """The distance from each origin to each end, which are broadcast against each other."""
    shape = np.broadcast(origins, ends).shape
    pairs = np.empty((2, *shape), dtype=np.int64)
    pairs[0], pairs[1] = origins, ends
    lengths = np.empty(shape)
    _pairwise(sites, metric, pairs[0].ravel(), pairs[1].ravel(), lengths.ravel())
    return lengths


def geo_radians(coordinates: Floats) -> Floats:
    """Radians from TSPLIB's degrees.minutes."""
    degrees = np.trunc(coordinates)
    return _TSPLIB_PI * (degrees + 5 * (coordinates - degrees) / 3) / 180
