import numpy as np
import pytest

import crossbreed as cb
from crossbreed.problems import tsp
from tests.problems.references import brute_force, rows


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 8, 30])
@pytest.mark.parametrize("symmetric", [True, False])
def test_tour_deltas_and_small_optima(n, symmetric):
    rng = np.random.default_rng(n)
    sites = rng.random((n, 2 if symmetric else n))
    problem = tsp.TravelingSalesman(sites, "euclidean" if symmetric else "matrix")
    moves = [*problem.neighborhoods(), tsp.Chains(), tsp.Kicks()]
    problem.neighborhoods = lambda: moves
    cb.check_problem(problem)
    if n <= 8:
        assert cb.solve(problem, seed=1).value == pytest.approx(brute_force(problem))


def test_tsplib_distances_give_the_published_tours_their_lengths(data):
    for row in rows(data / "tsplib" / "optima.csv"):
        problem, best = tsp.load_tsp(data / "tsplib" / f"{row['name']}.tsp"), float(row["optimum"])
        if row["opt_tour_length_recomputed"]:
            tour = tsp.read_tour(data / "tsplib" / f"{row['name']}.opt.tour")
            assert problem.evaluate(tour[None])[0] == best
        small = int(row["n"]) <= 175
        found = cb.solve(problem, seed=1, evaluations=8000, target=best if small else 1.02 * best)
        assert found.stopped_by == "target" and found.value >= best, row["name"]


def test_a_tour_survives_a_file(tmp_path):
    tsp.write_tour(tmp_path / "a.tour", np.array([2, 0, 1]))
    assert tsp.read_tour(tmp_path / "a.tour").tolist() == [2, 0, 1]


@pytest.mark.parametrize("method", ["Greedy", "aco", "RuinAndRecreate", "vns", "ils", "tabu"])
def test_generic_methods_find_a_ring(method):
    angles = np.random.default_rng(0).permutation(15) * 2 * np.pi / 15
    ring = tsp.TravelingSalesman(np.column_stack([np.cos(angles), np.sin(angles)]))
    best = 30 * np.sin(np.pi / 15)
    assert cb.solve(ring, method, seed=1, target=best + 1e-9).value == pytest.approx(best)
