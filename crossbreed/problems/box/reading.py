"""Points from mesh files, laser scans and tables."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.files import FilePath
from crossbreed.files.coordinates import coordinates
from crossbreed.files.matrices import read_columns
from crossbreed.files.source import Content, content_of, counted, report
from crossbreed.problems.box.binary_meshes import is_binary_stl, read_glb, read_las
from crossbreed.problems.box.text_meshes import read_obj, read_off, read_ply, read_stl

MESHES = (".stl", ".obj", ".ply", ".off", ".glb")
_SCANS = (".xyz", ".xyzn", ".xyzrgb", ".pts")  # Normals and colours may follow the coordinates.
_UNREAD = re.compile(r"\.(gltf|3mf|dae|fbx|ste?p|ige?s|e57|pcd|vtk|wrl|dxf|msh|ptx)")

Reader = Callable[[Content], dict[str, Floats]]
_BY_SUFFIX: dict[str, Reader] = {
    ".stl": read_stl,
    ".obj": read_obj,
    ".ply": read_ply,
    ".off": read_off,
    ".glb": read_glb,
    ".las": read_las,
    ".laz": read_las,
}
_BY_START: dict[bytes, Reader] = {
    rb"\AglTF": read_glb,
    rb"\ALASF": read_las,
    rb"\Aply\s+(format|comment)": read_ply,
    rb"(?m)^(ST)?C?N?OFF\s+(#|\d)": read_off,
    rb"\A\s*solid.*\s+facet": read_stl,
    rb"(?m)^v( +\S+){3}.*\n(v|vn|vt) ": read_obj,
}


def read_points(path: FilePath, columns: Sequence[int | str] | None = None) -> Floats:
    """The vertices in an STL, OBJ, PLY, OFF, GLB or LAS file, or the rows of a table or an array.

    `columns` gives the coordinates' columns, by name or by number from 0. Without it they are
    those named x, y and z, or the first three of an XYZ file, or all that hold numbers and no
    ids, if those are two or three.
    """
    file = content_of(path)
    if columns is not None:
        file.given = replace(file.given, columns=columns)
    if _reader(file):
        if file.given.columns is not None:
            raise InputError(f"{file} is a mesh, so it has no columns to choose")
        return np.concatenate(list(read_parts(file).values()))
    table = read_columns(file)
    used, points = coordinates(table, 3, leading=file.suffix in _SCANS)
    table.report(counted(len(points), "point"), used)
    return points


def read_parts(path: FilePath) -> dict[str, Floats]:
    """The vertices of each part in a mesh file, placed where the scene puts them."""
    file = content_of(path)
    reader = _reader(file)
    if reader is None:
        raise InputError(f"{file} has no parts; meshes end in {', '.join(MESHES)}")
    parts = {name: points for name, points in reader(file).items() if len(points)}
    if not parts:
        raise InputError(f"{file} holds no vertices")
    points = counted(sum(map(len, parts.values())), "point")
    report(file, points + f" in {len(parts):,} parts" * (len(parts) > 1))
    return parts


def _reader(file: Content) -> Reader | None:
    """By the file's name or, as for standard input, by its start."""
    if _UNREAD.fullmatch(file.suffix):
        raise InputError(f"{file}: this format is not read; export one of {', '.join(MESHES)}")
    if file.suffix in _BY_SUFFIX:
        return _BY_SUFFIX[file.suffix]
    found = next((read for start, read in _BY_START.items() if re.search(start, file.start)), None)
    return found or (read_stl if not file.suffix and is_binary_stl(file.read()) else None)
