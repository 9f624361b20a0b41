"""From an instance to what the kernels need: distances, and each city's candidate neighbours."""

from contextlib import suppress

import numpy as np

from crossbreed import compiled
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.tsp.distances import GEO, MATRIX, distances, geo_radians
from crossbreed.problems.tsp.tours import Roads, detour

NEIGHBORS = 10
_TABULATED = 400
"""Up to this many cities a table of distances fits the cache, and beats computing them."""
_TABULATED_ON_GLOBE = 3000
_MANY = 5000
_DETOUR = 5
"""So many times the bound on a tour's length. No two tours differ by half of that."""


def build_roads(sites: Floats, metric: int) -> Roads:
    n, cities = len(sites), np.arange(len(sites))
    sites = geo_radians(sites) if metric == GEO else sites.copy()
    count = min(NEIGHBORS, n - 1)
    if metric == MATRIX:
        np.fill_diagonal(sites, 0)
        if (missing := np.isinf(sites)).any():
            sites[missing] = 0
            missing[cities, cities] = True
            sites[missing] = _DETOUR * n * (max(sites.max(), -sites.min()) or 1.0)
        near = _least_in_rows(np.ascontiguousarray(sites), count)
    else:
        near = _near_in_space(_on_unit_sphere(sites) if metric == GEO else sites, count)
    lengths = distances(sites, metric, cities[:, None], near)
    order = lengths.argsort(axis=1, kind="stable")
    near, lengths = np.take_along_axis(near, order, 1), np.take_along_axis(lengths, order, 1)
    symmetric = metric != MATRIX or np.array_equal(sites, sites.T)
    if metric != MATRIX and n <= (_TABULATED_ON_GLOBE if metric == GEO else _TABULATED):
        sites, metric = distances(sites, metric, cities[:, None], cities), MATRIX
    return Roads(_frozen(sites), metric, symmetric, _frozen(near), _frozen(lengths))


def legs(roads: Roads, x: Ints) -> Floats:
    """The length of each leg of a tour, or of many tours."""
    return distances(roads.sites, roads.metric, x, np.roll(x, -1, axis=-1))


def missing_legs(roads: Roads, x: Ints) -> Array:
    """For each leg, whether there is no such road."""
    return np.asarray(legs(roads, x) >= detour(roads))


def count_missing(roads: Roads, x: Ints) -> Ints:
    return np.asarray(missing_legs(roads, x).sum(axis=-1))


@compiled(boundscheck=False)
def _least_in_rows(matrix: Floats, count: int) -> Ints:
    """For each city the `count` nearest others, in order, by one pass over its row."""
    near = np.empty((len(matrix), count + 1), np.int64)
    for city in range(len(matrix)):
        row, held = matrix[city], 0
        for other in range(len(row)):
            if other != city:
                slot = held
                while slot and row[other] < row[near[city, slot - 1]]:
                    near[city, slot] = near[city, slot - 1]
                    slot -= 1
                near[city, slot], held = other, min(held + 1, count)
    return near[:, :count]


def _near_in_space(points: Floats, count: int) -> Ints:
    """Neighbours in the Delaunay graph, which join distant clusters, then the nearest others."""
    from scipy.spatial import Delaunay, KDTree, QhullError

    n = len(points)
    if n > _MANY:  # twins, lattices and circles would take both structures quadratic time
        points = points - points[0]
        points += 1e-10 * (np.ptp(points) or 1.0) * np.random.default_rng(0).random(points.shape)
    rough = 2.0 if n > _MANY and points.shape[1] > 4 else 0.0
    nearest = KDTree(points).query(points, list(range(1, count + 2)), eps=rough)[1]
    starts, joined = np.zeros(n + 1, int), np.empty(0, int)
    if points.shape[1] == 2 and n > count + 1:
        with suppress(QhullError):  # the cities lie on a line
            starts, joined = Delaunay(points - points[0]).vertex_neighbor_vertices
    return _merged(*(each.astype(np.int64) for each in (nearest, starts, joined)))


@compiled(boundscheck=False)
def _merged(nearest: Ints, starts: Ints, joined: Ints) -> Ints:
    """For each city its three nearest, those it is joined to, then other near ones, each once."""
    near = np.empty((len(nearest), nearest.shape[1] - 1), np.int64)
    listed_for = np.full(len(nearest), -1)
    for city, closest in enumerate(nearest):
        listed_for[city], held = city, 0
        for other in np.concatenate(
            (closest[:4], joined[starts[city] : starts[city + 1]], closest)
        ):
            if held < near.shape[1] and listed_for[other] != city:
                near[city, held], listed_for[other] = other, city
                held += 1
    return near


def _on_unit_sphere(angles: Floats) -> Floats:
    north, east = angles.T
    return np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )


def _frozen(array: Array) -> Array:
    frozen = np.ascontiguousarray(array)
    frozen.flags.writeable = False
    return frozen
