"""Our methods as ``method=`` in ``scipy.optimize.minimize``."""

import contextlib
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError, UnsuitableError
from crossbreed.framework.bridges.pymoo.problems import EQUALITY_TOLERANCE
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.observer import Snapshot
from crossbreed.framework.engine.stop import Steps, either
from crossbreed.framework.model.constraints import as_numbers, combined, rules_in
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.running.solve import solve
from crossbreed.framework.spaces.continuous.on_manifold import OnManifold
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.manifolds.euclidean import Euclidean
from crossbreed.optional import is_instance

_SCIPYS_OWN = """accuracy adaptive barrier_tol c1 c2 catol direc disp eps eta f_target
factorization_method fatol feasibility_tol final_tr_radius finite_diff_rel_step fmin ftol gtol hess
hess_inv0 hessp inexact initial_barrier_parameter initial_barrier_tolerance initial_constr_penalty
initial_simplex initial_tr_radius initial_trust_radius iprint jac max_trust_radius maxCGit maxcor
maxls mesg_num minfev norm offset rescale rhobeg scale sparse_jacobian stepmx subproblem_maxiter tol
verbose xatol xrtol xtol"""
"""Options that steer SciPy's own methods, and mean nothing to ours."""

_REACH = 1e9
"""How far a variable with no bound is searched, in units of one plus the size of its start."""


def as_reals(bounds: Any, size: int | None = None) -> Reals:
    """The space that SciPy-style bounds describe."""
    return Reals(*_ends(bounds), size)


def _ends(bounds: Any) -> tuple[Floats, Floats]:
    """The lower bounds and the upper ones. One that is None is infinite."""
    if is_instance(bounds, "scipy.optimize", "Bounds"):
        bounds = zip(*np.broadcast_arrays(bounds.lb, bounds.ub), strict=True)
    try:
        pairs = [(-np.inf if a is None else a, np.inf if b is None else b) for a, b in bounds]
        lower, upper = np.array([[np.asarray(end).item() for end in p] for p in pairs], float).T
    except (TypeError, ValueError):
        raise InputError(
            f"bounds must be a (low, high) pair for each variable, not {bounds!r:.60}"
        ) from None
    return lower, upper


class _Stretched:
    """A box that stands for bounds with open ends.

    Such a variable is its start plus a multiple of the hyperbolic sine of its coordinate: fine
    near the start, and ever coarser far from it. Other variables are their own coordinates.
    """

    def __init__(self, lower: Floats, upper: Floats, x0: Floats) -> None:
        self.lower, self.upper, self.open = lower, upper, np.isinf(lower) | np.isinf(upper)
        self.centre = np.clip(x0, lower, upper)
        self.unit = 1 + abs(self.centre)
        self.start = np.where(self.open, 0.0, self.centre)
        far = np.clip((np.array([lower, upper]) - self.centre) / self.unit, -_REACH, _REACH)
        low, high = np.where(self.open & (lower < upper), np.arcsinh(far), [lower, upper])
        self.space = Reals(low, high)

    def point(self, coordinates: Floats) -> Floats:
        stretched = self.centre + self.unit * np.sinh(np.where(self.open, coordinates, 0))
        return np.where(self.open, np.clip(stretched, self.lower, self.upper), coordinates)

    def at_its_limit(self, coordinates: Floats) -> bool:
        return bool((self.open & (abs(coordinates) > np.arcsinh(0.99 * _REACH))).any())


def _box(method: Method[Any], bounds: Any, x0: Floats) -> _Stretched | None:
    """None if nothing is bounded, and the method can do without bounds."""
    lower, upper = _ends([(None, None)] if bounds is None else bounds)
    if len(lower) not in (1, len(x0)):
        raise InputError(f"there are {len(lower)} pairs of bounds for {len(x0)} variables")
    if (lower == -np.inf).all() and (upper == np.inf).all():
        with contextlib.suppress(UnsuitableError):
            method.check(Problem(OnManifold(Euclidean(len(x0))), sum))
            return None
    return _Stretched(np.resize(lower, len(x0)), np.resize(upper, len(x0)), x0)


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

    x0, keep_all = np.asarray(x0, float), options.pop("return_all", False)
    box = _box(method, bounds, x0)
    space = box.space if box else OnManifold(Euclidean(len(x0), scale=1 + float(abs(x0).max())))
    point: Callable[[Floats], Floats] = box.point if box else np.copy
    rules = rules_in(combined(constraints, None, EQUALITY_TOLERANCE))
    report, steps, visited = _reporter(callback), 0, []

    def watch(now: Snapshot) -> bool:
        nonlocal steps
        steps = now.steps
        if callback is None and not keep_all:
            return False
        members = now.population()
        if not len(members):
            return False
        x = point(members.best().x[0])
        if keep_all:
            visited.append(x.copy())
        state = OptimizeResult(x=x, fun=now.value, nit=steps, nfev=now.evaluations)
        try:
            return bool(steps and report(state))
        except StopIteration:
            return True

    def value(x: Floats) -> Any:
        found = fun(point(x), *args)
        return found.item() if isinstance(found, np.ndarray) and found.size == 1 else found

    def excess(x: Floats) -> Floats:
        return np.hstack(
            [each.sides(as_numbers(each.function(point(x))).ravel()) for each in rules]
        )

    options = _ours(options)
    options["observers"] = [watch, *(options.get("observers") or ())]
    problem = Problem(space, value, constraints=excess if rules else None)
    result = solve(problem, method, (box.start if box else x0)[None], **options)
    failure = ""
    if not result.feasible:
        failure = "; no feasible point was found"
    elif not np.isfinite(result.value):
        failure = "; the value is not finite"
    elif box and box.at_its_limit(result.x):
        failure = "; a variable with no bound ran to the limit of the search"
    return OptimizeResult(
        x=point(result.x),
        fun=result.value,
        nfev=result.evaluations,
        nit=steps,
        success=not failure,
        status=int(bool(failure)),
        message=f"stopped by {result.stopped_by}{failure}",
        result=result,
        **{"allvecs": visited} if keep_all else {},
    )


def _ours(options: dict[str, Any]) -> dict[str, Any]:
    """The options for `solve`. To SciPy, a limit may be None, infinite, zero or a float."""
    ours = {name: value for name, value in options.items() if name not in _SCIPYS_OWN.split()}
    for name in ("maxfev", "maxfun", "maxiter"):
        limit = ours.pop(name, None)
        if limit is None or limit == np.inf:
            continue
        if name == "maxiter" and limit >= 1:
            ours["stop"] = either(ours.get("stop"), Steps(int(limit)))
        else:
            ours["evaluations"] = min(ours.get("evaluations") or np.inf, int(limit) or 1)
    return ours


def _reporter(callback: Callable[..., Any] | None) -> Callable[[Any], bool]:
    """Calls back in the form that the signature asks for, and says whether to stop."""
    parameters: Any = {}
    with contextlib.suppress(ValueError, TypeError):  # not every callable has a signature
        parameters = inspect.signature(callback).parameters  # type: ignore[arg-type]
    required = [
        each
        for each in parameters.values()
        if each.default is each.empty and each.kind <= each.POSITIONAL_OR_KEYWORD
    ]

    def report(state: Any) -> bool:
        if callback is None:
            return False
        if len(required) == 2:  # the form of trust-constr, which alone heeds the answer
            return bool(callback(state.x, state))
        if "intermediate_result" in parameters:
            callback(intermediate_result=state)
        else:
            callback(state.x)
        return False

    return report
