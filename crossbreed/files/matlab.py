"""The variables of a MAT file, each with the type of its MATLAB class."""

import warnings
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from crossbreed.files.hdf5 import read_matlab_73
from crossbreed.files.source import Content, reading


def read_matlab(file: Content, stream: IO[bytes]) -> dict[str, Any]:
    if file.start[512:516] == b"\x89HDF":
        with reading(file, "MATLAB 7.3"):
            return {name: _unwrapped(value) for name, value in read_matlab_73(stream).items()}
    named = (_variables(name, value) for name, value in _load(stream).items())
    return dict(pair for pairs in named for pair in pairs)


def _load(stream: IO[bytes]) -> dict[str, Any]:
    """MATLAB stores whole doubles as small integers. `mat_dtype` undoes that, for reals only."""
    from scipy.io import loadmat, matlab

    has_classes = matlab.matfile_version(stream)[0] > 0
    try:
        with warnings.catch_warnings(action="error", category=np.exceptions.ComplexWarning):
            typed = stored = loadmat(stream, spmatrix=False, mat_dtype=True)
    except np.exceptions.ComplexWarning:
        with warnings.catch_warnings(action="ignore", category=np.exceptions.ComplexWarning):
            typed = loadmat(stream, spmatrix=False, mat_dtype=True)
        stored = loadmat(stream, spmatrix=False)
    return {
        name: _as_its_class(value, stored[name], has_classes)
        for name, value in typed.items()
        if name[:2] != "__"
    }


def _as_its_class(typed: Any, stored: Any, has_classes: bool = True) -> Any:
    """Join two readings of a variable: one knows its class, and one its imaginary part."""
    if not hasattr(typed, "dtype"):
        return typed
    if typed.dtype.names:
        for field in typed.dtype.names:
            _as_its_class(typed[field], stored[field])
    elif typed.dtype == object:
        for place in np.ndindex(typed.shape):
            typed[place] = _as_its_class(typed[place], stored[place])
    elif typed.dtype.kind in "iufc":
        if hasattr(typed, "tocsc"):
            typed = checked_sparse(typed)
        if hasattr(typed, "tocsc") or not has_classes:  # then all numbers are doubles
            return typed.astype(np.result_type(typed.dtype, np.float64), copy=False)
        if stored.dtype.kind == "c":
            return stored.astype(np.result_type(typed.dtype, np.complex64), copy=False)
        return typed.astype(typed.dtype.newbyteorder("="), copy=False)
    return typed


def _variables(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _variables(f"{name}.{field}", value[field].item())
    else:
        yield name, _unwrapped(value)


def _unwrapped(value: Any) -> Any:
    if hasattr(value, "tocsc"):
        return checked_sparse(value)
    if isinstance(value, np.ndarray) and value.dtype == object:
        return [_unwrapped(cell) for cell in value.ravel(order="F")]
    return value


def checked_sparse(matrix: Any) -> Any:
    """SciPy trusts stored indices, so a damaged file could make it read outside its arrays."""
    from scipy import sparse

    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return sparse.csc_array(matrix)
