import numpy as np

import crossbreed as cb
from crossbreed.problems.functions import Landscape
from examples import knapsack, three_libraries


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
