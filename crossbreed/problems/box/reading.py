"""Points from mesh files and from tables."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError, unknown
from crossbreed.files import FilePath, existing_file, read_matrix, read_table, read_text

MESHES = (".stl", ".obj", ".ply", ".off", ".glb")
_ARRAYS = (".npy", ".npz", ".mat")
_SCANS = (".xyz", ".xyzn", ".xyzrgb", ".pts")  # Normals and colours may follow the coordinates.


def read_points(path: FilePath, columns: Sequence[int | str] | None = None) -> Floats:
    """The vertices in an STL, OBJ, PLY, OFF or GLB file, or the rows of a table or an array.

    `columns` gives the coordinates' columns, by name or by number from 0. Without it they are
    those named x, y and z, or the first three of an XYZ file, or all if there are two or three.
    """
    file = existing_file(path)
    if file.suffix.lower() in MESHES:
        if columns is not None:
            raise InputError(f"{file} is a mesh, so it has no columns to choose")
        return np.concatenate(list(read_parts(file).values()))
    if file.suffix.lower() not in _ARRAYS:
        table = read_table(file)
        return table.numbers(_coordinates(file, table.names, table.width, columns))
    values, names = read_matrix(file)
    return np.asarray(values[:, _coordinates(file, names, values.shape[1], columns)])


def read_parts(path: FilePath) -> dict[str, Floats]:
    """The vertices of each part in a mesh file, placed where the scene puts them."""
    import trimesh

    file = existing_file(path)
    kind = file.suffix.lower()
    if kind not in MESHES:
        raise InputError(f"{file} has no parts; meshes end in {', '.join(MESHES)}")
    stream = io.BytesIO(_mesh_bytes(file, kind))  # From a stream, trimesh opens no other file.
    options = {"process": False, "skip_materials": True, "split_objects": True}
    try:
        with warnings.catch_warnings(action="ignore"):
            parts = scene_parts(trimesh.load_scene(stream, file_type=kind[1:], **options))
    except Exception as error:  # Each of trimesh's parsers fails in its own way.
        raise InputError(f"{file} is not a readable {kind[1:].upper()} file: {error}") from None
    if not parts:
        raise InputError(f"{file} holds no vertices that can be read as {kind[1:].upper()}")
    return parts


def scene_parts(scene: Any) -> dict[str, Floats]:
    """The placed vertices of each node of a trimesh scene."""
    parts = {}
    for node in scene.graph.nodes_geometry:
        transform, name = scene.graph[node]
        vertices = np.asarray(scene.geometry[name].vertices, dtype=np.float64)
        if len(vertices):
            parts[str(node)] = vertices @ transform[:3, :3].T + transform[:3, 3]
    return parts


def _mesh_bytes(file: Path, kind: str) -> bytes:
    """A binary mesh as it is, and a text mesh in UTF-8 with plain line ends."""
    content = file.read_bytes()
    triangles = int.from_bytes(content[80:84], "little")
    if (
        kind == ".glb"
        or (kind == ".stl" and len(content) == 84 + 50 * triangles)
        or (kind == ".ply" and b"format binary" in content[:200])
    ):
        return content
    try:
        return read_text(file).lstrip().encode()
    except InputError:
        if kind == ".stl":
            raise InputError(f"{file} is neither a text STL file nor a whole binary one") from None
        raise


def _coordinates(
    file: Path, names: Sequence[str] | None, width: int, columns: Sequence[int | str] | None
) -> list[int]:
    lowered = [name.lower() for name in names or ()]
    if columns is not None:
        return [_column(file, column, lowered, width) for column in columns]
    named = [lowered.index(axis) for axis in "xyz" if lowered.count(axis) == 1]
    if len(named) == 3:
        return named
    if width == 3 and named == [1, 2]:  # A label, then a point in the plane.
        return named
    if width <= 3 or (names is None and file.suffix.lower() in _SCANS):
        return list(range(min(width, 3)))
    raise InputError(
        f"{file} has {width} columns, and not one each named x, y and z; "
        "say which hold the coordinates, as in --columns 0,1,2"
    )


def _column(file: Path, column: int | str, names: list[str], width: int) -> int:
    key = str(column).strip().lower()
    if key.isdecimal() and int(key) < width:
        return int(key)
    if key in names:
        return names.index(key)
    raise InputError(f"{file}: {unknown('column', column, names or map(str, range(width)))}")
