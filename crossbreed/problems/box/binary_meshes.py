"""The vertices in binary files. What a library would read in part, or as zeros, is refused."""

import io
import json
import warnings
from typing import Any

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.files.source import Content, reading

_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_COMPRESSIONS = ("KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression")
_MODES_READ = (0, 1, 4, 5)  # points, lines, triangles and their strips


def is_binary_stl(data: bytes) -> bool:
    """Whether the size fits the count of triangles, which some writers leave at 0."""
    count, (held, spare) = int.from_bytes(data[80:84], "little"), divmod(len(data) - 84, 50)
    return held > 0 and (held == count or count == spare == 0)


def binary_stl(data: bytes) -> Floats:
    triangles = np.frombuffer(data, _TRIANGLE, (len(data) - 84) // 50, 84)
    return triangles["corners"].reshape(-1, 3).astype(np.float64)


def read_las(file: Content) -> dict[str, Floats]:
    with reading(file, "LAS"), file.open() as stream:
        import laspy

        with laspy.open(stream) as reader:
            declared = reader.header.point_count
            pieces = [np.column_stack([p.x, p.y, p.z]) for p in reader.chunk_iterator(10**6)]
    points = np.concatenate([np.empty((0, 3)), *pieces])
    if len(points) != declared:
        raise InputError(f"{file} is cut short: it holds {len(points):,} of {declared:,} points")
    return {file.name.stem: points}


def read_glb(file: Content) -> dict[str, Floats]:
    data = file.read()
    with reading(file, "GLB"):
        if data[:4] != b"glTF" or int.from_bytes(data[8:12], "little") > len(data):
            raise InputError(f"{file} is cut short, or is no GLB file")
        scene = json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")])
        if cause := _unread_feature(scene):
            raise InputError(f"{file} {cause}; export it without that, or as STL")
    return through_trimesh(file, data, "glb")


def _unread_feature(scene: dict[str, Any]) -> str | None:
    """What bears on where the vertices are, and is lost on trimesh."""
    for extension in scene.get("extensionsRequired", []):
        if extension in _COMPRESSIONS:
            return f"is compressed, by {extension}"
        if not any(word in extension for word in ("material", "texture", "light", "quantization")):
            return f"needs the extension {extension}"
    for node in scene.get("nodes", []):
        if "EXT_mesh_gpu_instancing" in node.get("extensions", {}):
            return "places copies by the extension EXT_mesh_gpu_instancing"
        if "camera" in node and ("mesh" in node or "children" in node):
            return "has parts that hang on a camera"
        if "skin" in node:
            return "is posed by a skeleton"
        if "mesh" in node and any(
            node.get("weights", scene["meshes"][node["mesh"]].get("weights", []))
        ):
            return "is shaped by morph targets"
    for primitive in (each for mesh in scene.get("meshes", []) for each in mesh["primitives"]):
        positions = scene["accessors"][primitive["attributes"]["POSITION"]]
        if "bufferView" not in positions or "sparse" in positions or positions.get("normalized"):
            return "has compressed, sparse or normalized positions"
        if primitive.get("mode", 4) not in _MODES_READ:
            return "has triangle fans, line strips or line loops"
    return None


def through_trimesh(file: Content, data: bytes, kind: str) -> dict[str, Floats]:
    import trimesh

    stream = io.BytesIO(data)  # From a stream, trimesh opens no other file.
    with reading(file, kind.upper()), warnings.catch_warnings(action="ignore"):
        scene = trimesh.load_scene(stream, file_type=kind, process=False, skip_materials=True)
        return scene_parts(scene)


def scene_parts(scene: Any) -> dict[str, Floats]:
    """The placed vertices of each node of a trimesh scene."""
    parts = {}
    for node in scene.graph.nodes_geometry:
        transform, name = scene.graph[node]
        vertices = np.asarray(scene.geometry[name].vertices, dtype=np.float64)
        if len(vertices):
            parts[str(node)] = vertices @ transform[:3, :3].T + transform[:3, 3]
    return parts
