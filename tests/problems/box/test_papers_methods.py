"""The methods that the thesis compares HYBBRID with, on its own two examples among others."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import crossbreed as cb
from crossbreed.problems.box import Coreset, EdgeFlush, SmoothBox

TURN = Rotation.from_rotvec([0.4, -0.9, 0.2]).as_matrix()
TETRAHEDRON = np.array([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]]) @ TURN


def volume(points, method):
    return cb.minimum_bounding_box(points, method=method, seed=1).volume


def test_only_the_variant_on_pairs_of_edges_finds_the_tetrahedrons_cube():
    assert volume(TETRAHEDRON, EdgeFlush(pairs=True)) == pytest.approx(1)
    assert volume(TETRAHEDRON, EdgeFlush()) > 1.1 and volume(TETRAHEDRON, "korsawe") > 1.1


def test_an_axis_along_an_edge_finds_a_prisms_box():
    prism = np.array([[x, y, z] for x, y in [(0, 0), (2, 0), (0, 1)] for z in (0, 3)]) @ TURN
    assert volume(prism, EdgeFlush()) == pytest.approx(6)


@pytest.mark.parametrize(
    ("method", "accuracy"),
    [
        ("lahanas", 1e-3),
        (cb.Restarts(SmoothBox(), 12), 1e-8),
        (cb.Restarts(SmoothBox("matrix"), 12), 1e-8),
    ],
)
def test_a_search_in_coordinates_finds_the_cube(method, accuracy):
    assert volume(TETRAHEDRON, method) == pytest.approx(1, rel=accuracy)


def test_the_search_over_angles_keeps_to_the_budget_and_has_a_class():
    found = cb.minimum_bounding_box(TETRAHEDRON, method="lahanas", seed=1, evaluations=100).result
    assert found.evaluations == 100 and cb.classify(found.method).kind == "HRH"


@pytest.mark.parametrize("epsilon", [0.5, 0.02])
@pytest.mark.parametrize("objective", ["volume", "surface"])
def test_the_coresets_guarantee_holds(epsilon, objective):
    points = np.random.default_rng(0).normal(size=(300, 3))
    points = points / np.linalg.norm(points, axis=1, keepdims=True) * [300, 20, 1] @ TURN + 50
    least = getattr(cb.minimum_bounding_box(points, objective=objective, method="exact"), objective)
    box = cb.minimum_bounding_box(points, objective=objective, method=Coreset(epsilon), seed=1)
    found = getattr(box, objective)
    assert box.lower_bound <= least <= found * (1 + 1e-9) <= (1 + epsilon) * box.lower_bound
