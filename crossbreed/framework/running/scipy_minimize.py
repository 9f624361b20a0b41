"""Our methods as ``method=`` in ``scipy.optimize.minimize``."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.framework.bridges.pymoo.problems import EQUALITY_TOLERANCE
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.observer import Snapshot
from crossbreed.framework.engine.stop import Steps
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.running.solve import solve
from crossbreed.framework.spaces.continuous.on_manifold import OnManifold
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.manifolds.euclidean import Euclidean
from crossbreed.optional import is_instance


def as_reals(bounds: Any, size: int | None = None) -> Reals:
    """The space that SciPy-style bounds describe."""
    if is_instance(bounds, "scipy.optimize", "Bounds"):
        return Reals(bounds.lb, bounds.ub, size)
    try:
        pairs = np.array(list(bounds), dtype=float)
    except (TypeError, ValueError):
        pairs = np.empty(0)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(f"bounds must be a (low, high) pair for each variable, not {bounds!r:.60}")
    return Reals(pairs[:, 0], pairs[:, 1], size)


def serve_scipy(
    method: Method[Any],
    fun: Callable[..., Any],
    x0: Floats,
    args: tuple[Any, ...] = (),
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    **options: Any,
) -> Any:
    """SciPy's ``options`` are ours, with ``maxfev`` for evaluations and ``maxiter`` for steps."""
    from scipy.optimize import OptimizeResult

    for unused in ("jac", "hess", "hessp", "tol", "disp"):
        options.pop(unused, None)
    if "maxfev" in options:
        options["evaluations"] = options.pop("maxfev")
    if "maxiter" in options:
        options["stop"] = Steps(options.pop("maxiter"))
    if bounds is None:
        space = OnManifold(Euclidean(len(x0), scale=1 + float(abs(x0).max())))
    else:
        space = as_reals(bounds, len(x0))
    rules = constraints if isinstance(constraints, list | tuple) else [constraints]
    excess = (lambda x: np.hstack([_excess(rule, x) for rule in rules])) if rules else None
    steps = 0

    def watch(now: Snapshot) -> bool:
        nonlocal steps
        steps = now.steps
        if callback is None or not steps:
            return False
        x = now.population().best().x[0]
        wants_result = "intermediate_result" in inspect.signature(callback).parameters
        try:
            callback(OptimizeResult(x=x, fun=now.value) if wants_result else x)
        except StopIteration:
            return True
        return False

    problem = Problem(space, lambda x: fun(x, *args), constraints=excess)
    result = solve(problem, method, space.repair(x0[None]), observers=[watch], **options)
    return OptimizeResult(
        x=result.x,
        fun=result.value,
        nfev=result.evaluations,
        nit=steps,
        success=result.feasible,
        status=int(not result.feasible),
        message=f"stopped by {result.stopped_by}",
        result=result,
    )


def _excess(rule: Any, x: Floats) -> Floats:
    if isinstance(rule, dict):
        value = rule["fun"](x, *rule.get("args", ()))
        low, high = 0.0, 0.0 if rule["type"] == "eq" else np.inf
    else:
        linear = is_instance(rule, "scipy.optimize", "LinearConstraint")
        value, low, high = rule.A @ x if linear else rule.fun(x), rule.lb, rule.ub
    value, slack = np.asarray(value), EQUALITY_TOLERANCE * np.equal(low, high)
    return np.atleast_1d(np.maximum(low - value, value - high) - slack)
