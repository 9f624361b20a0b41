"""The classic heuristics: each proposes directions, about which calipers may then turn the box.

See Chang, "Heuristic optimization methods for three matrix problems", section 3.3.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Literal, cast

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Floats
from crossbreed.problems.box.cloud import principal_axes
from crossbreed.problems.box.hull import Hull
from crossbreed.problems.box.polish import BoxPart, best_in_plane, swept, turn_each
from crossbreed.problems.box.problem import BoundingBox


@cb.stored("box.directions")
@dataclass
class DirectionsState:
    given: cb.Population
    best: cb.Population
    batches: int = 0
    done: bool = False


class _Directions(BoxPart, cb.Method[DirectionsState], ABC):
    """Adds its `keep` best boxes to the population that it is given."""

    calipers: bool = field(default=True, kw_only=True)
    """Turn each box to its best angle about the proposed axis."""
    keep: cb.Count = field(default=1, kw_only=True)
    """How many of its best boxes it adds to the population."""

    @abstractmethod
    def frames(self, problem: BoundingBox, hull: Hull, batch: int) -> Floats | None:
        """One batch of frames, each to be turned about its first axis; None when all are out."""

    def start(self, run: cb.Run, population: cb.Population) -> DirectionsState:
        return DirectionsState(population, population[:0])

    def step(self, run: cb.Run, state: DirectionsState) -> DirectionsState:
        problem = cast("BoundingBox", run.problem)
        if problem.hull is None:
            return DirectionsState(state.given, best_in_plane(run, state.best), done=True)
        frames = self.frames(problem, problem.hull, state.batches)
        if frames is None:
            return DirectionsState(state.given, state.best, done=True)
        if self.calipers:
            found = swept(run, turn_each, frames, 1)
        else:
            found = run.assess(problem.candidates(frames))
        return DirectionsState(state.given, (state.best + found).best(self.keep), state.batches + 1)

    def finished(self, state: DirectionsState) -> bool:
        return state.done

    def population(self, run: cb.Run, state: DirectionsState) -> cb.Population:
        return state.given + state.best

    def default_stop(self, problem: cb.Problem) -> None:
        return None

    def needs(self, problem: cb.Problem) -> str | None:
        if not isinstance(problem, BoundingBox):
            return super().needs(problem)
        suits = problem.hull is not None or (self.calipers and problem.cloud.free <= 2)
        return None if suits else "a solid cloud in three dimensions, with no up-axis"

    def instead(self, problem: cb.Problem) -> str:
        return "Calipers" if isinstance(problem, BoundingBox) else "RandomSearch"


def _each_axis_first(frame: Floats) -> Floats:
    return np.stack([np.roll(frame, -shift, axis=0) for shift in range(3)])


def _along(directions: Floats, hints: Floats | None = None) -> Floats:
    """Frames with these first axes, and second axes as near to the `hints` as can be."""
    first = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    third = np.cross(first, np.eye(3)[abs(first).argmin(axis=1)] if hints is None else hints)
    third /= np.linalg.norm(third, axis=1, keepdims=True)
    return np.stack([first, np.cross(third, first), third], axis=1)


@cb.register("aabb")
class AxisAligned(_Directions):
    """The box along the coordinate axes."""

    calipers: bool = field(default=False, kw_only=True)

    def frames(self, problem: BoundingBox, hull: Hull, batch: int) -> Floats | None:
        return None if batch else _each_axis_first(problem.cloud.basis[:3, :3].T)

    def needs(self, problem: cb.Problem) -> str | None:
        if isinstance(problem, BoundingBox) and problem.cloud.dimension > 3:
            return "points in three dimensions"
        return super().needs(problem)


@cb.register
class PrincipalAxes(_Directions):
    """The box along the principal axes of the hull's vertices or, if `continuous`, its surface.

    Calipers turn it about the `axis` of least spread, of most spread, or about each.
    """

    axis: Literal["all", "min", "max"] = "all"
    """About which principal axis calipers turn the box: each, or that of least or most spread."""
    continuous: bool = False
    """Take the axes of the hull's surface, and not of its vertices."""

    def frames(self, problem: BoundingBox, hull: Hull, batch: int) -> Floats | None:
        if batch:
            return None
        spread = hull.vertices - hull.vertices.mean(axis=0)
        if self.continuous:  # the midpoints of a triangle's sides have its second moments
            corners, areas = hull.vertices[hull.triangles], np.repeat(hull.areas, 3)
            middles = ((corners + np.roll(corners, 1, axis=1)) / 2).reshape(-1, 3)
            spread = (middles - areas @ middles / areas.sum()) * np.sqrt(areas)[:, None]
        rows = {"all": [0, 1, 2], "max": [0], "min": [2]}[self.axis]
        return _each_axis_first(principal_axes(spread))[rows]


@cb.register("all-pairs")
class AllPairs(_Directions):
    """An axis through each pair of the hull's vertices."""

    def frames(self, problem: BoundingBox, hull: Hull, batch: int) -> Floats | None:
        others = hull.vertices[batch + 1 :]
        return _along(others - hull.vertices[batch]) if len(others) else None


@cb.register("korsawe")
class FaceFlush(_Directions):
    """Korsawe's search: a face of the box on each face of the hull, or on its `count` largest."""

    count: cb.Count | None = None
    """Try only so many of the largest faces. By default, all."""

    def frames(self, problem: BoundingBox, hull: Hull, batch: int) -> Floats | None:
        faces = hull.faces[: self.count][2000 * batch : 2000 * (batch + 1)]
        a, b, _ = hull.vertices[hull.triangles[faces].T]
        return _along(hull.normals[faces], b - a) if len(faces) else None


@cb.register("korsawe-edges")
class EdgeFlush(_Directions):
    """Korsawe's slower searches: an axis of the box along each edge of the hull."""

    pairs: bool = False
    """Instead, a face of the box parallel to each pair of edges."""

    def frames(self, problem: BoundingBox, hull: Hull, batch: int) -> Floats | None:
        edges = hull.arcs.edges
        if not self.pairs:
            some = edges[2000 * batch : 2000 * (batch + 1)]
            return _along(some) if len(some) else None
        if batch >= len(edges):
            return None
        normals = np.cross(edges[batch], edges[batch + 1 :])
        return _along(np.vstack([edges[batch], normals[np.linalg.norm(normals, axis=1) > 1e-9]]))


@cb.register("grid")
class GridSearch(_Directions):
    """Barequet and Har-Peled's search: axes through the points of a grid on a rough box.

    The rough box lies along a long chord of the hull, and along one of its shadow.
    """

    size: cb.Count = 5
    """The grid reaches so many steps from the origin."""

    def frames(self, problem: BoundingBox, hull: Hull, batch: int) -> Floats | None:
        if batch > self.size:
            return None
        rough = rough_frame(hull.vertices)
        steps = np.mgrid[batch : batch + 1, -self.size : self.size + 1, -self.size : self.size + 1]
        steps = steps.reshape(3, -1).T
        sides = rough * np.ptp(hull.vertices @ rough.T, axis=0)[:, None]
        return _along(steps[np.gcd.reduce(steps, axis=1) == 1] @ sides)


def rough_frame(points: Floats) -> Floats:
    """The axes of a box that is within a constant factor of the smallest."""
    chord = _long_chord(points)
    shadow = points - np.outer(points @ chord, chord) / (chord @ chord)
    return np.asarray(_along(chord[None], _long_chord(shadow)[None])[0])


def _long_chord(points: Floats) -> Floats:
    """At least ``1 / sqrt(3)`` of the diameter."""
    chords = points[points.argmax(axis=0)] - points[points.argmin(axis=0)]
    return np.asarray(chords[np.linalg.norm(chords, axis=1).argmax()])
