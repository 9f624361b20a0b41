import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import crossbreed as cb

SPACES = {
    "so3": ("special_orthogonal", "SpecialOrthogonal", 3),
    "so4": ("special_orthogonal", "SpecialOrthogonal", 4),
    "sphere": ("hypersphere", "Hypersphere", 2),
    "spd": ("spd_matrices", "SPDMatrices", 2),
    "stiefel": ("stiefel", "Stiefel", 4, 2),
    "grassmann": ("grassmannian", "Grassmannian", 4, 2),
}


def wrapped(name):
    module, kind, *sizes = SPACES[name]
    return cb.Geomstats(getattr(cb.import_geomstats(f"geometry.{module}"), kind)(*sizes))


@pytest.mark.parametrize("angle", [0, 1e-12, 1e-5, 1, np.pi - 1e-9, np.pi])
def test_so3_agrees_with_scipy_at_every_angle(angle):
    so3, rng = cb.SO3(), np.random.default_rng(0)
    x, axes = so3.random_points(50, rng), rng.normal(size=(50, 3))
    tangents = angle * axes / np.linalg.norm(axes, axis=1, keepdims=True)
    y = so3.exp(x, tangents)
    expected = Rotation.from_quat(x, scalar_first=True) * Rotation.from_rotvec(tangents)
    assert np.allclose(so3.to_matrices(y), expected.as_matrix(), atol=1e-14)
    assert np.allclose(so3.distance(x, -y), angle, atol=1e-14)
    assert so3.distance(so3.exp(x, so3.log(x, y)), y).max() < 1e-14
    turns = Rotation.from_rotvec(tangents).as_matrix()
    assert np.allclose(so3.to_matrices(so3.from_matrices(turns)), turns, atol=1e-14)


def test_so3_agrees_with_geomstats():
    so3, space = cb.SO3(), wrapped("so3").space
    x = so3.random_points(5, np.random.default_rng(1))
    y = so3.exp(x, np.random.default_rng(2).normal(0, 0.5, (5, 3)))
    theirs = space.metric.dist(so3.to_matrices(x), so3.to_matrices(y))
    assert np.allclose(so3.distance(x, y), theirs)


@pytest.mark.parametrize("name", SPACES)
@pytest.mark.parametrize("method", [cb.hybbrid(8, 15), "de", "pso"])
def test_methods_find_a_point_of_each_geomstats_space(name, method):
    manifold = wrapped(name)
    (goal,) = manifold.random_points(1, np.random.default_rng(5))

    def miss(x):
        assert manifold.contains(x).all()
        return ((x - goal) ** 2).reshape(len(x), -1).sum(axis=1)

    problem = cb.Problem(cb.OnManifold(manifold), miss, vectorized=True)
    assert cb.solve(problem, method, seed=1, evaluations=8000, target=0.01).value <= 0.01


def test_hybbrid_unchanged_solves_on_the_sphere_and_in_flat_space():
    matrix = np.diag([3.0, 1.0, 2.0])
    rayleigh = cb.Problem(cb.OnManifold(wrapped("sphere")), lambda x: x @ matrix @ x)
    assert cb.solve(rayleigh, "hybbrid", seed=1).value == pytest.approx(1, abs=1e-8)
    valley = cb.Problem(
        cb.OnManifold(cb.Euclidean(2)), lambda x: 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2
    )
    assert cb.solve(valley, "hybbrid", seed=1, target=1e-12).x == pytest.approx([1, 1], abs=1e-4)


def test_nelder_mead_takes_scipys_steps():
    from scipy.optimize import minimize

    visited = []

    def bowl(x):
        visited.append(x)
        return (x**2 * [1, 3]).sum()

    problem = cb.Problem(cb.OnManifold(cb.Euclidean(2)), bowl)
    cb.solve(problem, cb.NelderMead(steps=6), [4, 3], seed=0)
    ours, visited[:] = np.array(visited), []
    minimize(bowl, [4, 3], method="Nelder-Mead", options={"initial_simplex": ours[:3]})
    assert np.allclose(ours, visited[: len(ours)])
