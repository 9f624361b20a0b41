"""From what the user gives to an `Instance`, or to an error that names the place."""

from typing import Any

import numpy as np
from scipy.linalg import lapack

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.inputs import real_matrix, subset_size
from crossbreed.problems.entropy.instance import EPSILON, Instance
from crossbreed.problems.entropy.sides import checked_sides

_ROUNDED = 1e-6
"""A correlation matrix may be asymmetric or indefinite by this much, as one saved to text is."""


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
    if size > (rank := _rank(correlation) if variances.any() else 0):
        raise InputError(f"s is {size}, but the covariance has rank {rank}; lower s")
    sides = checked_sides(constraints, n, size)
    symmetric = np.ascontiguousarray(matrix / 2 + matrix.T / 2)
    return Instance(symmetric, size, *sides.recast().relaxed(), sides=sides.with_leeway())


def _rank(correlation: Floats) -> int:
    """One factorization settles a definite matrix. An indefinite one is refused."""
    n = len(correlation)
    noise = 100 * n * EPSILON

    def fails_at(shift: float) -> int:
        shifted = correlation.copy()
        shifted.flat[:: n + 1] += shift
        return int(lapack.dpotrf(shifted.T, lower=True, clean=False, overwrite_a=True)[1])

    if not fails_at(-noise):
        return n
    if failed := fails_at(_ROUNDED * n**0.5):
        raise InputError(
            f"the covariance is indefinite: its first {failed} rows and columns have a negative"
            " eigenvalue"
        )
    return int(lapack.dpstrf(correlation, tol=noise)[2])
