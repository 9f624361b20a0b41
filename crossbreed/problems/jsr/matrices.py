"""Sets of matrices as users give them, checked and stacked in one array."""

from typing import Any

import numpy as np
from scipy import sparse

from crossbreed.arrays import Array
from crossbreed.errors import InputError

MAX_ENTRIES = 2**27


def as_matrices(matrices: Any) -> Array:
    """Stack real, complex or sparse matrices as a real array of shape (count, n, n).

    A complex matrix X + iY becomes [[X, -Y], [Y, X]], which changes no product's spectral
    radius. Integers stay integers, since large sets are far smaller that way.
    """
    stack = _stack(matrices)
    if stack.ndim == 2 and stack.shape[0] == stack.shape[1]:
        stack = stack[None]
    if stack.size == 0:
        raise InputError("the set of matrices is empty")
    if stack.ndim != 3 or stack.shape[1] != stack.shape[2]:
        raise InputError(
            f"expected square matrices in an array of shape (count, n, n), got {stack.shape}"
        )
    if stack.dtype.kind == "c":
        x, y = stack.real, stack.imag
        stack = np.block([[x, -y], [y, x]]) if y.any() else x
    if stack.dtype.kind == "f":
        stack = stack.astype(np.float64, copy=False)
        finite = np.isfinite(stack).all(axis=(1, 2))
        if not finite.all():
            raise InputError(f"matrix {finite.argmin()} has an entry that is NaN or infinite")
    return stack


def check_size(count: float, n: int, remedy: str) -> None:
    """Refuse a set that would not fit in memory as dense matrices."""
    if count * n * n > MAX_ENTRIES:
        raise InputError(
            f"{count:.6g} matrices of size {n} need {count * n * n * 8 / 2**30:.3g} GB, "
            f"over the limit of {MAX_ENTRIES * 8 // 2**30} GB; {remedy}"
        )


def _stack(matrices: Any) -> Array:
    if sparse.issparse(matrices):
        matrices = [matrices]
    if isinstance(matrices, np.ndarray) and matrices.dtype != object:
        return _numbers(matrices, "the set")
    if isinstance(matrices, str | bytes | dict) or not np.iterable(matrices):
        raise InputError(f"expected a sequence of matrices, got {type(matrices).__name__}")
    items = list(matrices)
    for item in filter(sparse.issparse, items):
        check_size(len(items), max(item.shape), "pass the diagonal blocks of the set one by one")
    arrays = [_numbers(item, f"matrix {i}") for i, item in enumerate(items)]
    for i, array in enumerate(arrays):
        if array.shape != arrays[0].shape:
            raise InputError(
                f"the matrices must be square and of one size: matrix {i} has shape "
                f"{array.shape}, matrix 0 has shape {arrays[0].shape}"
            )
    return np.array(arrays)


def _numbers(item: Any, name: str) -> Array:
    try:
        array = np.asarray(item.toarray() if sparse.issparse(item) else item)
    except ValueError:
        raise InputError(f"{name} is ragged: its rows differ in length") from None
    if array.dtype == object:
        try:
            array = array.astype(np.complex128)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{name} has entries that are not numbers") from None
    if array.dtype.kind not in "biufc":
        raise InputError(f"{name} has entries that are not numbers")
    return array
