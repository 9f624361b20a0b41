"""Maximise a concave relaxation, so that every iterate gives a valid bound.

A concave function lies under each of its tangent planes, and the best subset under a plane is
found by sorting. So the bound never rests on the solver's having converged.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Floats
from crossbreed.problems.entropy.instance import EPSILON, Instance

ROUND = 8  # Steps between updates of the multipliers and of the relaxation's own parameters.
PENALTY = 10.0  # Of the augmented Lagrangian, for constraint rows of unit length.


class Plane(NamedTuple):
    """No subset is worth more than `height` plus the sum of its members' `slopes`."""

    height: float
    slopes: Floats

    def at(self, x: Floats) -> float:
        return self.height + float(self.slopes @ x)

    def top(self, size: int) -> float:
        """The highest point over the subsets of this size, raised by its possible rounding."""
        steepest = np.sort(self.slopes)[len(self.slopes) - size :]
        rounding = len(self.slopes) * EPSILON * (abs(self.height) + abs(steepest).sum())
        return self.height + float(steepest.sum() + rounding)


class Relaxation(ABC):
    """A concave function on the unit cube that is at least the objective at every subset."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @abstractmethod
    def tangent(self, x: Floats) -> Plane | None:
        """The tangent plane at x, or None where the function is minus infinity."""

    def retune(self, x: Floats) -> bool:
        """Adjust free parameters so as to lower the function at x; say whether much changed."""
        return False


@dataclass(frozen=True)
class Effort:
    """When to stop improving a bound.

    Attributes:
        steps: The most steps to take.
        accuracy: Stop when the bound is this close to the relaxation's optimum.
        deadline: A reading of `clock.now`.
        cutoff: Stop when the bound is this low.
        share: Stop when at most this share of the way down to `cutoff` can still be gained.
    """

    steps: int = 1000
    accuracy: float = 1e-4
    deadline: float = math.inf
    cutoff: float = -math.inf
    share: float = 0.0

    def suffices(self, bound: float, slack: float) -> bool:
        return slack <= self.accuracy or (
            self.cutoff > -math.inf and slack <= self.share * (bound - self.cutoff)
        )

    def spent(self, bound: float) -> bool:
        return bound <= self.cutoff or clock.now() >= self.deadline


class Certificate(NamedTuple):
    """A bound, the plane that proves it, and the point and multipliers to resume from."""

    bound: float
    plane: Plane | None
    x: Floats
    multipliers: Floats


def project(point: Floats, size: int) -> Floats:
    """The nearest point of the unit cube whose coordinates sum to `size`: `clip(point - t)`."""
    knots = np.concatenate([point - 1, point])
    order = knots.argsort()
    knots = knots[order]
    sliding = np.where(order < len(point), 1, -1).cumsum()  # Coordinates strictly inside (0, 1).
    lost = np.concatenate([[0.0], (sliding[:-1] * (knots[1:] - knots[:-1])).cumsum()])
    shift = np.interp(len(point) - size, lost, knots)
    return np.asarray(np.minimum(np.maximum(point - shift, 0.0), 1.0))


class _Point(NamedTuple):
    x: Floats
    merit: float  # The augmented Lagrangian.
    plane: Plane  # The tangent, tilted by the multipliers; its slopes are the merit's gradient.
    multipliers: Floats


def _visit(relaxation: Relaxation, x: Floats, multipliers: Floats) -> _Point | None:
    with np.errstate(all="ignore"):  # a plane that overflows bounds nothing, and is dropped
        plane = relaxation.tangent(x)
    if plane is None or not (math.isfinite(plane.height) and np.isfinite(plane.slopes).all()):
        return None
    if not len(multipliers):
        return _Point(x, plane.at(x), plane, multipliers)
    rows, limits = relaxation.instance.rows, relaxation.instance.limits
    raised = np.maximum(multipliers + PENALTY * (rows @ x - limits), 0.0)
    merit = plane.at(x) - float(raised @ raised) / (2 * PENALTY)
    tilted = Plane(plane.height + float(raised @ limits), plane.slopes - raised @ rows)
    return _Point(x, merit, tilted, raised)


def _line_search(
    relaxation: Relaxation,
    effort: Effort,
    here: _Point,
    direction: Floats,
    floor: float,
    multipliers: Floats,
) -> _Point | None:
    """The first of ever shorter steps that ends above `floor`."""
    rise = 1e-4 * float(here.plane.slopes @ direction)
    for length in 0.3 ** np.arange(12):
        there = _visit(relaxation, here.x + length * direction, multipliers)
        if there and there.merit >= floor + length * rise:
            return there
        if effort.spent(math.inf):
            break
    return None


def maximize(
    relaxation: Relaxation, effort: Effort, x: Floats, multipliers: Floats | None = None
) -> Certificate:
    """Climb by spectral projected gradients from x, and keep the lowest bound met.

    Side constraints enter through an augmented Lagrangian, whose multipliers tilt the planes.
    """
    size, n = relaxation.instance.size, len(x)
    if multipliers is None:
        multipliers = np.zeros(len(relaxation.instance.limits))
    best = Certificate(math.inf, None, x, multipliers)
    here = _visit(relaxation, x, multipliers)
    here = here or _visit(relaxation, 0.5 * (x + size / n), multipliers)
    stride, merits = 1.0, list[float]()

    for step in range(1, effort.steps + 1):
        if here is None:
            break
        bound = here.plane.top(size)
        if bound < best.bound:
            best = Certificate(bound, here.plane, here.x, here.multipliers)
        if effort.spent(best.bound):
            break
        converged = effort.suffices(best.bound, best.bound - here.plane.at(here.x))
        if converged or step % ROUND == 0:
            moved = np.abs(here.multipliers - multipliers).max(initial=0.0) > effort.accuracy
            if relaxation.retune(here.x) or moved:
                multipliers = here.multipliers
                here, merits = _visit(relaxation, here.x, multipliers), []
                continue
            if converged:
                break
        merits = [*merits[-ROUND:], here.merit]
        slopes = here.plane.slopes
        direction = project(here.x + stride * slopes, size) - here.x
        there = _line_search(relaxation, effort, here, direction, min(merits), multipliers)
        if there:
            move = there.x - here.x
            curvature = float(move @ (slopes - there.plane.slopes))
            stride = min(float(move @ move) / curvature, 1e3) if curvature > 0 else 1.0
        here = there
    return best
