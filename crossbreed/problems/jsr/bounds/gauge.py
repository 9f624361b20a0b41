"""Is a point inside a polytope that is known by its vertices? A simplex method decides.

The gauge of x is the least sum of |c_j| with x = sum of c_j v_j. A proof needs this for up to
millions of points, nearly always just to tell it from 1, so the method stops as soon as its
primal or dual bound decides. It also prices complex phases in closed form, which a
linear-programming library cannot.

Vertices are the columns of a real array, and the first n are the unit vectors. A complex vector
is its real part above its imaginary part. Among many vertices, the method pivots on a short list
of them, and only now and then looks through all for more (see `shortlist`).
"""

import numpy as np

from crossbreed import compiled
from crossbreed.arrays import Floats, Ints
from crossbreed.problems.jsr.bounds.reweighting import reweighted
from crossbreed.problems.jsr.bounds.shortlist import (
    COMPLEX,
    LANES,
    NONNEGATIVE,
    enlist,
    lane_leaders,
)

_FEW = 384  # vertices on the short list
_ROUGH = 0.003  # how far above the gauge reweighting may stop
_SLACK = -1  # in a basis: a step down along one axis, which is free in a nonnegative hull


@compiled(boundscheck=False, fastmath=True)
def _price(
    vertices: Floats, count: int, hull: int, dual: Floats, scores: Floats
) -> tuple[int, float, float, float]:
    """The vertex and phase (cosine, sine) that reach furthest along `dual`, and how far."""
    size = len(dual)
    half = size // 2
    along, across = scores[0], scores[1]
    for j in range(count):
        along[j] = across[j] = 0.0
    for i in range(size):
        row, factor = vertices[i], dual[i]
        for j in range(count):
            along[j] += factor * row[j]
        if hull == COMPLEX:
            factor = dual[i + half] if i < half else -dual[i - half]
            for j in range(count):
                across[j] += factor * row[j]
    best, top = 0, 0.0
    for j in range(count):
        score = along[j] if hull == NONNEGATIVE else along[j] ** 2 + across[j] ** 2
        if score > top:
            best, top = j, score
    if hull == NONNEGATIVE or top == 0.0:
        return best, 1.0, 0.0, top
    reach = np.sqrt(top)
    return best, along[best] / reach, across[best] / reach, reach


@compiled(boundscheck=False)
def _add_vertex(vertices: Floats, j: int, real: float, imaginary: float, total: Floats) -> None:
    """total += (real + i * imaginary) * vertex j."""
    half = len(total) // 2
    for i in range(len(total)):
        total[i] += real * vertices[i, j]
        if imaginary != 0.0:
            total[i] += imaginary * (-vertices[i + half, j] if i < half else vertices[i - half, j])


@compiled(boundscheck=False)
def _cost(vertices: Floats, hull: int, point: Floats, basis: Ints, weights: Floats) -> float:
    """The bound on the gauge that these weights give, with unit vectors for what they miss."""
    rest = point.copy()
    cost = 0.0
    for k in range(len(basis)):
        if weights[k, 0] != 0.0 or weights[k, 1] != 0.0:
            _add_vertex(vertices, basis[k], -weights[k, 0], -weights[k, 1], rest)
            cost += np.sqrt(weights[k, 0] ** 2 + weights[k, 1] ** 2)
    for value in rest:
        cost += max(value, 0.0) if hull == NONNEGATIVE else abs(value)
    return cost


@compiled(boundscheck=False, fastmath=True)
def _one_vertex(
    vertices: Floats, count: int, hull: int, point: Floats, scores: Floats
) -> tuple[int, float, float]:
    """The vertex and weight that best stand for the point alone, as when a cycle closes."""
    size = len(point)
    if hull != NONNEGATIVE:
        _price(vertices, count, hull, point, scores)
    else:
        for j in range(count):
            scores[0, j] = 0.0
        for i in range(size):
            for j in range(count):
                scores[0, j] = max(scores[0, j], point[i] / (vertices[i, j] + 1e-100))
    best, top = 0, -1e300
    for j in range(count):
        if hull == NONNEGATIVE:
            fit = -scores[0, j]
        else:
            fit = (scores[0, j] ** 2 + scores[1, j] ** 2) / scores[2, j]
        if fit >= top:
            best, top = j, fit
    if hull == NONNEGATIVE:
        return best, scores[0, best], 0.0
    return best, scores[0, best] / scores[2, best], scores[1, best] / scores[2, best]


@compiled(boundscheck=False, fastmath=True)
def _pivot(inverse: Floats, amounts: Floats, column: Floats, direction: Floats) -> int:
    """Bring a column into the basis. Returns the position that it takes, or -1 if none can."""
    size = len(amounts)
    leaving, step = -1, 1e300
    for i in range(size):
        total = 0.0
        for k in range(size):
            total += inverse[i, k] * column[k]
        direction[i] = total
        # The small addition breaks ties in favour of large pivots.
        if total > 1e-9 and (amounts[i] + 1e-14) / total < step:
            leaving, step = i, (amounts[i] + 1e-14) / total
    if leaving < 0:
        return leaving
    amounts[leaving] /= direction[leaving]
    for k in range(size):
        inverse[leaving, k] /= direction[leaving]
    for i in range(size):
        if i != leaving:
            amounts[i] = max(amounts[i] - direction[i] * amounts[leaving], 0.0)
            for k in range(size):
                inverse[i, k] -= direction[i] * inverse[leaving, k]
    return leaving


@compiled(boundscheck=False)
def _decided(cost: float, reach: float, level: float) -> bool:
    """Whether a gauge between cost / reach and cost is known well enough."""
    near_enough = cost <= level and reach - 1 < (cost - 1) / 8
    return cost > level * reach or reach <= 1 + 1e-12 or near_enough


@compiled(boundscheck=False)
def _simplex(
    vertices: Floats,
    count: int,
    hull: int,
    point: Floats,
    level: float,
    scores: Floats,
    tiles: Floats,
    basis: Ints,
    weights: Floats,
) -> None:
    """Fill `basis` and `weights` with a combination good enough to compare with 1 and `level`."""
    size = len(point)
    n = size // 2 if hull == COMPLEX else size
    inverse = np.empty((size, size))
    amounts, dual, column, direction = point.copy(), point.copy(), point.copy(), point.copy()
    for i in range(size):
        sign = -1.0 if point[i] < 0 else 1.0
        for k in range(size):
            inverse[i, k] = sign if k == i else 0.0
        basis[i], amounts[i] = i % n, abs(point[i])
        weights[i, 0], weights[i, 1] = (sign, 0.0) if i < n else (0.0, sign)
    sifting, listed, enough = count > _FEW, 0, 0.0
    short, members = np.empty((size, _FEW * sifting)), np.empty(_FEW * sifting, np.int64)
    leaders, tops = np.zeros(LANES, np.int32), np.zeros(LANES, np.float32)
    if sifting:
        lane_leaders(tiles, count, hull, point, leaders, tops)
        listed = enlist(vertices, leaders, tops, 0.0, short, members, listed)
    for _ in range(100 + 30 * size):
        cost = 0.0
        for k in range(size):
            dual[k] = column[k] = 0.0
        for i in range(size):
            if basis[i] != _SLACK:
                cost += amounts[i]
                for k in range(size):
                    dual[k] += inverse[i, k]
        if cost <= 1.0:
            break
        lowest = 0
        for k in range(size):
            lowest = k if dual[k] < dual[lowest] else lowest
        if hull == NONNEGATIVE and dual[lowest] < -1e-12:
            entering, cosine, sine = _SLACK, 0.0, 0.0
            column[lowest] = -1.0
        else:
            if sifting:
                entering, cosine, sine, reach = _price(short, min(listed, _FEW), hull, dual, scores)
                if reach < enough or _decided(cost, reach, level):
                    lane_leaders(tiles, count, hull, dual, leaders, tops)
                    listed = enlist(
                        vertices, leaders, tops, reach * (1 - 1e-6), short, members, listed
                    )
                    entering, cosine, sine, reach = _price(
                        short, min(listed, _FEW), hull, dual, scores
                    )
                    enough = 1 + (reach - 1) / 4
                entering = members[entering]
            else:
                entering, cosine, sine, reach = _price(vertices, count, hull, dual, scores)
            if _decided(cost, reach, level):
                break
            _add_vertex(vertices, entering, cosine, sine, column)
        leaving = _pivot(inverse, amounts, column, direction)
        if leaving < 0:
            break
        basis[leaving], weights[leaving, 0], weights[leaving, 1] = entering, cosine, sine
    for i in range(size):
        basis[i] = max(basis[i], 0)
        weights[i, 0] *= amounts[i]
        weights[i, 1] *= amounts[i]


@compiled(boundscheck=False)
def absorb(
    vertices: Floats,
    count: int,
    hull: int,
    points: Floats,
    level: float,
    scores: Floats,
    tiles: Floats,
    bases: Ints,
    weights: Floats,
    gauges: Floats,
) -> int:
    """Measure each point in turn, and make it a vertex if its gauge is above `level`.

    Writes each point's combination (`bases` and `weights`, zero on entry) and its gauge, or -1
    for a new vertex. A complex vertex is followed by its conjugate. Rows 0 and 1 of `scores` are
    scratch space, and row 2 keeps the vertices' squared lengths. Returns the number of columns.
    """
    size = points.shape[1]
    for p in range(len(points)):
        point, basis, weight = points[p], bases[p], weights[p]
        basis[0], weight[0, 0], weight[0, 1] = _one_vertex(vertices, count, hull, point, scores)
        gauges[p] = _cost(vertices, hull, point, basis, weight)
        doubtful = gauges[p] > 1 + 1e-10
        if doubtful and hull == COMPLEX and count > max(len(basis), _FEW // 2):
            reweighted(vertices, count, point, level, tiles, basis, weight)
            gauges[p] = _cost(vertices, hull, point, basis, weight)
            doubtful = not (gauges[p] <= level or 1 + _ROUGH < gauges[p] < 100)
        if doubtful:
            weight[:] = 0
            _simplex(vertices, count, hull, point, level, scores, tiles, basis, weight)
            gauges[p] = _cost(vertices, hull, point, basis, weight)
        if gauges[p] <= level:
            continue
        for k in range(len(basis)):
            basis[k], weight[k, 0], weight[k, 1] = count, 1.0 if k == 0 else 0.0, 0.0
        gauges[p] = -1.0
        for copy in range(2 if hull == COMPLEX else 1):
            scores[2, count] = 0.0
            for i in range(size):
                vertices[i, count] = -point[i] if copy and 2 * i >= size else point[i]
                tiles[count // LANES, i, count % LANES] = vertices[i, count]
                scores[2, count] += point[i] ** 2
            count += 1
    return count
