"""Infinity in a matrix of distances means that there is no road."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite
from scipy.spatial.distance import cdist

import crossbreed as cb
from crossbreed.problems import tsp
from tests.probes import Around


def network(n, symmetric, share, seed=0):
    """A ring of roads, and that share of all the others."""
    rng = np.random.default_rng(seed)
    ring, roads = rng.permutation(n), rng.random((n, n)) < share
    roads[ring, np.roll(ring, 1)] = True
    distance = np.where(roads, rng.integers(1, 100, (n, n)), np.inf)
    return np.minimum(distance, distance.T) if symmetric else distance


def legs(distance, tours):
    return distance[tours, np.roll(tours, -1, axis=-1)]


def all_tours(n):
    return np.array([(0, *rest) for rest in itertools.permutations(range(1, n))])


@pytest.mark.one_in(3)
@pytest.mark.parametrize("n", [3, 5, 9])
@pytest.mark.parametrize("symmetric", [True, False])
def test_the_shortest_tour_is_that_of_brute_force(n, symmetric):
    distance = network(n, symmetric, 0.3)
    found = cb.solve(tsp.TravelingSalesman(distance, "matrix"), seed=1)
    assert found.feasible and found.value == legs(distance, all_tours(n)).sum(axis=1).min()


@pytest.mark.parametrize("symmetric", [True, False])
def test_a_move_to_a_missing_road_is_forbidden_and_any_other_has_its_delta(symmetric):
    distance = network(12, symmetric, 0.5)
    problem = tsp.TravelingSalesman(distance, "matrix")
    tour, outcomes = cb.solve(problem, seed=1, evaluations=200).x, set()
    for moves in [*problem.neighborhoods(), tsp.Kicks()]:
        around = Around(moves, problem, tour)
        sampled = around.sample(200)
        for move, after in zip(sampled, around.after(sampled), strict=True):
            change = legs(distance, after).sum() - legs(distance, tour).sum()
            delta = moves.delta(tour, moves.prepare(problem, tour), move)
            assert np.isnan(delta) if change == np.inf else delta == change or not change
            outcomes.add(change == np.inf)
    assert outcomes == {True, False}


@pytest.mark.parametrize("n", [5, 9])
def test_with_no_tour_the_result_says_how_many_roads_are_lacking(n):
    """In a star, only two legs can touch the hub."""
    distance = np.full((n, n), np.inf)
    distance[0] = distance[:, 0] = 1
    found = cb.solve(tsp.TravelingSalesman(distance, "matrix"), seed=1, evaluations=200)
    assert (found.feasible, found.violation, found.value) == (False, n - 2, np.inf)


@pytest.mark.parametrize("method", ["Greedy", "aco", "annealing", "tabu", "ga", "RuinAndRecreate"])
def test_every_method_tells_the_truth(method):
    distance = network(12, True, 0.3)
    found = cb.solve(tsp.TravelingSalesman(distance, "matrix"), method, seed=1, evaluations=600)
    assert found.value == legs(distance, found.x).sum()
    assert found.violation == np.isinf(legs(distance, found.x)).sum()
    assert found.feasible or method == "Greedy"


@pytest.mark.parametrize("symmetric", [True, False])
def test_a_tour_is_found_with_a_few_roads_from_each_city(symmetric):
    distance = network(400, symmetric, (1.5 if symmetric else 3) / 400)
    found = cb.solve(tsp.TravelingSalesman(distance, "matrix"), seed=1, stop=cb.Feasible())
    assert found.feasible and found.value == legs(distance, found.x).sum() < np.inf


def test_roads_between_near_places_do_as_well_as_all_roads():
    places = np.random.default_rng(0).random((150, 2))
    every = cdist(places, places)
    values = [
        cb.solve(tsp.TravelingSalesman(each, "matrix"), seed=1, evaluations=1500).value
        for each in (every, np.where(every < 0.2, every, np.inf))
    ]
    assert values[1] < 1.01 * values[0]


DISTANCE = network(6, False, 0.2)
np.fill_diagonal(DISTANCE, 0)
ROADS = sparse.coo_array(np.nan_to_num(DISTANCE, posinf=0))
HEAD = (
    "DIMENSION: 6\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION"
)
BARRED = DISTANCE + np.diag([np.inf] * 6)
WRITERS = {
    "plain.csv": lambda file: np.savetxt(file, DISTANCE, "%g", ","),
    "barred.txt": lambda file: np.savetxt(file, BARRED),
    "named.csv": lambda file: pd.DataFrame(BARRED, list("ABCDEF"), list("ABCDEF")).to_csv(file),
    "dense.npy": lambda file: np.save(file, BARRED),
    "sparse.npz": lambda file: sparse.save_npz(file, ROADS),
    "sparse.mtx": lambda file: mmwrite(file, ROADS),
    "one-way.atsp": lambda file: np.savetxt(file, DISTANCE, "%g", header=HEAD, comments=""),
}


@pytest.mark.parametrize("name", WRITERS)
def test_missing_roads_are_read_from_a_file(name, tmp_path):
    WRITERS[name](tmp_path / name)
    assert tsp.load_tsp(tmp_path / name).sites.tolist() == DISTANCE.tolist()


def test_a_sparse_matrix_has_only_the_roads_that_it_lists():
    lengths = tsp.TravelingSalesman(ROADS, "matrix").evaluate(all_tours(6))
    assert lengths.tolist() == legs(DISTANCE, all_tours(6)).sum(axis=1).tolist()


@pytest.mark.parametrize(
    ("value", "metric"), [(np.nan, "matrix"), (-np.inf, "matrix"), (np.inf, "euclidean")]
)
def test_other_numbers_that_are_not_finite_are_refused(value, metric):
    with pytest.raises(cb.InputError, match=f"row 0, column 1 is {value}"):
        tsp.TravelingSalesman([[0, value], [1, 0]], metric)
