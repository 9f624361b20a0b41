"""The local methods of ``scipy.optimize`` as components."""

import contextlib
import warnings
from typing import Any, Literal

from crossbreed.framework.bridges.local_function import LocalFunction, LocalMethod, SpentError
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Positive

Algorithm = Literal[
    "L-BFGS-B", "BFGS", "Newton-CG", "CG", "Powell", "SLSQP", "TNC", "COBYLA", "COBYQA",
    "Nelder-Mead", "trust-constr",
]  # fmt: skip
_UNBOUNDED = ("BFGS", "Newton-CG", "CG")
_CONSTRAINED = ("SLSQP", "COBYLA", "COBYQA", "trust-constr")
_DERIVATIVE_FREE = ("Powell", "COBYLA", "COBYQA", "Nelder-Mead")


@register
class Scipy(LocalMethod):
    """Improve each candidate by ``scipy.optimize.minimize``.

    Gradients are finite differences, evaluated as one batch and paid for from the budget.
    Methods that know no bounds see the function mirrored at them. SLSQP, COBYLA, COBYQA and
    trust-constr get the constraints. Discrete variables stay as they are.
    """

    name: Algorithm = "L-BFGS-B"
    """Which of SciPy's algorithms is used."""
    iterations: Count = 200
    """The most iterations for one candidate."""
    tolerance: Positive = 1e-12
    """SciPy's ``tol``: how small a change counts as having converged."""
    central: bool = False
    """Take central differences: twice the price, and far more accurate."""

    def _descend(self, run: Run, start: Population) -> Population:
        from scipy.optimize import minimize

        bounded = self.name not in _UNBOUNDED
        strict = run.ranking == run.strict
        constrained = run.problem.constrained and self.name in _CONSTRAINED and strict
        local = LocalFunction(run, start, bounded, constrained, self.central)
        limit = "maxfun" if self.name == "TNC" else "maxiter"
        options: dict[str, Any] = {"tol": self.tolerance, "options": {limit: self.iterations}}
        if self.name == "Newton-CG":
            options["hessp"] = local.curvature
        if bounded:
            options["bounds"] = local.bounds()
        if self.name not in _DERIVATIVE_FREE:
            options["jac"] = local.gradient
        with contextlib.suppress(SpentError), warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="scipy|numpy|crossbreed")
            if constrained and len(local.start):
                margin = 2 * max(self.tolerance, 1e-10)
                equalities = self.name != "COBYLA"  # it refuses them before SciPy 1.16
                options["constraints"] = local.constraints(margin, "jac" in options, equalities)
            if len(local.start):
                minimize(local.value, local.start.copy(), method=self.name, **options)
        return local.best


def _register_by_name(name: Algorithm) -> None:
    def recipe() -> Scipy:
        return Scipy(name)

    recipe.__doc__ = f"SciPy's {name} method."
    register(name.lower())(recipe)


for _name in ("BFGS", "L-BFGS-B", "Newton-CG", "Powell", "SLSQP"):
    _register_by_name(_name)
