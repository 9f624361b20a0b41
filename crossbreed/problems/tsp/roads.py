"""From an instance to what the kernels need: distances, and each city's candidate neighbours."""

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.tsp.distances import GEO, MATRIX, distances, geo_radians
from crossbreed.problems.tsp.tours import Roads

NEIGHBORS = 10
_TABULATED = 400
"""Up to this many cities a table of distances fits the cache, and beats computing them."""
_TABULATED_ON_GLOBE = 3000


def build_roads(sites: Floats, metric: int) -> Roads:
    n, cities = len(sites), np.arange(len(sites))
    sites = geo_radians(sites) if metric == GEO else sites.copy()
    count = min(NEIGHBORS, n - 1)
    if metric == MATRIX:
        np.fill_diagonal(sites, np.inf)
        near = np.argsort(sites, axis=1, kind="stable")[:, :count]
        np.fill_diagonal(sites, 0)
    else:
        near = _near_in_space(_on_unit_sphere(sites) if metric == GEO else sites, count)
    lengths = distances(sites, metric, cities[:, None], near)
    order = lengths.argsort(axis=1, kind="stable")
    near, lengths = np.take_along_axis(near, order, 1), np.take_along_axis(lengths, order, 1)
    symmetric = metric != MATRIX or np.array_equal(sites, sites.T)
    if metric != MATRIX and n <= (_TABULATED_ON_GLOBE if metric == GEO else _TABULATED):
        sites, metric = distances(sites, metric, cities[:, None], cities), MATRIX
    return Roads(_frozen(sites), metric, symmetric, _frozen(near), _frozen(lengths))


def _near_in_space(points: Floats, count: int) -> Ints:
    """Neighbours in the Delaunay graph, which join distant clusters, then the nearest others."""
    from scipy.spatial import Delaunay, KDTree, QhullError

    n = len(points)
    nearest = KDTree(points).query(points, list(range(1, count + 2)))[1]
    starts, joined = np.zeros(n + 1, int), np.empty(0, int)
    if points.shape[1] == 2 and n > count + 1:
        try:
            starts, joined = Delaunay(points - points[0]).vertex_neighbor_vertices
        except QhullError:  # the cities lie on a line
            starts = np.zeros(n + 1, int)
    near = np.empty((n, count), np.int64)
    for city, closest in enumerate(nearest.tolist()):
        ranked = dict.fromkeys(
            [city, *closest[:4], *joined[starts[city] : starts[city + 1]], *closest]
        )
        near[city] = list(ranked)[1 : count + 1]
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
