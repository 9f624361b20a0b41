import numpy as np
import pytest

import crossbreed as cb


def space(module, name, *sizes, **settings):
    return getattr(cb.import_geomstats(f"geometry.{module}"), name)(*sizes, **settings)


def lifted(*flat):
    return [np.sqrt(1 + np.dot(flat, flat)), *flat]


FAR_POINTS = [
    (space("hyperboloid", "Hyperboloid", 2), lifted(3, -4)),
    (space("poincare_polydisk", "PoincarePolydisk", 2), [lifted(3, 0), lifted(0, -2)]),
    (space("special_euclidean", "SpecialEuclidean", 2), [[0, -1, 3], [1, 0, -2], [0, 0, 1]]),
    (space("special_euclidean", "SpecialEuclidean", 2, point_type="vector"), [3, 4, -1]),
    (space("special_orthogonal", "SpecialOrthogonal", 3, point_type="vector"), [2, -2, 0.5]),
    (space("symmetric_matrices", "SymmetricHollowMatrices", 2), [[0, 3], [3, 0]]),
    (space("poincare_ball", "PoincareBall", 2), [0.9, -0.3]),
]


@pytest.mark.parametrize(("theirs", "goal"), FAR_POINTS)
def test_a_point_far_from_the_random_ones_is_reached_from_inside(theirs, goal):
    def miss(x):
        assert np.all(theirs.belongs(x, atol=1e-6))
        return ((x - goal) ** 2).reshape(len(x), -1).sum(axis=1)

    problem = cb.Problem(cb.OnManifold(cb.Geomstats(theirs)), miss, vectorized=True)
    assert cb.solve(problem, cb.Genetic(40), seed=1, evaluations=4000, target=0.01).value <= 0.01


@pytest.mark.parametrize(("theirs", "point"), FAR_POINTS)
def test_projection_keeps_a_point_and_mends_the_others_of_its_batch(theirs, point):
    noise = np.random.default_rng(0).normal(0, 3, (5, *theirs.shape))
    found = cb.Geomstats(theirs).project(np.concatenate([[point], noise]))
    assert np.allclose(found[0], point) and np.all(theirs.belongs(found, atol=1e-6))


def test_a_rotation_vector_wraps_round_at_half_a_turn():
    turns = cb.Geomstats(space("special_orthogonal", "SpecialOrthogonal", 3, point_type="vector"))
    found = turns.exp(np.array([[3.0, 0, 0]]), np.array([[1.0, 0, 0]]))
    assert np.allclose(found, [[4 - 2 * np.pi, 0, 0]])


@pytest.mark.parametrize(
    ("theirs", "reason"),
    [
        (space("hpd_matrices", "HPDMatrices", 2), "real numbers"),
        (space("hypersphere", "Hypersphere", 2, intrinsic=True), "do not belong"),
        (space("functions", "HilbertSphere", np.linspace(0, 1, 4)), "dimension"),
    ],
)
def test_a_space_that_cannot_be_searched_is_refused_with_the_reason(theirs, reason):
    with pytest.raises(cb.UnsuitableError, match=reason):
        cb.Geomstats(theirs)
