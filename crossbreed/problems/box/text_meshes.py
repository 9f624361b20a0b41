"""The vertices in OBJ, OFF, STL and PLY files, checked against what the file says of itself.

trimesh's text parsers drop vertices in silence where a file is cut short, has comments, or counts
backwards. A box needs no faces, so little is left to parse.
"""

import re
from collections.abc import Sequence

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.files import parse_numbers, read_text
from crossbreed.files.source import Content, reading
from crossbreed.problems.box.binary_meshes import binary_stl, is_binary_stl, through_trimesh

Line = tuple[int, str]


def read_obj(file: Content) -> dict[str, Floats]:
    """Each object has the vertices that it uses, and the unused ones that stand in it."""
    vertices: list[Line] = []
    homes: list[int] = []
    places = {file.name.stem: 0}
    corners: list[list[str]] = [[]]
    part = 0
    for number, line in _lines(read_text(file).replace("\\\n", " ")):
        key, rest = [*line.split(None, 1), ""][:2]
        key = key.lower()
        if key == "v":
            vertices.append((number, rest))
            homes.append(part)
        elif key in ("f", "l", "p"):
            if key == "f" and len(rest.split()) < 3:
                raise InputError(f"{file}, line {number}: the face is cut short")
            corners[part].append(_forwards(rest, len(vertices)) if "-" in rest else rest)
        elif key == "o":
            part = places.setdefault(rest or file.name.stem, len(places))
            corners += [[]] * (part == len(corners))
        elif key in ("curv", "surf"):
            raise InputError(f"{file}, line {number}: a free-form shape is not read; export a mesh")
        elif re.match(r"v[-+\d,;]", key):
            raise InputError(f"{file}, line {number}: a vertex is v and three numbers, with spaces")
    points = _points(vertices, file)
    with reading(file, "OBJ"):
        used = [np.array(re.sub(r"/\S*", "", " ".join(each)).split(), int) - 1 for each in corners]
    every = np.concatenate(used)
    if len(every) and not 0 <= every.min() <= every.max() < len(points):
        raise InputError(f"{file} is cut short: a face uses a vertex beyond its {len(points):,}")
    loose = np.setdiff1d(np.arange(len(points)), every)
    home = np.array(homes, int)[loose]
    return {name: points[np.union1d(used[at], loose[home == at])] for name, at in places.items()}


def _forwards(corners: str, count: int) -> str:
    """OBJ's -1 is the last vertex so far."""
    return re.sub(r"(?<!\S)-\d+", lambda back: str(count + 1 + int(back[0])), corners)


def read_off(file: Content) -> dict[str, Floats]:
    lines = _lines(read_text(file))
    marks = (re.fullmatch(r"(?i)(?:ST)?C?N?OFF\s*([\d\s]*)", line) for _, line in lines[:20])
    for index, mark in enumerate(marks):
        if mark:  # the counts may follow on the same line
            lines = [(lines[index][0], mark[1])] * bool(mark[1]) + lines[index + 1 :]
            break
    counts = re.fullmatch(r"(\d{1,12})\s+(\d{1,12})(\s+\d+)?", lines[0][1]) if lines else None
    if not counts:
        raise InputError(f"{file} does not start with OFF and the counts of vertices and faces")
    vertices, faces = int(counts[1]), int(counts[2])
    _check_count(file, len(lines) - 1, vertices + faces)
    return {file.name.stem: _points(lines[1 : 1 + vertices], file)}


def read_stl(file: Content) -> dict[str, Floats]:
    if is_binary_stl(data := file.read()):
        return {file.name.stem: binary_stl(data)}
    try:
        text = read_text(file)
    except InputError:
        raise InputError(
            f"{file} is cut short: it is neither a text STL file nor a whole binary one"
        ) from None
    solids: dict[str, list[Line]] = {}
    current: list[Line] | None = None
    facets = 0
    for number, line in enumerate(text.split("\n"), 1):
        key = (line := line.strip())[:8].lower()
        if key.startswith(("solid", "vertex")) and current is None:
            name = key.startswith("solid") and line[5:].strip()
            name = name or file.name.stem
            current = solids[f"{name}_{len(solids)}" if name in solids else name] = []
        if key.startswith("vertex") and current is not None:
            current.append((number, line[6:]))
        facets += key.startswith("facet")
        current = None if key == "endsolid" or line.lower().startswith("end solid") else current
    if current is not None or sum(map(len, solids.values())) < 3 * facets:
        raise InputError(f"{file} is cut short: a facet lacks a vertex, or a solid its endsolid")
    return {name: _points(lines, file) for name, lines in solids.items()}


def read_ply(file: Content) -> dict[str, Floats]:
    if re.search(rb"(?m)^format\s+binary", file.start):
        return through_trimesh(file, file.read(), "ply")
    lines = _lines(read_text(file))
    end = next((i for i, (_, line) in enumerate(lines) if line.lower() == "end_header"), None)
    if end is None:
        raise InputError(f"{file} is cut short, or is no PLY file: it has no end_header")
    elements: dict[str, tuple[int, int, list[str]]] = {}
    properties, total = list[str](), 0
    for _, line in lines[:end]:
        if element := re.fullmatch(r"element\s+(\S+)\s+(\d{1,12})", line.lower()):
            properties = []
            elements[element[1]] = total, int(element[2]), properties
            total += int(element[2])
        elif line.lower().startswith("property"):
            properties.append(
                "list" if "list" in line.lower().split() else line.lower().split()[-1]
            )
    first, count, properties = elements.get("vertex", (0, 0, []))
    axes = [properties.index(axis) for axis in "xyz" if axis in properties]
    if len(axes) < 3 or "list" in properties[: max(axes)]:
        raise InputError(f"{file} has no element vertex with the properties x, y and z")
    body = lines[end + 1 :]
    _check_count(file, len(body), total)
    return {file.name.stem: _points(body[first : first + count], file, axes, len(properties))}


def _lines(text: str) -> list[Line]:
    """The lines that are neither blank nor comments, with their numbers."""
    bare = (line.partition("#")[0].strip() for line in text.split("\n"))
    return [(number, line) for number, line in enumerate(bare, 1) if line and line[:3] != "```"]


def _check_count(file: Content, held: int, declared: int) -> None:
    if held != declared:
        raise InputError(
            f"{file} {'is cut short' if held < declared else 'is miscounted'}: it declares "
            f"{declared:,} vertices and faces, and holds {held:,}"
        )


def _points(
    lines: Sequence[Line], file: Content, axes: Sequence[int] = (0, 1, 2), least: int = 3
) -> Floats:
    """Three numbers from each line, which has at `least` so many."""
    (x, y, z), kept, at = axes, [], 1
    for number, line in lines:
        words = line.split()
        if len(words) < least:
            raise InputError(
                f"{file}, line {number}: the vertex has {len(words)} of {least} numbers"
            )
        kept.append("\n" * (number - at) + f"{words[x]} {words[y]} {words[z]}")
        at = number
    text = "".join(kept)
    numbers = parse_numbers(text, file)
    if len(numbers) != 3 * len(lines):
        raise InputError(f"{file}: the numbers of a vertex must have only spaces between them")
    return numbers.reshape(-1, 3)
