"""A quick bound on the gauge of a complex point, by iteratively reweighted least squares.

Of all c with x = sum of c_j v_j, that with the least sum of |c_j| ** 2 / w_j follows from one
linear system. Setting w to |c| and solving again lowers the sum of |c_j|. This gets near the
gauge several times sooner than the simplex method, which has to feel its way to each phase.
"""

import numpy as np

from crossbreed import compiled
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.jsr.bounds.shortlist import COMPLEX, LANES, lane_leaders

_ROUNDS, _STEPS = 16, 3


@compiled(boundscheck=False, fastmath=True, error_model="numpy")
def _solve(short: Floats, shares: Floats, point: Floats, factor: Array, dual: Floats) -> None:
    """Solve (sum of shares[j] v_j v_j*) dual = point, by Cholesky's method."""
    n = len(point) // 2
    for i in range(n):
        for k in range(i + 1):
            real, imaginary = 0.0, 0.0
            for j in range(len(shares)):
                a, b, c, d = short[i, j], short[i + n, j], short[k, j], short[k + n, j]
                real += shares[j] * (a * c + b * d)
                imaginary += shares[j] * (b * c - a * d)
            entry = complex(real, imaginary)
            for j in range(k):
                entry -= factor[i, j] * factor[k, j].conjugate()
            if k < i:
                factor[i, k] = entry * factor[k, k].real
            else:  # the diagonal is kept inverted
                factor[i, i] = 1 / np.sqrt(max(entry.real, 1e-14 * real + 1e-200))
    y = factor[n]
    for i in range(n):
        entry = complex(point[i], point[i + n])
        for j in range(i):
            entry -= factor[i, j] * y[j]
        y[i] = entry * factor[i, i].real
    for i in range(n - 1, -1, -1):
        y[i] *= factor[i, i].real
        for j in range(i):
            y[j] -= factor[i, j].conjugate() * y[i]
        dual[i], dual[i + n] = y[i].real, y[i].imag


@compiled(boundscheck=False, fastmath=True, error_model="numpy")
def _reweigh(short: Floats, shares: Floats, dual: Floats, weights: Floats, parts: Floats) -> float:
    """Write the combination that `dual` gives, and the next shares. Returns its cost."""
    n, cost, total = len(dual) // 2, 0.0, 0.0
    for j in range(len(shares)):
        parts[0, j] = parts[1, j] = 0.0
    for i in range(n):
        for j in range(len(shares)):
            parts[0, j] += dual[i] * short[i, j] + dual[i + n] * short[i + n, j]
            parts[1, j] += dual[i + n] * short[i, j] - dual[i] * short[i + n, j]
    for j in range(len(shares)):
        reach = np.sqrt(parts[0, j] ** 2 + parts[1, j] ** 2)
        weights[j, 0], weights[j, 1] = shares[j] * parts[0, j], shares[j] * parts[1, j]
        cost += shares[j] * reach
        shares[j] *= reach * reach  # twice the plain step, which halves their number
        total += shares[j]
    for j in range(len(shares)):
        shares[j] = shares[j] / (total + 1e-300) + 1e-12
    return cost


@compiled(boundscheck=False)
def _recruit(
    vertices: Floats,
    leaders: Array,
    tops: Array,
    least: float,
    short: Floats,
    basis: Ints,
    shares: Floats,
) -> None:
    """The vertices that reach furthest beyond `least` replace those of the least shares."""
    newcomer = 0.3 / len(shares)
    for _ in range(len(shares) // 2):
        lane, place, known = 0, 0, False
        for other in range(LANES):
            lane = other if tops[other] > tops[lane] else lane
        for j in range(len(shares)):
            place = j if shares[j] < shares[place] else place
            known |= basis[j] == leaders[lane]
        if tops[lane] <= least or shares[place] >= newcomer:
            return
        tops[lane] = 0
        if not known:
            basis[place], shares[place] = leaders[lane], newcomer
            for i in range(len(short)):
                short[i, place] = vertices[i, leaders[lane]]


@compiled(boundscheck=False)
def reweighted(
    vertices: Floats,
    count: int,
    point: Floats,
    level: float,
    tiles: Array,
    basis: Ints,
    weights: Floats,
) -> None:
    """Fill `basis` and `weights` with a combination, until it costs 1 or seems to be stuck."""
    size, terms = len(point), len(basis)
    short, shares, parts = np.empty((size, terms)), np.empty(terms), np.empty((2, terms))
    factor, dual = np.empty((size // 2 + 1, size // 2), np.complex128), point.copy()
    leaders, tops = np.zeros(LANES, np.int32), np.zeros(LANES, np.float32)
    for j in range(terms):
        basis[j], shares[j] = j, 0.1 / terms
        for i in range(size):
            short[i, j] = vertices[i, j]
    cost = 0.0
    for turn in range(_ROUNDS):
        lane_leaders(tiles, count, COMPLEX, dual, leaders, tops)
        _recruit(vertices, leaders, tops, cost, short, basis, shares)
        before = cost
        for _ in range(_STEPS):
            _solve(short, shares, point, factor, dual)
            cost = _reweigh(short, shares, dual, weights, parts)
            if cost <= 1:
                return
        if turn > 1 and 4 * (before - cost) < cost - (level if cost > level else 1.0):
            return
