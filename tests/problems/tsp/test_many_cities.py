import numpy as np
import pytest

import crossbreed as cb
from crossbreed.problems.tsp import TravelingSalesman


def test_the_greedy_tour_of_many_cities_goes_to_the_nearest():
    cities = np.random.default_rng(0).random((2001, 2))
    tour, left = [0], np.arange(1, 2001)
    while len(left):
        nearest = np.linalg.norm(cities[left] - cities[tour[-1]], axis=1).argmin()
        tour, left = [*tour, left[nearest]], np.delete(left, nearest)
    problem = TravelingSalesman(cities)
    found = cb.solve(problem, cb.Greedy(), seed=0)
    assert sorted(found.x) == list(range(2001))
    assert found.value == pytest.approx(problem.evaluate(np.array([tour]))[0], rel=0.05)


def test_the_near_cities_of_a_matrix_with_ties():
    matrix = np.random.default_rng(0).integers(0, 6, (30, 30))
    ranked = np.argsort(matrix + 99 * np.eye(30), axis=1, kind="stable")
    assert (TravelingSalesman(matrix, "matrix").roads.near == ranked[:, :10]).all()
