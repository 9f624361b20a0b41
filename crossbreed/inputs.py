"""Checks the arrays that users hand to an adapter."""

from numbers import Integral
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.errors import InputError

__all__ = ["column_names", "real_matrix", "subset_size", "with_infinities"]


def real_matrix(given: Any, name: str, square: bool = False, infinite: bool = False) -> Floats:
    """A dense, finite float64 matrix, or an error that names the place at fault.

    If entries may be `infinite`, so are those that a sparse matrix lacks.
    """
    if hasattr(given, "toarray"):
        given = with_infinities(given) if infinite else given.toarray()
    try:
        if np.iscomplexobj(given) or np.ma.is_masked(given):
            raise ValueError("some are complex or masked")
        matrix = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        cause = _first_text(given) or error
        raise InputError(f"{name} must be a table of real numbers: {cause}") from None
    if matrix.ndim != 2 or not matrix.size or (square and len(matrix) != matrix.shape[1]):
        kind = "a square matrix" if square else "a matrix"
        raise InputError(f"{name} must be {kind} that is not empty, but has shape {matrix.shape}")
    if not (fine := matrix > -np.inf if infinite else np.isfinite(matrix)).all():
        row, column = np.argwhere(~fine)[0]
        label = names[column] if (names := column_names(given)) else int(column)
        raise InputError(f"{name}: row {row}, column {label!r} is {matrix[row, column]}")
    return matrix


def with_infinities(sparse: Any) -> Array:
    """A sparse matrix as a dense one, with infinity wherever it has no entry."""
    absent, stored = np.ones(sparse.shape, bool), sparse.tocoo()
    absent[stored.row, stored.col] = False
    return np.where(absent, np.inf, sparse.toarray())


def column_names(given: Any) -> list[Any] | None:
    """The names of a DataFrame's columns."""
    return list(given.columns) if hasattr(given, "columns") else None


def subset_size(name: str, size: Any, most: int, things: str) -> int:
    """A whole number from 1 to `most`."""
    if isinstance(size, bool) or not isinstance(size, Integral) or not 1 <= int(size) <= most:
        raise InputError(
            f"{name} must be a whole number from 1 to {most}, the {things}; not {size!r}"
        )
    return int(size)


def _first_text(given: Any) -> str | None:
    """Where a table has its first cell that is no number."""
    cells, names = np.asarray(given, dtype=object), column_names(given)
    for place, cell in np.ndenumerate(cells if cells.ndim == 2 else []):
        try:
            float(cell)
        except (TypeError, ValueError):
            return (
                f"row {place[0]}, column {names[place[1]] if names else place[1]!r} is {cell!r:.40}"
            )
    return None
