"""NumPy and MATLAB files. Nothing is ever unpickled."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from crossbreed.errors import InputError
from crossbreed.files.text import FilePath, existing_file

_SUFFIXES = {".npy": "NPY", ".npz": "NPZ", ".mat": "MAT"}
_SPARSE_KEYS = {"format", "shape", "data"}


def binary_format(file: Path) -> str | None:
    """NPY, NPZ or MAT, by the first bytes of the file or else by its name; None for others."""
    if not file.is_file():  # looking into a pipe would use up its start
        return None
    with file.open("rb") as stream:
        start = stream.read(128)
    if start.startswith(b"\x93NUMPY"):
        return "NPY"
    if start.startswith(b"MATLAB ") and start.endswith((b"IM", b"MI")):
        return "MAT"
    return _SUFFIXES.get(file.suffix.lower())


def read_arrays(path: FilePath, *, memory_map: bool = False) -> dict[str, Any]:
    """Every variable of an NPY, NPZ or MAT file, by name, with the axes that it was saved with.

    An NPY file's array is named after the file. A sparse variable is a SciPy sparse array. A
    MATLAB cell array is a list, in MATLAB's order, and a struct's fields are named `struct.field`.
    """
    file = existing_file(path)
    kind = binary_format(file)
    if kind is None:
        raise InputError(f"{file} is not an NPY, NPZ or MAT file")
    with reading(file, kind):
        return _read_matlab(file) if kind == "MAT" else _read_numpy(file, memory_map)


@contextmanager
def reading(file: Path, kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into an InputError."""
    try:
        yield
    except InputError:
        raise
    except MemoryError as error:
        raise InputError(f"{file} does not fit in memory: {error}") from None
    except Exception as error:
        if "allow_pickle" in str(error) or "Python objects" in str(error):
            raise InputError(
                f"{file} is no {kind} file of plain numbers, and pickled objects are not loaded; "
                "save numeric arrays with numpy.save or numpy.savez"
            ) from None
        raise InputError(f"{file} is not a readable {kind} file: {error}") from error


def _read_numpy(file: Path, memory_map: bool) -> dict[str, Any]:
    content = np.load(file, mmap_mode="r" if memory_map else None, allow_pickle=False)
    if isinstance(content, np.ndarray):
        return {file.stem: content}
    with content:
        if not _SPARSE_KEYS.issubset(content.files):
            return {name: content[name] for name in content.files}
    from scipy import sparse

    return {file.stem: _checked_sparse(sparse.load_npz(file))}


def _read_matlab(file: Path) -> dict[str, Any]:
    from scipy.io import loadmat

    try:
        content = loadmat(file, appendmat=False, spmatrix=False)
    except NotImplementedError:
        raise InputError(f"{file} is a version 7.3 MAT file; save it with -v7") from None
    named = (_variables(name, value) for name, value in content.items() if name[:2] != "__")
    return dict(pair for pairs in named for pair in pairs)


def _variables(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _variables(f"{name}.{field}", value[field].item())
    else:
        yield name, _unwrapped(value)


def _unwrapped(value: Any) -> Any:
    if hasattr(value, "tocsc"):
        return _checked_sparse(value)
    if isinstance(value, np.ndarray) and value.dtype == object:
        return [_unwrapped(cell) for cell in value.ravel(order="F")]
    return value


def _checked_sparse(matrix: Any) -> Any:
    """SciPy trusts stored indices, so a damaged file could make it read outside its arrays."""
    from scipy import sparse

    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return sparse.csc_array(matrix)
