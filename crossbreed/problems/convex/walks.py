"""Random walks that leave the density ``exp(-cost @ x / temperature)`` on a body unchanged."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Rng
from crossbreed.problems.convex import kernels
from crossbreed.problems.convex.bodies import Body
from crossbreed.problems.convex.errors import UnboundedError
from crossbreed.problems.convex.spectrahedron import Spectrahedron


@dataclass
class Ground:
    """Where and how walkers move."""

    body: Body
    cost: Floats
    temperature: float
    cloud: Floats
    """Points whose spread shows the shape of the density."""
    rng: Rng
    lowest: Floats
    """The point of least cost that a walker has seen on the boundary."""

    @property
    def polytope(self) -> Spectrahedron | None:
        """The body, if it has only linear inequalities and so compiled walks."""
        body = self.body
        return body if isinstance(body, Spectrahedron) and not body.stacks else None

    @property
    def spread(self) -> float:
        """The cloud's root-mean-square distance from its centre."""
        return float(np.sqrt(self.cloud.var(axis=0).sum()))

    def note(self, points: Floats) -> None:
        if len(points) and (costs := points @ self.cost).min() < self.lowest @ self.cost:
            self.lowest[:] = points[costs.argmin()]


class RandomWalk(cb.Neighborhood, ABC):
    """As a neighbourhood, a move is the point that a short walk ends at."""

    temperature: cb.Positive | None = field(default=None, kw_only=True)
    """For its use as a neighbourhood: Boltzmann's form. By default, the walk is uniform."""

    @abstractmethod
    def advance(self, ground: Ground, points: Floats) -> None:
        """Move each of the points, in place, far enough to forget much of where it was."""

    def sample(self, run: cb.Run, walker: cb.Walker, count: int) -> Array:
        problem: Any = run.problem
        points, heat = np.tile(walker.x, (count, 1)), self.temperature or math.inf
        cloud = problem.encoding.cloud
        self.advance(
            Ground(problem.body, problem.cost, heat, cloud, run.rng, walker.x.copy()), points
        )
        return points

    def apply(self, x: Array, cache: Any, move: Any) -> None:
        x[:] = move

    def needs(self, problem: cb.Problem) -> str | None:
        return None if isinstance(getattr(problem, "body", 0), Body) else "a LinearProgram problem"


@cb.register
class HitAndRun(RandomWalk):
    """Draw a line through the point, and then a point on the line's chord."""

    directions: Literal["random", "coordinate", "covariance", "sampled"] = "coordinate"
    """Uniform, along an axis, shaped like the walkers' spread, or between two walkers."""
    steps: cb.Count | None = None
    """How many lines a walker follows at a time. By default, four times the dimension, and ten
    more."""

    def advance(self, ground: Ground, points: Floats) -> None:
        (count, d), rng = points.shape, ground.rng
        steps, polytope = self.steps or 4 * d + 10, ground.polytope
        if polytope is not None:  # lines from a fixed set make a step cost one pass over the facets
            lines = np.eye(d) if self.directions == "coordinate" else self._draw(ground, 8 * d + 50)
            draws = rng.integers(len(lines), size=(count, steps)), rng.random((count, steps))
            tables = polytope.b - points @ polytope.A.T, lines, lines @ polytope.A.T
            kernels.hit_and_run(
                points, *tables, *draws, ground.cost, ground.temperature, ground.lowest
            )
            return
        for _ in range(steps):
            lines = self._draw(ground, count)
            low, high = ground.body.chords(points, lines)
            _check_chords(low, high)
            slopes = lines @ ground.cost
            ground.note(points + np.where(slopes > 0, low, high)[:, None] * lines)
            shares = rng.random(len(points))
            lengths = kernels.truncated_exponentials(low, high, slopes / ground.temperature, shares)
            points += lengths[:, None] * lines

    def _draw(self, ground: Ground, count: int) -> Floats:
        rng, cloud, d = ground.rng, ground.cloud, ground.body.dimension
        if self.directions == "coordinate":
            return np.asarray(np.eye(d)[rng.integers(d, size=count)])
        lines = rng.standard_normal((count, d))
        if self.directions == "random":
            return lines
        if self.directions == "covariance":
            root = np.linalg.qr(cloud - cloud.mean(axis=0), mode="r")
            shaped = rng.standard_normal((count, len(root))) @ root
        else:
            shaped = np.subtract(*cloud[rng.integers(len(cloud), size=(2, count))])
        return np.asarray(shaped + 1e-6 * (cloud.std() or 1.0) * lines)  # never zero, nor flat


@cb.register
class Billiard(RandomWalk):
    """Roll in a random direction for a random length, and bounce off the boundary.

    Under a temperature, it also bounces off the cost's level sets at random heights. See Polyak and
    Gryazina, "Billiard walk: a new sampling algorithm for control and optimization".
    """

    length: cb.Positive = 8.0
    """The longest roll, over the walkers' root-mean-square distance from their centre."""

    def advance(self, ground: Ground, points: Floats) -> None:
        (count, d), rng, start = points.shape, ground.rng, points.copy()
        velocities = rng.standard_normal((count, d))
        velocities /= np.linalg.norm(velocities, axis=1, keepdims=True)
        left = np.asarray(rng.random(count) * (self.length * ground.spread))
        most, cost, heat = 20 * d + 100, ground.cost, ground.temperature
        if (polytope := ground.polytope) is not None:
            normals = np.vstack([polytope.A, cost])
            slacks = np.append(polytope.b, np.inf) - points @ normals.T
            tables = slacks, velocities @ normals.T, normals, normals @ normals.T
            kernels.billiard(points, velocities, left, *tables, heat, most, ground.lowest, rng)
        else:
            roll(ground, points, velocities, left, most)
        points[left > 0] = start[left > 0]  # a walker that is caught in a corner does not move

    def needs(self, problem: Any) -> str | None:
        return super().needs(problem) or (None if problem.body.has_normals else "a body's normals")

    def instead(self, problem: cb.Problem) -> cb.Part:
        return problem.neighborhoods()[0]


def roll(ground: Ground, points: Floats, velocities: Floats, left: Floats, most: int) -> None:
    """Move the points in place by the lengths `left`, or until each has bounced `most` times."""
    for _ in range(most):
        if not len(live := np.flatnonzero(left > 0)):
            return
        distances, normals = ground.body.exits(points[live], velocities[live])
        _check_chords(0 * distances, distances)
        climbing = np.maximum(velocities[live] @ ground.cost, 1e-300)
        with np.errstate(over="ignore"):
            climbs = ground.rng.standard_exponential(len(live)) * ground.temperature / climbing
        normals[climbs < distances] = ground.cost
        lengths = np.minimum(np.minimum(distances * (1 - 1e-7), climbs), left[live])
        points[live] += lengths[:, None] * velocities[live]
        left[live] -= lengths
        pushes = np.vecdot(velocities[live], normals) / (np.vecdot(normals, normals) + 1e-300)
        velocities[live] -= 2 * pushes[:, None] * normals
        ground.note(points[live])


def _check_chords(low: Floats, high: Floats) -> None:
    if np.isnan(high).any() or np.isnan(low).any() or (low > high).any():
        raise cb.InputError("the body gave a chord that is not (low, high); is the point inside?")
    if np.isinf(high - low).any():
        raise UnboundedError("the body is unbounded, and a walk needs a bounded one")
