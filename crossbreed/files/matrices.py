"""One matrix from a file of any of the usual formats."""

from typing import Any, NamedTuple

import numpy as np

from crossbreed.errors import InputError, unknown
from crossbreed.files.binary import binary_format, read_arrays
from crossbreed.files.columns import Columns, TableColumns
from crossbreed.files.market import is_matrix_market, parse_matrix_market
from crossbreed.files.sheets import TableText, table_text
from crossbreed.files.source import Content, FilePath, content_of


class Matrix(NamedTuple):
    """A 2-D array, dense or SciPy sparse, and the names of its columns if the file has any."""

    values: Any
    names: tuple[str, ...] | None = None


def read_matrix(path: FilePath, variable: str | None = None, *, memory_map: bool = False) -> Matrix:
    """The real matrix in a table, or in an NPY, NPZ, MAT or Matrix Market file.

    A table's columns of labels, dates and ids are left out. `variable` chooses among the matrices
    of an NPZ or MAT file. Values are float64, except that an NPY file opened with `memory_map`
    stays on disk, read-only, in the type that it has there.
    """
    columns = read_columns(content_of(path), variable, memory_map)
    used, values = columns.values()
    is_table = isinstance(columns, TableColumns)
    counts = is_table and len(values) > 3 and bool((np.diff(values[:, 0]) == 1).all())
    columns.report(
        f"a matrix of {values.shape[0]:,} x {values.shape[1]:,}",
        used,
        f"the first goes up by ones, and is kept unless you say --columns {used[0] + 1}-" * counts,
    )
    return Matrix(values, columns.names and tuple(columns.names[index] for index in used))


def read_columns(file: Content, variable: str | None = None, memory_map: bool = False) -> Columns:
    if binary_format(file):
        variables = read_arrays(file, memory_map=memory_map)
        name = _choose(variables, variable, file)
        origin = f"variable {name!r}" * (len(variables) > 1)
        return Columns(*_real_matrix(variables[name], file), file.given, origin)
    if variable is not None:
        raise InputError(f"{file} is a table and has no variables, so {variable!r} is not there")
    return columns_of(table_text(file), file)


def columns_of(found: TableText, file: Content) -> Columns:
    if is_matrix_market(found.text):
        return Columns(*_real_matrix(parse_matrix_market(found.text, file), file), file.given)
    if file.suffix == ".mtx":
        raise InputError(f"{file}, line 1: a Matrix Market file starts with %%MatrixMarket")
    return TableColumns(found)


def _choose(variables: dict[str, Any], name: str | None, file: Content) -> str:
    if name is not None:
        if name not in variables:
            raise InputError(f"{file}: {unknown('variable', name, variables)}")
        return name
    if len(variables) == 1:
        return next(iter(variables))
    matrices = [key for key, value in variables.items() if _is_matrix(value)]
    if len(matrices) == 1:
        return matrices[0]
    if matrices:
        raise InputError(
            f"{file} holds several matrices ({', '.join(matrices)}); choose one with --variable"
        )
    raise InputError(f"{file} holds no matrix; its variables are: {', '.join(variables) or 'none'}")


def _is_matrix(value: Any) -> bool:
    """MATLAB stores scalars and vectors with two axes; they are not what is looked for."""
    return getattr(value, "ndim", 0) == 2 and min(value.shape) > 1 and value.dtype.kind in "biufc"


def _real_matrix(values: Any, file: Content) -> Matrix:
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
