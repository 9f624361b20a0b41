import gzip
import io
import itertools
import json
import struct
import sys

import numpy as np
import pytest
import trimesh

from crossbreed.errors import InputError
from crossbreed.problems.box import read_parts, read_points

BRICK = trimesh.creation.box((1, 2, 4))
CORNERS = set(itertools.product((-0.5, 0.5), (-1, 1), (-2, 2)))
KINDS = ["obj", "off", "stl", "stl_ascii", "ply", "ply_ascii", "glb"]


def exported(kind):
    data = (
        BRICK.export(file_type="ply", encoding="ascii")
        if kind == "ply_ascii"
        else BRICK.export(file_type=kind)
    )
    return data.encode() if isinstance(data, str) else data


@pytest.fixture
def save(tmp_path):
    def save(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.mark.parametrize("kind", KINDS)
def test_a_mesh_may_be_packed_or_piped(kind, save, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(exported(kind))))
    for file in (save(f"a.{kind[:3].upper()}.gz", gzip.compress(exported(kind))), "-"):
        assert set(map(tuple, read_points(file))) == CORNERS


@pytest.mark.parametrize("kind", KINDS)
def test_a_mesh_cut_short_is_refused_or_has_every_vertex(kind, save):
    data = exported(kind)
    first = data.index(b"\nf ") if kind == "obj" else 1  # a list of vertices alone is a whole OBJ
    for end in range(first, len(data), len(data) // 40):
        try:
            points = read_points(save(f"a.{kind[:3]}", data[:end]))
        except InputError:
            continue
        assert set(map(tuple, points)) == CORNERS


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.off", "# by hand\nOFF 3 1 0\n# vertices\n1 0 0\n0 2.5 0 # tip\n\n0 0 3\n3 0 1 2\n"),
        ("a.off", "COFF\n3 0 0\n1 0 0 9 9 9 1\n0 2.5 0 9 9 9 1\n0 0 3 9 9 9 1\n"),
        ("a.obj", "v 1 0 0 .5 .5 .5\n\tv\t0 2,5 0\nv 0 0 \\\n3\nvn 9 9 9\nl 1 2\n"),
        ("a.stl", "SOLID vertex\nFACET\nVERTEX 1 0 0\nVERTEX 0 2,5 0\nVERTEX 0 0 3\nENDSOLID"),
        (
            "a.ply",
            "ply\nformat ascii 1.0\nelement camera 1\nproperty float x\nelement vertex 3\n"
            "property int z\nproperty float y\nproperty int x\nend_header\n"
            "9\n0 0 1\n\n0 2.5 0\n3 0 0",
        ),
        ("a.csv", "PointID;Z [mm];Y [mm];X [mm];t\n1;0;0;1;5\n2;0;2,5;0;5\n3;3;0;0;5\n"),
        ("a.csv", "id,easting,northing,elevation\n1,1,0,0\n2,0,2.5,0\n3,0,0,3\n"),
        ("a.csv", ",0,1,2\n0,1,0,0\n1,0,2.5,0\n2,0,0,3\n"),
        ("a.csv", "no,a,b,c\n1,1,0,0\n2,0,2.5,0\n3,0,0,3\n"),
        ("a.xyz", "3\nwater\nO 1 0 0\nH 0 2.5 0\nH 0 0 3\n"),
        ("a.xyz", "1 0 0 255 0 0\n0 2.5 0 255 0 0\n0 0 3 255 0 0\n"),
    ],
)
def test_points_as_programs_write_them(name, text, save):
    assert read_points(save(name, text)).tolist() == [[1, 0, 0], [0, 2.5, 0], [0, 0, 3]]


def test_each_object_counts_back_from_its_own_end(save):
    part = "o {0}\nv {1} 0 0\nv {1} 1 0\nv {1} 0 1\nf -3/-1 -2/-1 -1/-1\n"
    parts = read_parts(save("a.obj", part.format("left", 0) + part.format("right", 5)))
    assert {name: each[:, 0].tolist() for name, each in parts.items()} == {
        "left": [0] * 3,
        "right": [5] * 3,
    }


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "1,0,0\n2,3,0\n3,3,4\n4,0,4\n"),
        ("a.xyz", "101 0.5 0 1\n105 3 0 2\n106 3 4 1\n110 0 4 1\n"),
        ("a.csv", "Punkt,Rechts,Hoch\n7,1.5,2\n12,3,4\n9,5,1\n"),
        ("a.csv", "x,y,weight\n0,0,7\n3,0,2\n3,4,9\n"),
        ("a.csv", "lat,lon,alt\n0,0,7\n3,0,2\n3,4,9\n"),
        ("a.csv", ",X,Y,Z\nX,0,3,4\nY,3,0,5\nZ,4,5,0\n"),
    ],
)
def test_columns_that_may_be_no_coordinates_must_be_chosen(name, text, save):
    with pytest.raises(InputError, match="--columns"):
        read_points(save(name, text))
    assert read_points(save(name, text), [1, 2]).shape[1] == 2


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda s: s.update(extensionsRequired=["EXT_meshopt_compression"]), "compressed"),
        (lambda s: s["nodes"][-1].update(extensions={"EXT_mesh_gpu_instancing": {}}), "copies"),
        (lambda s: [each.pop("bufferView") for each in s["accessors"]], "compressed"),
        (lambda s: s["meshes"][0]["primitives"][0].update(mode=6), "fans"),
        (lambda s: s["meshes"][0].update(weights=[0.5]), "morph"),
    ],
)
def test_a_glb_that_would_be_read_in_part_is_refused(change, cause, save):
    data = exported("glb")
    end = 20 + int.from_bytes(data[12:16], "little")
    change(scene := json.loads(data[20:end]))
    text = json.dumps(scene).encode()
    head = struct.pack("<4sIII4s", b"glTF", 2, 20 + len(text + data[end:]), len(text), b"JSON")
    with pytest.raises(InputError, match=cause):
        read_points(save("a.glb", head + text + data[end:]))


@pytest.mark.parametrize("name", ["a.las", "a.laz"])
def test_a_laser_scan(name, tmp_path, save):
    laspy = pytest.importorskip("laspy")
    header = laspy.LasHeader(point_format=0, version="1.2")
    header.scales, header.offsets = [0.001, 0.01, 0.1], [5e5, 4e6, 0]
    scan, points = laspy.LasData(header), BRICK.vertices + header.offsets
    scan.x, scan.y, scan.z = points.T
    scan.write(tmp_path / name)
    np.testing.assert_allclose(read_points(tmp_path / name), points, rtol=0, atol=1e-8)
    with pytest.raises(InputError, match=r"cut short|not a readable"):
        read_points(save(name, (tmp_path / name).read_bytes()[:-40]))
