"""The nearest-neighbour tour in machine code, in about linear time, for many cities."""

import numpy as np

from crossbreed import compiled
from crossbreed.arrays import Floats, Ints, Rng
from crossbreed.problems.tsp.distances import MATRIX, distance
from crossbreed.problems.tsp.tours import Roads

_LOOKED_AT = 500


def nearest_neighbor_tour(roads: Roads, randomness: float, rng: Rng) -> Ints:
    """With `randomness`, each step goes to any near city within that share of their range.

    When all near cities are visited, it looks at the open ones that are next in a k-d tree.
    """
    from scipy.spatial import KDTree

    n, is_matrix = len(roads.near), roads.metric == MATRIX
    order = np.arange(n) if is_matrix else KDTree(roads.sites, balanced_tree=False).indices
    ring = np.empty((2, n), np.int64)
    ring[0, order], ring[1, order] = np.roll(order, 1), np.roll(order, -1)
    return _walk(roads, ring, n if is_matrix else _LOOKED_AT, randomness, rng.random(n))


@compiled(boundscheck=False)
def _walk(roads: Roads, ring: Ints, reach: int, randomness: float, draws: Floats) -> Ints:
    """`ring` links each open city to the open ones before and after it."""
    n = len(draws)
    tour, visited = np.zeros(n, np.int64), np.zeros(n, np.bool_)
    for step in range(1, n):
        here = tour[step - 1]
        visited[here] = True
        ring[1, ring[0, here]], ring[0, ring[1, here]] = ring[1, here], ring[0, here]
        slots = np.flatnonzero(~visited[roads.near[here]])
        if len(slots):
            lengths = roads.near_lengths[here][slots]
            good = (lengths <= lengths[0] + randomness * (lengths[-1] - lengths[0])).sum()
            tour[step] = roads.near[here, slots[int(draws[step] * good)]]
            continue
        shortest, tour[step] = np.inf, ring[0, here]
        for side in range(2):
            city = here
            for _ in range(min(reach, (n - step + 1) // 2)):
                city = ring[side, city]
                length = distance(roads.sites, roads.metric, here, city)
                if length < shortest:
                    shortest, tour[step] = length, city
    return tour
