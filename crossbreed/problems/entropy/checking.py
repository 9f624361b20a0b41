"""From what the user gives to an `Instance`, or to an error that names the place."""

from typing import Any

import numpy as np
from scipy.linalg import lapack

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.inputs import real_matrix, subset_size
from crossbreed.problems.entropy.instance import EPSILON, Instance

_ROUNDED = 1e-6
"""A correlation matrix may be asymmetric or indefinite by this much, as one saved to text is."""
_SLACK = 1e-9


def checked_instance(covariance: Any, size: int, constraints: Any) -> Instance:
    matrix = real_matrix(covariance, "the covariance", square=True)
    n, variances = len(matrix), matrix.diagonal()
    size = subset_size("s", size, n, "variables")
    if variances.min() < 0:
        raise InputError(f"the covariance is indefinite: variance {variances.argmin()} is negative")
    deviations = np.sqrt(np.where(variances > 0, variances, variances.max() or 1.0))
    correlation = matrix / deviations / deviations[:, None]
    if (skew := abs(correlation - correlation.T)).max() > _ROUNDED:
        i, j = divmod(int(skew.argmax()), n)
        raise InputError(
            f"the covariance is not symmetric: row {i}, column {j} is {matrix[i, j]:.9g}, but row"
            f" {j}, column {i} is {matrix[j, i]:.9g}"
        )
    _, failed = lapack.dpotrf(correlation + _ROUNDED * n**0.5 * np.eye(n))
    if failed:
        raise InputError(
            f"the covariance is indefinite: its first {failed} rows and columns have a negative"
            " eigenvalue"
        )
    rank = lapack.dpstrf(correlation, tol=100 * n * EPSILON)[2] if variances.any() else 0
    if size > rank:
        raise InputError(f"s is {size}, but the covariance has rank {rank}; lower s")
    return Instance(np.ascontiguousarray(matrix / 2 + matrix.T / 2), size, *_sides(constraints, n))


def _sides(constraints: Any, n: int) -> tuple[Floats, Floats]:
    """Rows of unit length, and limits with room for rounding."""
    if constraints is None:
        return np.empty((0, n)), np.empty(0)
    if not isinstance(constraints, tuple | list) or len(constraints) != 2:
        raise InputError("constraints must be a pair (A, b), for A @ x <= b")
    rows = real_matrix(np.atleast_2d(constraints[0]), "the constraints' A")
    limits = real_matrix(np.reshape(constraints[1], (-1, 1)), "the constraints' b")[:, 0]
    if rows.shape != (len(limits), n):
        raise InputError(f"the constraints' A has shape {rows.shape}, not ({len(limits)}, {n})")
    lengths = np.linalg.norm(rows, axis=1)
    lengths[lengths == 0] = 1
    return np.ascontiguousarray(rows / lengths[:, None]), limits / lengths + _SLACK
