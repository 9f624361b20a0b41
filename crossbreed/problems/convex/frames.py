"""Coordinates in which a body, or a density on it, is about as wide in every direction."""

from dataclasses import dataclass

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Floats, Rng
from crossbreed.problems.convex.barrier import analytic_center, dikin_ellipsoid
from crossbreed.problems.convex.bodies import Body, OracleBody
from crossbreed.problems.convex.errors import InfeasibleError
from crossbreed.problems.convex.reduction import (
    HUGE,
    balanced,
    descends_forever,
    normalized,
    reduce,
)
from crossbreed.problems.convex.spectrahedron import Polytope, Spectrahedron
from crossbreed.problems.convex.verdicts import (
    Judge,
    badly_scaled,
    distances,
    endless,
    small_unit,
    unbounded,
)
from crossbreed.problems.convex.walks import Billiard, Ground, HitAndRun, RandomWalk

_FAR = 1e6
"""Where the cost does not bound a body, its slacks may sum to this multiple of the first ones."""


@cb.stored("convex.frame")
@dataclass
class Frame:
    """The point with the coordinates z is ``origin + basis @ z``."""

    origin: Floats
    basis: Floats

    def outer(self, points: Floats) -> Floats:
        return self.origin + points @ self.basis.T

    def fit(self, points: Floats) -> Floats:
        """Move to the points' mean and covariance, and return the points' new coordinates."""
        mean, d = points.mean(axis=0), points.shape[1]
        centred = points - mean
        covariance = centred.T @ centred / len(points)
        doubt = d / (d + len(points))  # few points show a shape poorly, so some of the old is kept
        ridge = doubt * 0.1 * np.trace(covariance) / d + 1e-12
        return self.move(points, mean, np.linalg.cholesky(covariance + ridge * np.eye(d)))

    def move(self, points: Floats, center: Floats, axes: Floats) -> Floats:
        """Take the columns of `axes` at `center` for the new axes. Returns the new coordinates."""
        self.origin, self.basis = self.outer(center), self.basis @ axes
        return np.ascontiguousarray(np.linalg.solve(axes, (points - center).T).T)


def best_walk(body: Body) -> RandomWalk:
    return Billiard() if body.has_normals else HitAndRun("random")


def prepared(body: Body, cost: Floats | None) -> tuple[Body, Frame]:
    """A bounded, roughly round body around the origin, and the way back to the user's variables.

    With a cost, parts that cannot hold the optimum are cut off to bound it.
    """
    if not isinstance(body, Spectrahedron):
        inside = body.interior_point if isinstance(body, OracleBody) else np.zeros(body.dimension)
        frame = Frame(inside, np.eye(body.dimension))
        return body.transformed(frame.origin, frame.basis), frame
    with np.errstate(over="ignore"):  # a bound such as 1e300
        inner, frame = _without_far_rows(body, cost) or _rounded(body, cost)
    if not Judge(body)(frame.origin[None])[0]:
        raise badly_scaled("the problem seems to have no point that meets every constraint")
    return inner, frame


def _without_far_rows(body: Spectrahedron, cost: Floats | None) -> tuple[Body, Frame] | None:
    """The same without huge limits, if what is left to search is well clear of them.

    With them, the body's centre is so far off that points near the optimum have no digits left.
    """
    away = distances(body)
    reach = HUGE * small_unit(away)
    while (far := away > reach).any():
        try:
            near = Spectrahedron.from_parts(body.A[~far], body.b[~far], body.stacks)
            inner, frame = _rounded(near, cost)
        except InfeasibleError:
            raise
        except cb.InputError:
            pass
        else:
            # A body lies within its Dikin ellipsoid, stretched by about the number of its slacks.
            slacks = len(inner.b) + sum(stack[0, :, 0].size for stack in inner.stacks)
            radii = 2 * slacks * np.linalg.norm(body.A[far] @ frame.basis, axis=1)
            if (body.A[far] @ frame.origin + radii < body.b[far]).all():
                return inner, frame
        reach = 1e3 * away[far].min()
    return None


def _rounded(body: Spectrahedron, cost: Floats | None) -> tuple[Spectrahedron, Frame]:
    inner, origin, basis, lines = reduce(body)
    if lines.size and (
        cost is None or abs(cost @ lines).max() > 1e-9 * abs(cost) @ abs(lines).max(1)
    ):
        raise _unbounded(body, cost)
    if not inner.dimension:  # a single point, which a dummy variable lets methods handle
        return Polytope(bounds=(-1, 1)), Frame(origin, np.zeros((len(origin), 1)))
    zero = np.zeros(inner.dimension)
    round_part = analytic_center(inner, zero)
    if round_part is None and cost is None:
        raise _unbounded(body, cost)
    if round_part is None and cost is not None and (slope := cost @ basis).any():
        if descends_forever(inner, slope):
            raise _unbounded(body, cost)
        inner = inner.cut(slope, float(np.linalg.norm(slope @ dikin_ellipsoid(inner, zero).basis)))
        round_part = analytic_center(inner, zero)
    if round_part is None:
        trace = normalized(inner).trace()
        inner = inner.cut(trace[1:], _FAR * (1 + trace[0]))
        round_part = analytic_center(inner, zero) or dikin_ellipsoid(inner, zero)
    frame = Frame(origin + basis @ round_part.center, basis @ round_part.basis)
    return inner.transformed(*round_part), frame


def mixed(
    body: Body,
    cost: Floats,
    temperature: float,
    walk: RandomWalk,
    count: int,
    rounds: int,
    rng: Rng,
) -> Floats:
    """Independent walkers from the origin, in a frame that is fitted to them while they spread."""
    d = body.dimension
    frame, points = Frame(np.zeros(d), np.eye(d)), np.zeros((max(count, 4 * d + 30), d))
    for turn in range(rounds):
        local = body.transformed(frame.origin, frame.basis)
        ground = Ground(local, cost @ frame.basis, temperature, points.copy(), rng, np.zeros(d))
        (walk if turn else HitAndRun(steps=d + 2)).advance(ground, points)
        if turn < rounds * 2 // 3:
            points = frame.fit(points)
    return frame.outer(points[:count])


def _unbounded(body: Spectrahedron, cost: Floats | None) -> cb.InputError:
    if body.stacks:
        return endless(cost)
    even, units = balanced(body)
    return unbounded(even.A, None if cost is None else cost * units)
