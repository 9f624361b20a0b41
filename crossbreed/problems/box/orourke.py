"""O'Rourke's enumeration: every box with two adjacent faces flush with edges of the hull."""

from crossbreed import compiled
from crossbreed.problems.box.hull import Arcs, Graph
from crossbreed.problems.box.sweep import Search, roll, turn
from crossbreed.problems.box.vectors import combine, cross, dot, row

_MARGIN = 1e-12  # Arcs are taken this much longer, so that rounding loses no end of one.
_SQUARE = 1e-12  # The cosine below which two edges are at a right angle.
_STEEP = 1e-2  # Below this cosine, one face can swing while the other hardly moves.


@compiled(boundscheck=False, error_model="numpy")
def _clip(low: float, high: float, begin: float, end: float) -> tuple[float, float]:
    """The part of [low, high] where a linear function, given at 0 and 1, is not negative."""
    begin, end = begin + _MARGIN, end + _MARGIN
    if begin < 0 and end < 0:
        return 1.0, 0.0
    if begin < 0:
        return max(low, begin / (begin - end)), high
    if end < 0:
        return low, min(high, begin / (begin - end))
    return low, high


@compiled(boundscheck=False, _nrt=False)
def sweep_pairs(graph: Graph, search: Search, arcs: Arcs, i: int) -> None:
    """Sweep the boxes that are flush with edge i and with another, but for earlier pairs."""
    edge, a, b = row(arcs.edges, i), row(arcs.begins, i), row(arcs.ends, i)
    turned = False
    for j in range(len(arcs.edges)):
        c, d = row(arcs.begins, j), row(arcs.ends, j)
        ac, ad, bc, bd = dot(a, c), dot(a, d), dot(b, c), dot(b, d)
        if min(ac, ad, bc, bd) > _MARGIN or max(ac, ad, bc, bd) < -_MARGIN:
            continue  # No normal of one edge is orthogonal to a normal of the other.
        other = row(arcs.edges, j)
        cosine = abs(dot(edge, other))
        if j < i and cosine > _STEEP:
            continue
        after_c, before_d = cross(other, c), cross(d, other)
        if cosine < _SQUARE:
            # The second face can only be normal to edge i, so the box turns about that edge.
            if not turned and dot(edge, after_c) * dot(edge, before_d) > -_MARGIN:
                turn(graph, search, edge)
                turned = True
            continue
        p, q = cross(a, other), cross(b, other)
        for sign in (1.0, -1.0):
            low, high = _clip(0.0, 1.0, sign * dot(p, after_c), sign * dot(q, after_c))
            low, high = _clip(low, high, sign * dot(p, before_d), sign * dot(q, before_d))
            if low <= high:
                begin, end = combine(1 - low, a, low, b), combine(1 - high, a, high, b)
                roll(graph, search, begin, end, other)
