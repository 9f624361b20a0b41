"""A linear objective over a convex body."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Rng
from crossbreed.problems.convex.bodies import Body, finite_array
from crossbreed.problems.convex.frames import Frame, best_walk, mixed, prepared
from crossbreed.problems.convex.spectrahedron import Spectrahedron
from crossbreed.problems.convex.verdicts import Judge
from crossbreed.problems.convex.walks import Billiard, HitAndRun

_INSIDE = 1 - 1e-12
_DEAR = 2e5
"""A phase takes time in proportion to the blocks' entries times the dimension squared."""


class Interior(cb.OnManifold):
    """The points of a body around the origin. Users see them in their own variables."""

    def __init__(self, body: Body, frame: Frame) -> None:
        super().__init__(cb.Euclidean(body.dimension))
        self.body, self.frame = body, frame

    def __repr__(self) -> str:
        return f"Interior(dimension={self.size})"

    @cached_property
    def cloud(self) -> Floats:
        """Points that show the body's shape."""
        level, rng = np.zeros(self.size), np.random.default_rng(0)
        return mixed(self.body, level, math.inf, best_walk(self.body), 4 * self.size + 30, 6, rng)

    def sample(self, count: int, rng: Rng) -> Array:
        """Along random rays, which is quick but not uniform: see `sample_body`."""
        rays = rng.standard_normal((count, self.size))
        return rays * (_INSIDE * rng.random(count) / self.body.gauge(rays))[:, None]

    def valid(self, x: Array) -> Array:
        return np.asarray(self.body.gauge(x) <= 1)

    def repair(self, x: Array) -> Array:
        """A point outside moves towards the origin."""
        return np.asarray(x / np.maximum(self.body.gauge(x) / _INSIDE, 1)[:, None])

    def move(self, x: Floats, tangents: Floats) -> Floats:
        return self.repair(x + tangents)

    def combine(self, points: Floats, weights: Floats) -> Floats:
        return self.repair(super().combine(points, weights))

    def decode(self, row: Array) -> Any:
        return self.frame.outer(row)

    def encode(self, candidates: Any) -> Array:
        given = np.atleast_2d(np.asarray(candidates, float))
        x = np.linalg.lstsq(self.frame.basis, (given - self.frame.origin).T)[0].T
        if not np.allclose(self.frame.outer(x), given, atol=1e-7):
            raise cb.InputError("the point does not meet the equality constraints")
        return np.asarray(x)


class LinearProgram(cb.Problem):
    """Minimise, or maximise, ``c @ x + offset`` over a convex body. Every candidate is feasible.

    Making one raises `InfeasibleError`, `UnboundedError` or `EmptyInteriorError` where due.
    """

    def __init__(
        self, body: Body, c: ArrayLike, offset: float = 0.0, maximize: bool = False
    ) -> None:
        if not isinstance(body, Body):
            raise cb.InputError(f"the body must be a Polytope or the like, not {body!r:.60}")
        self.c, sign = finite_array(c, "c", 1), -1.0 if maximize else 1.0
        if len(self.c) != body.dimension:
            raise cb.InputError(f"c has {len(self.c)} entries for {body.dimension} variables")
        self.body, frame = prepared(body, sign * self.c)
        self.cost, self.offset = sign * self.c @ frame.basis, offset + self.c @ frame.origin
        self._offset = offset
        self._judge = Judge(body) if isinstance(body, Spectrahedron) else None
        super().__init__(Interior(self.body, frame), maximize=maximize)

    def evaluate(self, x: Array) -> Floats:
        """The value in the user's variables; NaN for a point that rounding has put outside."""
        # One by one, so that each is rounded just as the point that the user gets.
        points = np.reshape([self.encoding.decode(row) for row in x], (len(x), len(self.c)))
        inside = self.encoding.valid(x)
        if self._judge is not None:
            inside = inside & self._judge(points)
        return np.where(inside, self._offset + points @ self.c, np.nan)

    def neighborhoods(self) -> Sequence[cb.Neighborhood]:
        return [HitAndRun("random", 1), *[Billiard()] * self.body.has_normals]

    def default_method(self) -> str:
        entries = sum(stack[0].size for stack in getattr(self.body, "stacks", ()))
        return "barrier-annealing" if entries * self.body.dimension**2 > _DEAR else "KalaiVempala"
