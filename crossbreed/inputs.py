"""Checks the arrays that users hand to an adapter."""

from typing import Any

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError


def real_matrix(given: Any, name: str, square: bool = False) -> Floats:
    """A dense, finite float64 matrix, or an error that names the place at fault."""
    if hasattr(given, "toarray"):
        given = given.toarray()
    try:
        if np.iscomplexobj(given) or np.ma.is_masked(given):
            raise ValueError("some are complex or masked")
        matrix = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a table of real numbers: {error}") from None
    if matrix.ndim != 2 or not matrix.size or (square and len(matrix) != matrix.shape[1]):
        kind = "a square matrix" if square else "a matrix"
        raise InputError(f"{name} must be {kind} that is not empty, but has shape {matrix.shape}")
    if not np.isfinite(matrix).all():
        row, column = np.argwhere(~np.isfinite(matrix))[0]
        raise InputError(f"{name}: row {row}, column {column} is {matrix[row, column]}")
    return matrix
