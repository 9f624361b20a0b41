"""Tours, assignments, queens and test functions."""

import csv
import itertools

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.problems import tsp
from crossbreed.problems.functions import Landscape
from crossbreed.problems.qap import QuadraticAssignment, load_qap
from crossbreed.problems.queens import Queens
from examples import knapsack, three_libraries


def rows(file):
    with file.open() as stream:
        return list(csv.DictReader(stream))


def brute_force(problem):
    return problem.evaluate(np.array(list(itertools.permutations(range(problem.encoding.n))))).min()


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


@pytest.mark.parametrize("symmetric", [0, 1])
def test_assignments_against_brute_force(symmetric):
    matrices = np.random.default_rng(0).integers(-9, 9, (2, 7, 7))
    problem = QuadraticAssignment(*(matrices + symmetric * matrices.mT))
    cb.check_problem(problem)
    found = cb.solve(problem, seed=1, evaluations=100_000)
    assert (
        found.value
        == brute_force(problem)
        == (problem.a * problem.b[np.ix_(found.x, found.x)]).sum()
    )


def test_qaplib_optima(data):
    for row in rows(data / "qaplib" / "optima.csv"):
        problem, best = load_qap(data / "qaplib" / f"{row['name']}.dat"), float(row["optimum"])
        assert cb.solve(problem, seed=1, evaluations=10**8, target=best).value == best, row["name"]


@pytest.mark.parametrize("n", [1, 4, 6, 8, 1000])
def test_queens_do_not_attack(n):
    cb.check_problem(Queens(n))
    found = cb.solve(Queens(n), seed=1)
    assert found.stopped_by == "optimal"
    assert {len(set(found.x + sign * np.arange(n))) for sign in (-1, 0, 1)} == {n}


@pytest.mark.parametrize(
    ("name", "dim", "best"),
    [
        ("shekel", 4, -10.5364),
        ("ackley", 5, 0),
        ("rastrigin", 5, 0),
        ("rosenbrock", 5, 0),
        ("himmelblau", 2, 0),
    ],
)
def test_published_minima_of_the_test_functions(name, dim, best):
    found = cb.solve(Landscape(name, dim), seed=1, target=best + 1e-5)
    assert found.value == pytest.approx(best, abs=1e-4)


def test_the_knapsack_example_comes_near_dynamic_programming():
    problem = knapsack.Knapsack()
    cb.check_problem(problem)
    best = np.zeros(problem.capacity + 1)
    for value, weight in zip(problem.values, problem.weights, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + value)
    assert [cb.classify(each).kind for each in knapsack.HYBRIDS] == ["LRH", "LTH", "HRH", "HTH"]
    for hybrid in knapsack.HYBRIDS:
        found = cb.solve(problem, hybrid, seed=1, evaluations=30_000)
        assert found.feasible and 0.99 * best[-1] <= found.value <= best[-1]


def test_the_example_of_three_libraries_repeats():
    runs = [
        cb.solve(Landscape(), three_libraries.hybrid, seed=1, evaluations=900) for _ in range(2)
    ]
    assert runs[0].history == runs[1].history and len(runs[0].components) == 3
