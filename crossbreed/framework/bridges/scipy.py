"""The local methods of ``scipy.optimize`` as components."""

import contextlib
import warnings
from typing import Any, Literal, cast

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.engine.method import Transform
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Positive
from crossbreed.framework.spaces.continuous.reals import Reals

Algorithm = Literal[
    "L-BFGS-B", "BFGS", "Newton-CG", "CG", "Powell", "SLSQP", "TNC", "COBYLA", "COBYQA",
    "Nelder-Mead", "trust-constr",
]  # fmt: skip
_UNBOUNDED = ("BFGS", "Newton-CG", "CG")
_DERIVATIVE_FREE = ("Powell", "COBYLA", "COBYQA", "Nelder-Mead")


class _SpentError(Exception):
    """Carries control out of SciPy's loop."""


@register
class Scipy(Transform):
    """Improve each candidate by ``scipy.optimize.minimize``.

    Gradients are finite differences, evaluated as one batch and paid for from the budget.
    Methods that know no bounds see the function mirrored at them.
    """

    name: Algorithm = "L-BFGS-B"
    iterations: Count = 200
    tolerance: Positive = 1e-12
    central: bool = False
    """Take central differences: twice the price, and far more accurate."""

    encodings = (Reals,)

    def transform(self, run: Run, population: Population) -> Population:
        population = run.fill(population)
        for row in population.order():
            population[[row]] = self._descend(run, population[[row]])
        return population

    def instead(self, problem: Problem) -> str:
        return "Descent"

    def _descend(self, run: Run, start: Population) -> Population:
        from scipy.optimize import minimize

        space, best, last = cast("Reals", run.encoding), start, start

        bounded = self.name not in _UNBOUNDED

        def costs(x: Floats) -> Floats:
            nonlocal best
            if run.exhausted:
                raise _SpentError
            found = run.assess(space.repair(x) if bounded else space.mirror(x))
            best = found.best() if found.cost.min() < best.cost[0] else best
            return np.minimum(found.cost, 1e150)

        def value(x: Floats) -> float:
            nonlocal last
            if not np.array_equal(x, last.x[0]):
                last = Population(x[None].copy(), costs(x[None]))
            return float(last.cost[0])

        def gradient(x: Floats) -> Floats:
            steps = (1e-6 if self.central else 1e-8) * (abs(x) + 0.1 * space.scale) + 1e-300
            if self.central:
                both = np.concatenate([x + np.diag(steps), x - np.diag(steps)])
                return np.asarray(np.subtract(*costs(both).reshape(2, -1)) / (2 * steps))
            steps = np.where(x + steps > space.upper, -steps, steps)
            return (costs(x + np.diag(steps)) - value(x)) / steps

        def curvature(x: Floats, direction: Floats) -> Floats:
            step = 1e-4 * np.linalg.norm(space.scale) / (np.linalg.norm(direction) + 1e-300)
            return np.asarray((gradient(x + step * direction) - gradient(x)) / step)

        limit = "maxfun" if self.name == "TNC" else "maxiter"
        options: dict[str, Any] = {"tol": self.tolerance, "options": {limit: self.iterations}}
        if self.name == "Newton-CG":
            options["hessp"] = curvature
        if bounded:
            options["bounds"] = list(zip(space.lower, space.upper, strict=True))
        if self.name not in _DERIVATIVE_FREE:
            options["jac"] = gradient
        with contextlib.suppress(_SpentError), warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="scipy|numpy|crossbreed")
            minimize(value, start.x[0].copy(), method=self.name, **options)
        return best


def _register_by_name(name: Algorithm) -> None:
    def recipe() -> Scipy:
        return Scipy(name)

    recipe.__doc__ = f"SciPy's {name} method."
    register(name.lower())(recipe)


for _name in ("BFGS", "L-BFGS-B", "Newton-CG", "Powell", "SLSQP"):
    _register_by_name(_name)
