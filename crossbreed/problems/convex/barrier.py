"""Newton's method on the logarithmic barrier: interior points and centres of spectrahedra."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import brentq

from crossbreed.arrays import Floats
from crossbreed.problems.convex.spectrahedron import Spectrahedron

FLAT = 1e-8
"""A shift below this, relative to the data, is taken for zero."""


class Ellipsoid(NamedTuple):
    """The points `center + basis @ u` with u in the unit ball."""

    center: Floats
    basis: Floats


def dikin_ellipsoid(body: Spectrahedron, point: Floats) -> Ellipsoid:
    """The unit ball of the barrier's Hessian at an interior point. It lies within the body."""
    identity = np.eye(body.dimension)
    jacobian = body.transformed(point, identity).coefficients()[1:].T
    return Ellipsoid(point, solve_triangular(np.linalg.qr(jacobian, mode="r"), identity))


def analytic_center(
    body: Spectrahedron, point: Floats, cost: Floats | None = None
) -> Ellipsoid | None:
    """Minimise `cost @ x` plus the barrier from an interior point; None if there is no minimum.

    A Newton decrement below 1 proves that a minimum exists, so with no cost an answer proves
    that the body is bounded. The body must contain no line.
    """
    cost = np.zeros(body.dimension) if cost is None else cost
    horizon = 1e12 * float(np.abs(point).max() + np.abs(body.coefficients()[0]).max())
    for _ in range(200):
        try:
            ellipsoid = dikin_ellipsoid(body, point)
        except np.linalg.LinAlgError:
            return None
        descent = body.transformed(*ellipsoid).trace()[1:] - cost @ ellipsoid.basis
        if np.linalg.norm(descent) < 0.05:
            return ellipsoid
        step = ellipsoid.basis @ descent
        length = _line_search(body.rates(point[None], step[None])[0], float(cost @ step))
        if length is None:
            return None
        point = point + length * step
        if np.abs(point).max() > horizon:
            return None
    return None


def _line_search(rates: Floats, slope: float) -> float | None:
    """The t that minimises `slope * t - sum(log(1 + t * rates))`, if there is one."""

    def derivative(t: float) -> float:
        return slope - float(np.sum(rates / (1 + t * rates)))

    if derivative(0) >= 0 or (rates.min() >= 0 and slope <= 0):
        return None
    far = min(-0.99 / min(rates.min(), -1e-300), 1e3)
    return far if derivative(far) <= 0 else float(brentq(derivative, 0, far, rtol=1e-3))


def least_shift(body: Spectrahedron) -> tuple[Floats, float]:
    """Phase I: a point, and the least s found for which adding s to every slack makes it feasible.

    It stops at the first negative s, whose point is interior. The search widens in stages, up to
    slacks of 1e8, so that the point is no larger than it has to be. Scale the data to about 1.
    """
    relaxed = _with_shift(body)
    start = np.zeros(relaxed.dimension)
    start[-1] = 1 + max(0.0, -2 * body.least_slack(start[None, :-1])[0])
    trace = relaxed.trace()
    best = start
    for width in (1e1, 1e3, 1e5, 1e8):
        level = width * (trace[0] + trace[1:] @ start)
        found = _lower_last_coordinate(relaxed.cut(trace[1:], level - trace[0]), start)
        best = found if found[-1] < best[-1] else best
        if best[-1] < 0 and body.least_slack(best[None, :-1])[0] > 0:
            return best[:-1], float(best[-1])
    return best[:-1], abs(float(best[-1]))


def _with_shift(body: Spectrahedron) -> Spectrahedron:
    """The body with one more variable, at least -1, that is added to every slack."""
    stacks = [
        np.concatenate([stack, np.broadcast_to(np.eye(stack.shape[-1]), stack[:1].shape)])
        for stack in body.stacks
    ]
    A = np.column_stack([body.A, -np.ones(len(body.b))])
    return Spectrahedron.from_parts(A, body.b, stacks).cut(-np.eye(body.dimension + 1)[-1], 1.0)


def _lower_last_coordinate(body: Spectrahedron, point: Floats) -> Floats:
    """Follow the central path until the sign of the least last coordinate is known."""
    slacks = body.rates(point[None], point[None]).size
    cost = np.eye(body.dimension)[-1]
    gap = slacks * point[-1]
    while gap > FLAT / 100:
        ellipsoid = analytic_center(body, point, cost * slacks / gap)
        if ellipsoid is None:
            break
        point = ellipsoid.center
        if point[-1] < -FLAT / 100 or point[-1] - 2 * gap > FLAT:
            break
        gap /= 8
    return point
