import csv
import itertools

import numpy as np
import pytest
import trimesh
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

import crossbreed as cb
from crossbreed.problems import box as boxes
from tests.problems.box.clouds import small_cloud, turned

CUBE = np.array(list(itertools.product((0.0, 1.0), repeat=3)))
BRICK = CUBE * [3, 2, 1]
S = np.array([(-1, -0.1, 0), (-1, 0.1, 0), (1, 0, -0.1), (1, 0, 0.1)])
T = np.array([(0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 0)])
BASELINES = [
    "all-pca",
    "min-pca",
    "max-pca",
    "continuous-pca",
    "aabb",
    "all-pairs",
    "korsawe",
    "grid",
]


def holding(points, **options):
    """The box, checked to be finite, right-handed and around every point."""
    box = cb.minimum_bounding_box(points, **{"seed": 1} | options)
    points = np.asarray(points, float)
    assert np.allclose(box.axes @ box.axes.T, np.eye(len(box.axes)), atol=1e-12)
    assert np.linalg.det(box.axes) == pytest.approx(1)
    slack = 1e-14 * abs(points).max() + 1e-12 * box.extents.max()
    assert (abs((points - box.center) @ box.axes.T) <= box.extents / 2 + slack).all()
    assert box.volume == pytest.approx(box.extents.prod())
    return box


def least_rectangle(points, measure=np.prod):
    corners = points[ConvexHull(points).vertices]
    sides = np.roll(corners, 1, axis=0) - corners
    sides /= np.linalg.norm(sides, axis=1, keepdims=True)
    return min(measure(np.ptp(points @ [[c, -s], [s, c]], axis=0)) for c, s in sides)


@pytest.mark.parametrize(
    ("points", "extents"),
    [
        ([[1, 2, 3]], [0, 0, 0]),
        ([[0, 0, 0], [1, 2, 2]], [3, 0, 0]),
        (np.outer(np.arange(9), [1, 2, 2]), [24, 0, 0]),
        (turned(CUBE * [3, 2, 0], 1), [3, 2, 0]),
        (turned(CUBE * [3, 2, 1e-9], 2), [3, 2, 1e-9]),
        (turned(CUBE * [3, 2, 1e-4], 3), [3, 2, 1e-4]),
        (turned(CUBE * [3, 2e-6, 1e-6], 3), [3, 2e-6, 1e-6]),
        (np.tile(turned(BRICK, 4), (500, 1)), [3, 2, 1]),
        (CUBE.astype(np.int8), [1, 1, 1]),
        (turned(BRICK, 5).astype(np.float32), [3, 2, 1]),
        (turned(BRICK, 6) + 3e6, [3, 2, 1]),
        *[(turned(BRICK, 7) * scale, np.array([3, 2, 1]) * scale) for scale in (1e-9, 1e9)],
    ],
)
@pytest.mark.parametrize("method", [None, "exact"])
def test_awkward_clouds(points, extents, method):
    found = holding(points, method=method).extents
    assert np.allclose(found, extents, rtol=1e-5, atol=1e-14 * max(extents))


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([[0, 0, np.nan]], "NaN"),
        (np.empty((0, 3)), "no points"),
        ([1, 2, 3], "shape"),
        ("abc", "numbers"),
    ],
)
def test_bad_points(points, message):
    with pytest.raises(ValueError, match=message):
        cb.minimum_bounding_box(points)


@pytest.mark.parametrize("geomstats", [False, True])
@pytest.mark.parametrize(("points", "volume"), [(S, 0.04), (T, 1)])
def test_the_thesiss_two_tetrahedra(points, volume, geomstats):
    assert holding(turned(points, 1), geomstats=geomstats).volume == pytest.approx(volume, rel=1e-9)
    rough = holding(turned(points, 2), geomstats=geomstats, method="hybbrid")
    assert rough.volume == pytest.approx(volume, rel=1e-3)


def test_the_reference_hulls(data):
    with (data / "box" / "reference.csv").open() as file:
        for row in csv.DictReader(file):
            points = np.load(data / "box" / "hulls" / f"{row['name']}.npy")
            points, best = turned(points - points.mean(axis=0), 0), float(row["best_volume"])
            assert holding(points).volume == pytest.approx(best, rel=1e-9), row["name"]
            if len(points) <= 1100:
                proved = holding(points, method="ORourke")
                assert proved.exact and proved.volume == pytest.approx(best, rel=1e-9), row["name"]


@pytest.mark.parametrize("objective", ["volume", "surface"])
@pytest.mark.parametrize("seed", range(12))
def test_nothing_beats_the_exact_method(seed, objective):
    points = small_cloud(seed)
    best = getattr(holding(points, method="ORourke", objective=objective), objective)
    for method in [None, "hybbrid", *BASELINES]:
        found = holding(points, method=method, objective=objective)
        assert found.lower_bound <= best * (1 + 1e-9) <= getattr(found, objective) * (1 + 2e-9)
    sides = np.ptp(Rotation.random(3000, rng=0).as_matrix() @ points.T, axis=2)
    sampled = (
        sides.prod(axis=1) if objective == "volume" else 2 * (sides * np.roll(sides, 1, 1)).sum(1)
    )
    assert best <= sampled.min() < 1.3 * best


def test_an_exact_run_that_is_cut_short_says_so():
    points = np.random.default_rng(0).normal(size=(300, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    whole = holding(points, method="exact")
    for budget in (1, 5000, whole.result.evaluations - 2000):
        cut = holding(points, method="exact", evaluations=budget)
        assert whole.exact and not cut.exact and cut.result.evaluations <= budget
        assert cut.lower_bound == pytest.approx(ConvexHull(points).volume)


def test_baselines_are_what_they_say():
    points = turned(np.random.default_rng(1).normal(size=(40, 3)) * [3, 2, 1], 1)
    assert holding(points, method="aabb").volume == pytest.approx(np.ptp(points, axis=0).prod())
    hull = ConvexHull(points)
    _, axes = np.linalg.eigh(np.cov(points[hull.vertices].T))
    assert holding(points, method="all-pca").volume == pytest.approx(
        np.ptp(points @ axes, axis=0).prod()
    )
    flush = [
        np.ptp(points @ normal) * least_rectangle(points @ np.linalg.svd(normal[None])[2][1:].T)
        for normal in hull.equations[:, :3]
    ]
    assert holding(points, method="korsawe").volume == pytest.approx(min(flush))


def test_planes_and_upright_boxes_are_exact():
    points = np.random.default_rng(2).normal(size=(60, 3))
    flat, area = points[:, :2], least_rectangle(points[:, :2])
    assert holding(flat).exact and holding(flat).volume == pytest.approx(area)
    assert holding(flat, objective="surface").surface == pytest.approx(
        2 * least_rectangle(flat, np.sum)
    )
    assert holding(turned(points * [1, 1, 0], 1)).extents[:2].prod() == pytest.approx(area)
    upright = holding(points, up="z")
    assert upright.axes[2] == pytest.approx([0, 0, 1])
    assert upright.volume == pytest.approx(area * np.ptp(points[:, 2]))


def test_four_dimensions():
    corners = np.array(list(itertools.product((0, 1), repeat=4))) * [4, 3, 2, 1]
    turn, _ = np.linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))
    assert holding(corners @ turn).extents == pytest.approx([4, 3, 2, 1])


def test_the_parts_of_a_scene_and_their_export(tmp_path):
    parts = {"brick": turned(BRICK, 1) + 5, "cube": turned(CUBE, 2)}
    scene = trimesh.Scene({name: trimesh.convex.convex_hull(each) for name, each in parts.items()})
    found = cb.minimum_bounding_boxes(scene, seed=1, workers=2)
    assert {name: round(box.volume, 6) for name, box in found.items()} == {"brick": 6, "cube": 1}
    for suffix in ("stl", "obj", "ply", "off", "glb"):
        found["brick"].save(tmp_path / f"box.{suffix}")
        corners = boxes.read_points(tmp_path / f"box.{suffix}")
        assert np.linalg.norm(corners[:, None] - parts["brick"], axis=2).min(axis=0).max() < 1e-5
