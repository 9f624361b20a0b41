"""The shortest way to optimise a function of real numbers."""

from collections.abc import Callable
from typing import Any, Unpack

from crossbreed.framework.model.problem import Problem
from crossbreed.framework.running.options import MethodOptions
from crossbreed.framework.running.result import Result
from crossbreed.framework.running.scipy_minimize import as_reals
from crossbreed.framework.running.solve import solve


def minimize(
    f: Callable[[Any], Any],
    bounds: Any,
    vectorized: bool = False,
    initial: Any = None,
    *,
    constraints: Any = None,
    equalities: Any = None,
    tolerance: float = 1e-6,
    noisy: bool = False,
    **options: Unpack[MethodOptions],
) -> Result:
    """Search for the lowest value of `f` within bounds.

    Args:
        f: Takes a vector and returns a number.
        bounds: A ``(low, high)`` pair for each variable, or a ``scipy.optimize.Bounds``.
        vectorized: Whether `f` and `constraints` take a matrix, one row a candidate.
        initial: One starting point or a list of them.
        constraints: Returns numbers that are at most zero at a feasible point. A constraint of
            ``scipy.optimize`` will do, and so will a list of either kind.
        equalities: Like `constraints`, but its numbers must be zero.
        tolerance: By how much an equality may be missed.
        noisy: Whether the same point may give another value.
        **options: ``method``, ``seed``, ``evaluations``, ``seconds`` and the other `Options`.
    """
    problem = Problem(
        as_reals(bounds),
        f,
        vectorized=vectorized,
        constraints=constraints,
        equalities=equalities,
        tolerance=tolerance,
        noisy=noisy,
    )
    return solve(problem, initial=initial, **options)
