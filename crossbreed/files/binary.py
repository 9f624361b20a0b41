"""NumPy and MATLAB files. Nothing is ever unpickled."""

from pathlib import Path
from typing import IO, Any

import numpy as np

from crossbreed.errors import InputError
from crossbreed.files.matlab import checked_sparse, read_matlab
from crossbreed.files.source import Content, FilePath, content_of, reading

_SUFFIXES = {".npy": "NPY", ".npz": "NPZ", ".mat": "MAT"}
_SPARSE_KEYS = {"format", "shape", "data"}


def binary_format(file: FilePath) -> str | None:
    """NPY, NPZ or MAT, by the first bytes of the file or else by its name; None for others."""
    if not isinstance(file, Content) and not Path(file).is_file():
        return None  # looking into a pipe would use up its start
    content = content_of(file)
    start = content.start[:128]
    if start.startswith(b"\x93NUMPY"):
        return "NPY"
    if start.startswith(b"PK\3\4") and b".npy" in start:
        return "NPZ"
    if start.startswith(b"MATLAB ") and start.endswith((b"IM", b"MI")):
        return "MAT"
    return _SUFFIXES.get(content.suffix)


def read_arrays(path: FilePath, *, memory_map: bool = False) -> dict[str, Any]:
    """Every variable of an NPY, NPZ or MAT file, by name, with the axes that it was saved with.

    An NPY file's array is named after the file. A sparse variable is a SciPy sparse array. A
    MATLAB cell array is a list, in MATLAB's order, and a struct's fields are named `struct.field`.
    MATLAB's arrays have the type of their class, however they were stored.
    """
    file = content_of(path)
    kind = binary_format(file)
    if kind is None:
        raise InputError(f"{file} is not an NPY, NPZ or MAT file")
    with reading(file, kind), file.open() as stream:
        if kind == "MAT":
            return read_matlab(file, stream)
        if memory_map and file.on_disk and file.start.startswith(b"\x93NUMPY"):
            return {file.name.stem: np.load(file.on_disk, mmap_mode="r", allow_pickle=False)}
        return _read_numpy(file.name.stem, stream)


def _read_numpy(name: str, stream: IO[bytes]) -> dict[str, Any]:
    content = np.load(stream, allow_pickle=False)
    if isinstance(content, np.ndarray):
        return {name: content}
    if not _SPARSE_KEYS.issubset(content.files):
        return {key: content[key] for key in content.files}
    from scipy import sparse

    stream.seek(0)
    return {name: checked_sparse(sparse.load_npz(stream))}
