"""The convex programs, by the alternating direction method of multipliers, or by cvxpy."""

import warnings
from dataclasses import dataclass

import numpy as np

import crossbreed as cb
from crossbreed import clock
from crossbreed.arrays import Floats
from crossbreed.problems.rank_sparsity.problem import RankSparsity


@dataclass(frozen=True)
class Iterate:
    sparse: Floats
    dual: Floats
    """The multipliers of ``A + B = C``."""


def split(
    problem: RankSparsity,
    entry_prices: Floats | float,
    value_prices: Floats | float,
    start: Iterate | None = None,
    steps: int = 2000,
    seconds: float = np.inf,
) -> Iterate:
    """Minimise the priced sizes of A's entries and of B's singular values, within their bounds.

    An entry with an infinite price is zero. The user's own constraints play no part.
    """
    matrix, deadline = problem.matrix, clock.now() + seconds
    sparse, dual = (start.sparse, start.dual) if start else (0 * matrix, 0 * matrix)
    stride = 0.3 * problem.norm / float(np.median(value_prices))
    for step in range(steps):
        u, values, vt = np.linalg.svd(matrix - sparse + stride * dual, full_matrices=False)
        low = u * np.clip(values - stride * value_prices, 0, problem.beta) @ vt
        wanted, before = matrix - low + stride * dual, sparse
        sparse = np.sign(wanted) * np.clip(abs(wanted) - stride * entry_prices, 0, problem.alpha)
        misfit = matrix - low - sparse
        dual = dual + misfit / stride
        if clock.now() > deadline:
            break
        if step % 10 == 9:
            apart, moving = abs(misfit).max(), abs(sparse - before).max()
            if max(apart, moving) < 1e-10 * problem.largest:
                break
            stride *= 0.5 if apart > 5 * moving else 2 if moving > 5 * apart else 1
    return Iterate(sparse, dual)


def split_under_constraints(
    problem: RankSparsity, entry_prices: Floats | float, left: Floats, right: Floats, seconds: float
) -> Floats | None:
    """The same with the user's constraints, where B's price is the nuclear norm of left B right."""
    import cvxpy

    sparse, rules = problem.model
    low = problem.matrix - sparse
    price = cvxpy.sum(cvxpy.multiply(entry_prices, cvxpy.abs(sparse)))
    bounds = [cvxpy.abs(sparse) <= problem.alpha, cvxpy.sigma_max(low) <= problem.beta * (1 - 1e-6)]
    program = cvxpy.Problem(
        cvxpy.Minimize(price + cvxpy.normNuc(left @ low @ right)), rules + bounds
    )
    try:
        with warnings.catch_warnings(action="ignore"):
            program.solve("SCS", eps=1e-9, time_limit_secs=float(np.clip(seconds, 0.01, 60)))
    except cvxpy.SolverError:
        return None
    if program.status == "infeasible":
        raise cb.InputError("SCS finds no decomposition within the constraints, alpha and beta")
    return None if sparse.value is None else np.array(sparse.value)
