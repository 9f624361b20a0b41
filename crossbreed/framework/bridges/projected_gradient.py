"""A gradient method for constraints on many variables. SciPy solves its small dual problems."""

import contextlib
import math

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.bridges.local_function import LocalFunction, LocalMethod, SpentError
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count

_MARGIN = 1e-9
"""How far inside the constraints it aims."""
_MOST_PRICE = 1e6
"""A bound on the multipliers, for linearised constraints that contradict each other."""
_CORRECTIONS, _SHORTENINGS, _REMEMBERED = 30, 15, 5


@register
class ProjectedGradient(LocalMethod):
    """Improve each candidate by steps down the gradient, projected onto the linearised constraints.

    A step's length is Barzilai and Borwein's estimate of the inverse curvature. It takes more
    gradients than SLSQP does, but holds no matrix of the variables against each other.
    """

    iterations: Count = 200
    """The most gradients for one candidate. Each takes an evaluation for every variable."""

    def _descend(self, run: Run, start: Population) -> Population:
        constrained = run.problem.constrained and run.ranking == run.strict
        local = LocalFunction(run, start, True, constrained, False)
        with contextlib.suppress(SpentError), np.errstate(all="ignore"):
            if len(local.start):
                self._iterate(local)
        return local.best

    def _iterate(self, local: LocalFunction) -> None:
        local.normalize()
        y, length = local.start, math.sqrt(len(local.start))
        recent, slopes = [local.scaled(y)], local.jacobian(y)
        for _ in range(self.iterations):
            for _ in range(_SHORTENINGS):
                there, prices = _corrected(local, y, recent[-1], slopes, length)
                rows = np.array([*recent[-_REMEMBERED:], local.scaled(there)])
                merits = rows[:, 0] + rows[:, 1:].clip(0) @ (2 * prices)
                if merits[-1] < merits[:-1].max():
                    break
                length /= 4
            else:
                return
            if abs(step := there - y).max() < 1e-7:
                return
            recent.append(local.scaled(there))
            y, before, slopes = there, slopes, local.jacobian(there)
            bend = np.r_[1, prices] @ (slopes - before) @ step
            length = min(step @ step / bend if bend > 0 else math.inf, 100 * length)


def _corrected(
    local: LocalFunction, y: Floats, values: Floats, slopes: Floats, length: float
) -> tuple[Floats, Floats]:
    """A projected step and its multipliers. The constraints bend, so it is aimed again by what it
    missed, which takes one evaluation and no gradient."""
    normals, aim, bounds = slopes[1:], y - length * slopes[0], np.transpose(local.bounds())
    there, limits, missed = y, values[1:], math.inf
    for _ in range(_CORRECTIONS):
        there, prices = _projected(aim, normals, normals @ there - limits - _MARGIN, bounds, length)
        limits, before = local.scaled(there)[1:], missed
        if not 0 < (missed := limits.clip(0).sum()) < before:
            break
    return there, prices


def _projected(
    aim: Floats, normals: Floats, most: Floats, bounds: Floats, length: float
) -> tuple[Floats, Floats]:
    """The point nearest to `aim` within the bounds and ``normals @ y <= most``; the multipliers."""
    from scipy.optimize import minimize

    def dual(pushes: Floats) -> tuple[float, Floats]:
        y = (aim - pushes @ normals).clip(*bounds)
        room = most - normals @ y
        return float(pushes @ room - (y - aim) @ (y - aim) / 2), room

    pushes = np.zeros(len(most))
    if len(most):
        allowed = [(0, _MOST_PRICE * length)] * len(most)
        exactly = {"ftol": 0, "gtol": _MARGIN / 10}
        pushes = minimize(dual, pushes, jac=True, bounds=allowed, options=exactly).x
    return (aim - pushes @ normals).clip(*bounds), pushes / length
