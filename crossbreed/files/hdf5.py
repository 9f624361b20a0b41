"""MAT files of version 7.3, which are HDF5 files with MATLAB's axes in reverse order."""

from collections.abc import Iterator
from typing import IO, Any

import numpy as np

_DEEPEST = 20


def read_matlab_73(stream: IO[bytes]) -> dict[str, Any]:
    """The variables as SciPy gives those of older versions; a struct's fields stand apart."""
    import h5py

    with h5py.File(stream, "r") as file:
        return dict(_members(file, "", 0))


def _members(group: Any, prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    import h5py

    for name in group:
        if name.startswith("#") or not isinstance(group.get(name, getlink=True), h5py.HardLink):
            continue
        node = group[name]
        if isinstance(node, h5py.Group) and "MATLAB_sparse" not in node.attrs and depth < _DEEPEST:
            yield from _members(node, f"{prefix}{name}.", depth + 1)
        else:
            yield prefix + name, _value(node, depth)


def _value(node: Any, depth: int) -> Any:
    import h5py

    if depth >= _DEEPEST:
        raise ValueError(f"its variables are nested more than {_DEEPEST} deep")
    if "MATLAB_sparse" in node.attrs:
        return _sparse(node)
    is_other = "MATLAB_object_decode" in node.attrs or np.any(node.attrs.get("MATLAB_empty", 0))
    if isinstance(node, h5py.Group) or is_other:
        return np.empty((0, 0))
    values = _array(node)
    if h5py.check_ref_dtype(node.dtype):
        cells = np.empty(values.size, object)
        for index, reference in enumerate(values.ravel()):
            cells[index] = _value(node.file[reference], depth + 1)
        return cells
    if _is_of_class(node, "char"):
        return np.array(["".join(map(chr, row)) for row in np.atleast_2d(values.T)])
    return values.T.astype(bool) if _is_of_class(node, "logical") else values.T


def _is_of_class(node: Any, name: str) -> bool:
    return node.attrs.get("MATLAB_class") in (name, name.encode())


def _array(dataset: Any) -> Any:
    if dataset.external or dataset.is_virtual:
        raise ValueError(f"{dataset.name} is stored in another file")
    values = np.asarray(dataset[()])
    return values["real"] + 1j * values["imag"] if values.dtype.names else values


def _sparse(group: Any) -> Any:
    from scipy import sparse

    starts = _array(group["jc"]).astype(np.int64)
    shape = int(group.attrs["MATLAB_sparse"]), len(starts) - 1
    least = bool if _is_of_class(group, "logical") else np.float64
    if "data" not in group:
        return sparse.csc_array(shape, dtype=least)
    rows = _array(group["ir"]).astype(np.int64)
    data = _array(group["data"])
    data = data.astype(bool if least is bool else np.result_type(data, least), copy=False)
    return sparse.csc_array((data, rows, starts), shape)
