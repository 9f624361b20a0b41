"""The convex hull in three dimensions, as a graph to climb and as arcs of normals."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from crossbreed import compiled
from crossbreed.arrays import Floats, Ints
from crossbreed.problems.box.vectors import Vector, dot, row

_SAME_POINT = 1e-11  # An edge shorter than this share of the cloud has no reliable direction.
_LEVEL = 1e-15  # A slope below this is rounding.


class Graph(NamedTuple):
    """The hull for compiled code. The edges that leave vertex v are `first[v]:first[v + 1]`."""

    vertices: Floats
    first: Ints
    neighbors: Ints
    directions: Floats
    """The unit vector along each edge."""
    starts: Ints
    """A cube map, (6, cells, cells): the extreme vertex towards the middle of each cell."""


class Arcs(NamedTuple):
    """For each edge, the normals of the planes that touch the hull along it.

    They turn about `edges[i]` from `begins[i]` to `ends[i]`, through a right angle at most: a
    sharper edge is listed twice.
    """

    edges: Floats
    begins: Floats
    ends: Floats


def qhull(points: Floats) -> ConvexHull:
    """Qhull's hull, of points joggled in their last digits if it cannot do without."""
    try:
        return ConvexHull(points, qhull_options="Q12")
    except QhullError:
        return ConvexHull(points, qhull_options="QJ")


class Hull:
    """The hull of a solid cloud that lies along its principal axes."""

    def __init__(self, points: Floats) -> None:
        # Stretching keeps the hull's structure, and makes a thin plate as easy as a ball.
        stretch = 1 / np.ptp(points, axis=0)
        while True:
            hull = qhull(points * stretch)
            corners = hull.points[hull.simplices]
            sides = corners - np.roll(corners, 1, axis=1)
            short = np.einsum("tij,tij->ti", sides, sides) < _SAME_POINT**2
            if not short.any():
                break
            twins = np.maximum(hull.simplices, np.roll(hull.simplices, 1, axis=1))[short]
            points = points[np.setdiff1d(hull.vertices, twins)]
        used = np.bincount(hull.simplices.ravel(), minlength=len(points)) > 0
        self.vertices: Floats = points[used]
        self.triangles: Ints = (np.cumsum(used) - 1)[hull.simplices]
        self.normals: Floats = _normalized(hull.equations[:, :3] * stretch)
        self.volume = float(hull.volume / stretch.prod())
        self._across: Ints = hull.neighbors

    @cached_property
    def areas(self) -> Floats:
        """The area of each triangle."""
        a, b, c = self.vertices[self.triangles.T]
        return np.asarray(np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2)

    @cached_property
    def faces(self) -> Ints:
        """One triangle of each face, the largest faces first."""
        keys = self.normals.round(9) @ [1, np.pi, np.e**3]
        _, first, face = np.unique(keys, return_index=True, return_inverse=True)
        return first[np.argsort(-np.bincount(face, self.areas), kind="stable")]

    @cached_property
    def graph(self) -> Graph:
        tails, heads, _, _ = self._edges()
        tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        order = np.argsort(tails, kind="stable")
        tails, heads = tails[order], heads[order]
        first = np.searchsorted(tails, np.arange(len(self.vertices) + 1))
        directions = self.vertices[heads]
        directions -= self.vertices[tails]
        cells = 2 + math.isqrt(len(self.vertices)) // 2
        starts = np.empty((6, cells, cells), np.int64)
        starts[0::2] = self.vertices.argmax(axis=0)[:, None, None]
        starts[1::2] = self.vertices.argmin(axis=0)[:, None, None]
        graph = Graph(self.vertices, first, heads, _normalized(directions), starts)
        _fill_cube_map(graph)
        return graph

    @cached_property
    def arcs(self) -> Arcs:
        tails, heads, left, right = self._edges()
        creased = (self.normals[left] != self.normals[right]).any(axis=1)
        begins, ends = self.normals[left[creased]], self.normals[right[creased]]
        edges = _normalized(self.vertices[heads[creased]] - self.vertices[tails[creased]])
        sines = np.vecdot(np.cross(begins, ends), edges)
        edges[sines < 0] *= -1
        angles = np.arctan2(np.abs(sines), np.vecdot(begins, ends))
        sharp = angles > np.pi / 2
        half = angles[sharp, None] / 2
        middles = np.cos(half) * begins[sharp] + np.sin(half) * np.cross(edges, begins)[sharp]
        middles, last = _normalized(middles), ends[sharp]
        ends[sharp] = middles
        return Arcs(
            np.vstack([edges, edges[sharp]]), np.vstack([begins, middles]), np.vstack([ends, last])
        )

    def _edges(self) -> tuple[Ints, Ints, Ints, Ints]:
        """Each edge once: its two vertices, and the two triangles that meet there."""
        left, corner = np.nonzero(self._across > np.arange(len(self._across))[:, None])
        tails, heads = self.triangles[left, corner - 1], self.triangles[left, corner - 2]
        return tails, heads, left, self._across[left, corner]


def _normalized(vectors: Floats) -> Floats:
    """Scale each row to length 1, in place."""
    vectors /= np.sqrt(np.einsum("ij,ij->i", vectors, vectors))[:, None]
    return vectors


@compiled(boundscheck=False, _nrt=False, forceinline=True)
def _climb(graph: Graph, vertex: int, direction: Vector) -> int:
    """Follow the steepest edge until none rises. On a convex hull, that is the summit."""
    while True:
        steepest, ahead = _LEVEL, vertex
        for edge in range(graph.first[vertex], graph.first[vertex + 1]):
            slope = dot(row(graph.directions, edge), direction)
            if slope > steepest:
                steepest, ahead = slope, graph.neighbors[edge]
        if ahead == vertex:
            return vertex
        vertex = ahead


@compiled(boundscheck=False, _nrt=False, error_model="numpy", forceinline=True)
def extremes(graph: Graph, direction: Vector) -> tuple[int, int]:
    """The farthest vertex along a unit vector, and the farthest against it."""
    x, y, z = direction
    if abs(x) >= abs(y) and abs(x) >= abs(z):
        face, depth, u, v = 0, x, y, z
    elif abs(y) >= abs(z):
        face, depth, u, v = 2, y, z, x
    else:
        face, depth, u, v = 4, z, x, y
    half = 0.4999 * graph.starts.shape[1]
    i, j = int(half * (1 + u / depth)), int(half * (1 + v / depth))
    return (
        _climb(graph, graph.starts[face + (depth < 0), i, j], direction),
        _climb(graph, graph.starts[face + (depth > 0), i, j], (-x, -y, -z)),
    )


@compiled(boundscheck=False)
def _fill_cube_map(graph: Graph) -> None:
    cells = graph.starts.shape[1]
    for face in range(6):
        w = -1.0 if face % 2 else 1.0
        for i in range(cells):
            vertex = graph.starts[face, max(i - 1, 0), 0]
            for j in range(cells):
                u, v = w * ((2 * i + 1) / cells - 1), w * ((2 * j + 1) / cells - 1)
                direction = (w, u, v) if face < 2 else (v, w, u) if face < 4 else (u, v, w)
                vertex = graph.starts[face, i, j] = _climb(graph, vertex, direction)
