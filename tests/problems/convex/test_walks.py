import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.special import iv

import crossbreed as cb
from crossbreed.problems import convex
from crossbreed.problems.convex import Billiard, HitAndRun, LinearProgram, Polytope, sample_body
from crossbreed.problems.convex.walks import Ground

WALKS = [*map(HitAndRun, ("random", "coordinate", "covariance", "sampled")), Billiard()]
DISC = convex.Spectrahedron([[np.eye(2), np.diag([1, -1]), [[0, 1], [1, 0]]]])


def ball(d, normal=lambda x: x):
    def chord(x, v):
        a, b = np.vecdot(v, v), np.vecdot(x, v)
        root = np.sqrt(np.maximum(b * b + a * (1 - np.vecdot(x, x)), 0))
        return (-b - root) / a, (-b + root) / a

    return convex.OracleBody(chord, np.full(d, 0.3), normal, vectorized=True)


@pytest.mark.parametrize("walk", WALKS)
@pytest.mark.parametrize(
    ("body", "mean", "variance"),
    [
        (Polytope(bounds=(np.zeros(4), np.ones(4))), 1 / 2, 1 / 12),
        (Polytope(A_eq=np.ones((1, 5)), b_eq=[1], bounds=(0, np.inf)), 1 / 5, 4 / 150),
        (ball(3), 0, 1 / 5),
    ],
)
def test_known_moments(body, mean, variance, walk):
    points = sample_body(body, 3000, walk, rounds=9, seed=0)
    assert points.mean(axis=0) == pytest.approx(mean, abs=4 * (variance / 3000) ** 0.5)
    assert points.var(axis=0) == pytest.approx(variance, rel=0.13)


@pytest.mark.parametrize("walk", [HitAndRun(), Billiard()])
def test_boltzmanns_law_on_a_thin_box_and_a_disc(walk):
    thin = Polytope(bounds=([0, 0], [1, 1e-7]))
    means = sample_body(thin, 3000, walk, cost=[3, 0], seed=0).mean(axis=0)
    assert means == pytest.approx([1 / 3 - 1 / np.expm1(3), 5e-8], rel=0.05, abs=0)

    points = sample_body(DISC, 1500, walk, cost=[2, 0], rounds=9, seed=0)
    assert points[:, 0].mean() == pytest.approx(-iv(2, 2) / iv(1, 2), abs=0.04)


@pytest.mark.parametrize(
    "method", ["kalai-vempala", "cutting-plane", convex.KalaiVempala(HitAndRun())]
)
def test_random_polytopes_against_highs(method):
    rng = np.random.default_rng(0)
    a, b, c = rng.normal(size=(60, 10)), rng.uniform(1, 2, 60), rng.normal(size=10)
    found = cb.solve(LinearProgram(Polytope(a, b), c), method, seed=1)
    assert (a @ found.x <= b).all() and found.value == pytest.approx(c @ found.x)
    assert found.value == pytest.approx(linprog(c, a, b, bounds=(None, None)).fun, rel=1e-6)


@pytest.mark.parametrize(
    "method", [None, "annealing", "de", cb.Descent(Billiard(temperature=0.01))]
)
def test_an_oracle_body_and_generic_methods(method):
    body = ball(3, None) if method is None else ball(3)
    found = cb.solve(
        LinearProgram(body, [1, 2, 2], 10, maximize=True), method, seed=1, evaluations=3000
    )
    assert found.x @ found.x <= 1 and found.value == pytest.approx(13, abs=0.05)


def test_implied_equalities_single_points_and_open_regions():
    squeezed = Polytope([[1, 1, 0], [-1, 0, 0], [0, -1, 0], [0, 0, -1]], [0, 0, 0, -2])
    assert cb.solve(LinearProgram(squeezed, [5, 5, 1]), seed=1).x == pytest.approx(
        [0, 0, 2], abs=1e-6
    )
    point = Polytope(A_eq=np.eye(2), b_eq=[1, 2])
    assert cb.solve(LinearProgram(point, [1, 1]), seed=1).value == pytest.approx(3)


@pytest.mark.parametrize(
    ("body", "error"),
    [
        (Polytope([[1], [-1]], [0, -1]), convex.InfeasibleError),
        (Polytope([[1]], [0]), convex.UnboundedError),
        (convex.Spectrahedron([[np.zeros((2, 2)), [[1, 0], [0, -1]]]]), convex.EmptyInteriorError),
    ],
)
def test_what_cannot_be_walked_is_named(body, error):
    with pytest.raises(error):
        LinearProgram(body, [1])


def test_published_programs(data):
    for name, best in [("afiro", -464.75314286), ("sc50b", -70), ("kb2", -1749.9001299)]:
        found = cb.solve(convex.load_lp(data / "netlib" / f"{name}.mps"), seed=1)
        assert found.value == pytest.approx(best, rel=1e-6)
    truss = cb.solve(convex.load_sdp(data / "sdplib" / "truss1.dat-s"), seed=1)
    assert truss.value == pytest.approx(-8.999996, rel=1e-6)
    for name, error in [("infp1", convex.InfeasibleError), ("infd1", convex.UnboundedError)]:
        with pytest.raises(error):
            convex.load_sdp(data / "sdplib" / f"{name}.dat-s")


@pytest.mark.parametrize("escape", [convex.CenterEscape(), convex.BilliardEscape()])
def test_an_escape_leaves_a_corner_of_the_cube(escape):
    cube, rng = Polytope(bounds=(-np.ones(8), np.ones(8))), np.random.default_rng(0)
    ground = Ground(cube, np.ones(8), 1e-9, rng.uniform(-1, 1, (50, 8)), rng, np.zeros(8))
    stuck = np.array([[1 - 1e-9] * 8, [1e-9 - 1] * 5 + [0.2] * 3])
    assert abs(escape.escape(ground, cube, stuck)).max() < 0.6


@pytest.mark.parametrize("escape", [None, convex.CenterEscape(), convex.BilliardEscape()])
def test_only_an_escape_moves_walkers_that_their_walk_does_not(escape):
    class Stuck(HitAndRun):
        def advance(self, ground, points):
            pass

    seen, problem = [], LinearProgram(Polytope(bounds=(np.zeros(3), np.ones(3))), [1, 2, 3])
    watch = [lambda now: seen.append(now.population().x[1:])]
    cb.solve(
        problem,
        convex.CuttingPlane(Stuck(), escape=escape),
        seed=1,
        stop=cb.Steps(2),
        observers=watch,
    )
    moved = (abs(seen[1] - seen[2]) > 1e-4).any(axis=1).sum()
    assert moved <= 1 if escape is None else moved > 40  # the best point replaces the worst


def test_a_few_walkers_find_the_largest_eigenvalue_under_a_barrier():
    """The least t with t I - M positive semidefinite, and two variables that cannot help."""
    rng = np.random.default_rng(0)
    values, turn = np.arange(16.0), np.linalg.qr(rng.normal(size=(16, 16)))[0]
    idle = [np.outer(turn[k], turn[k]) for k in (0, 1)]
    body = convex.Spectrahedron([[-turn.T * values @ turn, np.eye(16), *idle]], bounds=(-20, 20))
    method = cb.Part.named("barrier-annealing", walkers=6, length=2)
    assert (
        15 <= cb.solve(LinearProgram(body, [1, 0, 0]), method, seed=1, target=15.01).value <= 15.01
    )
