"""Picks out, among very many vertices, some that reach far along a direction.

That is most of a proof's work, so it is done in single precision and without sorting. The vertices
are dealt out to `LANES` lanes like cards, and each lane names its best.
"""

import numpy as np

from crossbreed import compiled
from crossbreed.arrays import Array, Floats, Ints

LANES = 64
REAL, COMPLEX, NONNEGATIVE = range(3)
"""The kinds of hull."""


@compiled(boundscheck=False, fastmath=True)
def lane_leaders(
    tiles: Array, count: int, hull: int, dual: Floats, leaders: Array, tops: Array
) -> None:
    """Fill in each lane's best vertex, and how far it reaches.

    ``tiles[j // LANES, :, j % LANES]`` is vertex j.
    """
    size = len(dual)
    half = size // 2
    along, across = np.zeros(LANES, np.float32), np.zeros(LANES, np.float32)
    tops[:] = 0
    for t in range((count + LANES - 1) // LANES):
        tile = tiles[t]
        for lane in range(LANES):
            along[lane] = across[lane] = 0
        if hull == COMPLEX:
            for i in range(half):
                a, b = np.float32(dual[i]), np.float32(dual[i + half])
                for lane in range(LANES):
                    along[lane] += a * tile[i, lane] + b * tile[i + half, lane]
                    across[lane] += b * tile[i, lane] - a * tile[i + half, lane]
        else:
            for i in range(size):
                a = np.float32(dual[i])
                for lane in range(LANES):
                    along[lane] += a * tile[i, lane]
        first = np.int32(t * LANES)
        for lane in range(LANES):
            score = along[lane] * along[lane] + across[lane] * across[lane]
            score = np.float32(0) if hull == NONNEGATIVE and along[lane] < 0 else score
            leaders[lane] = first + np.int32(lane) if score > tops[lane] else leaders[lane]
            tops[lane] = max(score, tops[lane])
    for lane in range(LANES):
        tops[lane] = np.sqrt(tops[lane])


@compiled(boundscheck=False)
def enlist(
    vertices: Floats,
    leaders: Array,
    tops: Array,
    least: float,
    short: Floats,
    members: Ints,
    listed: int,
) -> int:
    """Add the leaders that reach beyond `least` to the short list. The oldest make room."""
    for lane in range(LANES):
        if tops[lane] > least:
            place = listed % len(members)
            members[place] = leaders[lane]
            for i in range(len(short)):
                short[i, place] = vertices[i, leaders[lane]]
            listed += 1
    return listed
