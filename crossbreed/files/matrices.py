"""One matrix from a file of any of the usual formats."""

import io
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from crossbreed.errors import InputError, unknown
from crossbreed.files.binary import binary_format, read_arrays, reading
from crossbreed.files.tables import parse_table
from crossbreed.files.text import FilePath, existing_file, read_text

MAX_SPARSE_SIDE = 10**8


class Matrix(NamedTuple):
    """A 2-D array, dense or SciPy sparse, and the names of its columns if the file has any."""

    values: Any
    names: tuple[str, ...] | None = None


def read_matrix(path: FilePath, variable: str | None = None, *, memory_map: bool = False) -> Matrix:
    """The real matrix in a CSV, TSV, plain text, NPY, NPZ, MAT or Matrix Market file.

    `variable` chooses among the matrices of an NPZ or MAT file. Values are float64, except that
    an NPY file opened with `memory_map` stays on disk, read-only, in the type that it has there.
    """
    file = existing_file(path)
    if binary_format(file):
        variables = read_arrays(file, memory_map=memory_map)
        return _real_matrix(_choose(variables, variable, file), file)
    if variable is not None:
        raise InputError(f"{file} is text and has no variables, so {variable!r} cannot be chosen")
    text = read_text(file)
    if text[:200].lstrip().lower().startswith("%%matrixmarket"):
        return _real_matrix(_matrix_market(text, file), file)
    if file.suffix.lower() == ".mtx":
        raise InputError(f"{file}, line 1: a Matrix Market file starts with %%MatrixMarket")
    table = parse_table(text, file)
    return Matrix(table.numbers(), table.names)


def _choose(variables: dict[str, Any], name: str | None, file: Path) -> Any:
    if name is not None:
        if name not in variables:
            raise InputError(f"{file}: {unknown('variable', name, variables)}")
        return variables[name]
    if len(variables) == 1:
        return next(iter(variables.values()))
    matrices = [key for key, value in variables.items() if _is_matrix(value)]
    if len(matrices) == 1:
        return variables[matrices[0]]
    if matrices:
        raise InputError(
            f"{file} holds several matrices ({', '.join(matrices)}); name the variable"
        )
    raise InputError(f"{file} holds no matrix; its variables are: {', '.join(variables) or 'none'}")


def _is_matrix(value: Any) -> bool:
    """MATLAB stores scalars and vectors with two axes; they are not what is looked for."""
    return getattr(value, "ndim", 0) == 2 and min(value.shape) > 1 and value.dtype.kind in "biufc"


def _real_matrix(values: Any, file: Path) -> Matrix:
    if not hasattr(values, "dtype"):
        raise InputError(f"{file} holds a cell array, not one matrix")
    names = values.dtype.names
    if names and values.ndim == 1:
        values = np.column_stack([values[name] for name in names])
        names = names if len(names) == values.shape[1] else None
    if values.dtype.kind not in "biuf":
        kind = "complex numbers" if values.dtype.kind == "c" else f"values of type {values.dtype}"
        raise InputError(f"{file} holds {kind}, not real numbers")
    if values.ndim != 2 or 0 in values.shape:
        raise InputError(f"{file} holds an array of shape {values.shape}, not a matrix")
    if isinstance(values, np.memmap):
        return Matrix(values)
    return Matrix(values.astype(np.float64, copy=False), names)


def _matrix_market(text: str, file: Path) -> Any:
    from scipy import io as scipy_io

    banner, _, body = text.lstrip().partition("\n")
    # SciPy would read 2,5 as 2.
    if comma := re.search(r"(?m)^[^%\n]*?([^\s,]*,\S*)", body) if "," in body else None:
        line = body.count("\n", 0, comma.start()) + 2
        raise InputError(f"{file}, line {line}: {comma[1]!r}: Matrix Market has no commas")
    content = f"%%MatrixMarket{banner[14:].lower()}\n{body.rstrip()}\n".encode()
    with reading(file, "Matrix Market"):
        rows, columns, entries, *_ = scipy_io.mminfo(io.BytesIO(content))
        if entries > 4 * len(content) or max(rows, columns) > MAX_SPARSE_SIDE:
            raise InputError(
                f"{file} declares {rows:,} x {columns:,} with {entries:,} entries, which is more "
                f"than it holds, or than the limit of {MAX_SPARSE_SIDE:,} rows or columns"
            )
        matrix = scipy_io.mmread(io.BytesIO(content), spmatrix=False)
    return matrix if isinstance(matrix, np.ndarray) else matrix.tocsc()
