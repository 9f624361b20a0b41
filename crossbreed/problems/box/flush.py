"""Local descent on the hull, from one set of flush edges to the next."""

from crossbreed import compiled
from crossbreed.arrays import Floats, Ints
from crossbreed.problems.box.hull import Graph, extremes
from crossbreed.problems.box.sweep import Search, roll, turn
from crossbreed.problems.box.vectors import Vector, combine, cross, dot, reject, row, unit

_FLUSH = 1e-11  # The slope below which an edge lies in a face of the box.
_REACH = 0.25  # The tangent of the angle that one roll covers on each side.
_PARALLEL = 1 - 1e-14


@compiled(boundscheck=False, _nrt=False)
def _flush_edges(graph: Graph, normal: Vector, found: Floats, queue: Ints) -> int:
    """List the directions of the edges in the two faces with this normal. Return their number."""
    queue[0], queue[1] = extremes(graph, normal)
    count, done, queued = 0, 0, 2
    while done < queued:
        vertex = queue[done]
        done += 1
        for edge in range(graph.first[vertex], graph.first[vertex + 1]):
            direction = row(graph.directions, edge)
            if abs(dot(direction, normal)) > _FLUSH:
                continue
            new_direction, new_vertex = count < len(found), queued < len(queue)
            for k in range(count):
                new_direction &= abs(dot(row(found, k), direction)) < _PARALLEL
            for k in range(queued):
                new_vertex &= queue[k] != graph.neighbors[edge]
            if new_direction:
                found[count, 0], found[count, 1], found[count, 2] = direction
                count += 1
            if new_vertex:
                queue[queued] = graph.neighbors[edge]
                queued += 1
    return count


@compiled(boundscheck=False, _nrt=False)
def _roll_nearby(
    graph: Graph, search: Search, n1: Vector, e1: Vector, n2: Vector, e2: Vector
) -> None:
    """Roll both ways from a box whose faces n1 and n2 are flush with the edges e1 and e2."""
    if abs(dot(n1, e2)) > abs(dot(n2, e1)):  # Lead with the face that has to move the most.
        n1, e1, e2 = n2, e2, e1
    n1 = reject(n1, e1)
    ahead = cross(e1, n1)
    roll(graph, search, n1, combine(1.0, n1, _REACH, ahead), e2)
    roll(graph, search, n1, combine(1.0, n1, -_REACH, ahead), e2)


@compiled(boundscheck=False, _nrt=False)
def descend(
    graph: Graph, search: Search, edges: Floats, queue: Ints, rounds: int, known: Floats
) -> None:
    """Improve the search's box until no turn about an axis, and no roll on two flush edges, can.

    These are the creases of the objective, so a box that none improves is a local minimum.
    It gives up after so many `rounds`, or on meeting the value of a `known` box, which is then
    that box or one of its 24 symmetric twins. `edges`, (3, most, 3), and `queue` are scratch space.
    """
    for _ in range(rounds):
        before = search.value[0]
        for value in known:
            if abs(value - before) <= 1e-13 * before:
                return
        u, v, w = axes = row(search.frame, 0), row(search.frame, 1), row(search.frame, 2)
        counts = (
            _flush_edges(graph, u, edges[0], queue),
            _flush_edges(graph, v, edges[1], queue),
            _flush_edges(graph, w, edges[2], queue),
        )
        for i in range(3):
            j = (i + 1) % 3
            for k in range(counts[i]):
                for m in range(counts[j]):
                    _roll_nearby(
                        graph, search, axes[i], row(edges[i], k), axes[j], row(edges[j], m)
                    )
        if search.value[0] >= before * (1 - 1e-14):
            for i in range(3):
                turn(graph, search, unit(axes[i]))
        if search.value[0] >= before * (1 - 1e-14):
            return
