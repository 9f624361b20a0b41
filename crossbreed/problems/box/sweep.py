"""The best box along a curve of frames. Calipers, the polish and the exact method all use it.

On a curve, the first axis points along `(1 - t) a + t b` and the second along `(1 - t) p + t q`,
for t from 0 to 1. That describes a turn about a fixed axis, and also O'Rourke's motion, in which
two adjacent faces each stay flush with an edge of the hull.

While the same six vertices touch the box, its volume is a ratio of two quartics in t. Elsewhere
the ratio is still a lower bound, because those vertices are still in the box. So an interval is
dropped when the ratio's Bernstein coefficients show that it cannot beat the best box. Otherwise
it is cut where another edge comes flush, or, between two such events, in half.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from crossbreed import compiled
from crossbreed.arrays import Floats, Ints
from crossbreed.problems.box.hull import Graph, extremes
from crossbreed.problems.box.vectors import Vector, combine, cross, dot, reject, row, scale, unit

Curve: TypeAlias = tuple[Vector, Vector, Vector, Vector]
Axes: TypeAlias = tuple[Vector, Vector, Vector]
Linear: TypeAlias = tuple[float, float]

_ROUNDING = 2e-15
_NARROWEST = 1e-15
_DEEPEST = 700  # A cut takes off a twentieth or more, and 0.95 ** 700 < _NARROWEST.


class Search(NamedTuple):
    """What sweeps share: the best box so far, the work that they may do, and scratch space."""

    surface: bool
    frame: Floats
    value: Floats
    allowance: Ints
    """How many more boxes may be measured. Each counts as an evaluation."""
    touching: Ints
    pending: Floats


def new_search(surface: bool, allowance: int) -> Search:
    value, touching = np.full(1, np.inf), np.zeros((3, 2), np.int64)
    return Search(surface, np.eye(3), value, np.array([allowance]), touching, np.empty(_DEEPEST))


@compiled(boundscheck=False, _nrt=False, forceinline=True)
def _span(graph: Graph, search: Search, axis: int) -> Vector:
    """From the vertex that touches one face of the box to the one on the opposite face."""
    top, bottom = search.touching[axis, 0], search.touching[axis, 1]
    return combine(1.0, row(graph.vertices, top), -1.0, row(graph.vertices, bottom))


@compiled(boundscheck=False, _nrt=False, error_model="numpy")
def visit(graph: Graph, search: Search, first: Vector, second: Vector) -> float:
    """Measure the box with these two axes and keep it if it is the best. Return its rounding."""
    if search.allowance[0] <= 0:
        return 0.0
    search.allowance[0] -= 1
    first, second = unit(first), unit(second)
    axes = first, second, cross(first, second)
    volume, faces, rounding = 1.0, 0.0, 0.0
    for axis in range(3):
        n = axes[axis]
        search.touching[axis, 0], search.touching[axis, 1] = extremes(graph, n)
        d = _span(graph, search, axis)
        extent = dot(d, n)
        volume, faces = volume * extent, faces * extent + volume
        rounding += (abs(d[0] * n[0]) + abs(d[1] * n[1]) + abs(d[2] * n[2])) / extent
    value = 2 * faces if search.surface else volume
    if value < search.value[0]:
        search.value[0] = value
        for axis in range(3):
            search.frame[axis, 0], search.frame[axis, 1], search.frame[axis, 2] = axes[axis]
    return _ROUNDING * rounding


@compiled(boundscheck=False)
def _at(curve: Curve, t: float) -> tuple[Vector, Vector]:
    a, b, p, q = curve
    return combine(1 - t, a, t, b), combine(1 - t, p, t, q)


# Polynomials below are homogeneous in (1 - t, t). They multiply as ordinary ones do, and one
# whose coefficients are all positive is positive from t = 0 to 1.


@compiled(boundscheck=False)
def _quadratic(f: Linear, g: Linear) -> Vector:
    return f[0] * g[0], f[0] * g[1] + f[1] * g[0], f[1] * g[1]


@compiled(boundscheck=False)
def _quartic(f: Vector, g: Vector) -> tuple[float, float, float, float, float]:
    middle = f[0] * g[2] + f[1] * g[1] + f[2] * g[0]
    return f[0] * g[0], f[0] * g[1] + f[1] * g[0], middle, f[1] * g[2] + f[2] * g[1], f[2] * g[2]


@compiled(boundscheck=False)
def _third_axis(curve: Curve) -> Axes:
    """The coefficients of the third axis, which is quadratic in t."""
    a, b, p, q = curve
    return cross(a, p), combine(1.0, cross(a, q), 1.0, cross(b, p)), cross(b, q)


@compiled(boundscheck=False, _nrt=False, forceinline=True)
def _may_beat(graph: Graph, search: Search, curve: Curve, level: float) -> bool:
    """Whether a box around the six touching vertices alone may get below `level` on the curve."""
    a, b, p, q = curve
    d1, d2, d3 = _span(graph, search, 0), _span(graph, search, 1), _span(graph, search, 2)
    third = _third_axis(curve)
    extent1, extent2 = (dot(d1, a), dot(d1, b)), (dot(d2, p), dot(d2, q))
    extent3 = dot(d3, third[0]), dot(d3, third[1]), dot(d3, third[2])
    below = _quartic((dot(a, a), 2 * dot(a, b), dot(b, b)), (dot(p, p), 2 * dot(p, q), dot(q, q)))
    if search.surface:
        # The surface also has the lengths of the two axes on top. Their shadows are shorter.
        m, n = unit(combine(1.0, a, 1.0, b)), unit(combine(1.0, p, 1.0, q))
        length1, length2 = (dot(m, a), dot(m, b)), (dot(n, p), dot(n, q))
        girth = combine(2.0, _quadratic(extent1, length2), 2.0, _quadratic(extent2, length1))
        above = _quartic(girth, extent3)
        lids = _quartic(scale(2.0, _quadratic(extent1, extent2)), _quadratic(length1, length2))
    else:
        above, lids = _quartic(_quadratic(extent1, extent2), extent3), (0.0, 0.0, 0.0, 0.0, 0.0)
    dips = False
    for k in range(5):
        dips |= above[k] + lids[k] < level * below[k]
    return dips


@compiled(boundscheck=False, _nrt=False, error_model="numpy", forceinline=True)
def _nearest_event(graph: Graph, search: Search, curve: Curve) -> float:
    """The t nearest to 1/2 at which an edge at a touching vertex comes flush; else 1/2."""
    a, b, p, q = curve
    axes = (a, combine(1.0, a, 1.0, b), b), (p, combine(1.0, p, 1.0, q), q), _third_axis(curve)
    nearest = 0.45
    for axis in range(3):
        begin, between, end = axes[axis]
        noise = 1e-14 * math.sqrt(dot(between, between))
        for side in range(2):
            vertex = search.touching[axis, side]
            for edge in range(graph.first[vertex], graph.first[vertex + 1]):
                direction = row(graph.directions, edge)
                c0, c1, c2 = dot(direction, begin), dot(direction, between), dot(direction, end)
                height, slope, bend = (c0 + c1 + c2) / 4, c2 - c0, c0 - c1 + c2
                discriminant = slope * slope - 4 * height * bend
                if abs(slope) > noise and discriminant >= 0:
                    root = -2 * height / (slope + math.copysign(math.sqrt(discriminant), slope))
                    if abs(root) < abs(nearest):
                        nearest = root
    return 0.5 if nearest == 0.45 else 0.5 + nearest


@compiled(boundscheck=False, _nrt=False)
def sweep(graph: Graph, search: Search, curve: Curve) -> None:
    """Give `search` the best box on the curve, if it has none as good."""
    low, depth, whole = 0.0, 0, True
    search.pending[0] = 1.0
    while depth >= 0 and search.allowance[0] > 0:
        high = search.pending[depth]
        (a, p), (b, q) = _at(curve, low), _at(curve, high)
        first, second = _at(curve, (low + high) / 2)
        rounding = visit(graph, search, first, second)
        level = search.value[0] * (1 - rounding)
        if high - low < _NARROWEST or not _may_beat(graph, search, (a, b, p, q), level):
            low, depth = high, depth - 1
            continue
        share = _nearest_event(graph, search, (a, b, p, q))
        depth += 1
        search.pending[depth] = low + share * (high - low)
        if share != 0.5:
            first, second = _at(curve, search.pending[depth])
            visit(graph, search, first, second)
        if whole:
            visit(graph, search, a, p)
            visit(graph, search, b, q)
            whole = False


@compiled(boundscheck=False, _nrt=False)
def turn(graph: Graph, search: Search, axis: Vector) -> None:
    """Rotating calipers: sweep a quarter turn about a unit vector, which meets every box on it."""
    a = unit(cross(axis, (1.0, 0.0, 0.0) if abs(axis[0]) < 0.6 else (0.0, 1.0, 0.0)))
    sweep(graph, search, (a, cross(axis, a), axis, axis))


@compiled(boundscheck=False, _nrt=False)
def roll(graph: Graph, search: Search, a: Vector, b: Vector, edge: Vector) -> None:
    """Sweep the first axis from `a` to `b`, with the second face parallel to `edge`."""
    # Where an axis is almost along the edge, the cross product alone is not orthogonal to it.
    p, q = reject(cross(a, edge), unit(a)), reject(cross(b, edge), unit(b))
    if min(dot(p, p), dot(q, q)) > 1e-28 and dot(p, q) > -0.5 * math.sqrt(dot(p, p) * dot(q, q)):
        sweep(graph, search, (a, b, p, q))
