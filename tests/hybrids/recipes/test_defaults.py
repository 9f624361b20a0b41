import math

import numpy as np
import pytest

import crossbreed as cb
from tests.toys import TOYS, toy


@pytest.mark.parametrize("name", TOYS)
def test_the_default_method_finds_the_optimum(name):
    assert cb.solve(toy(name), seed=1, target=1e-6).value <= 1e-6


@pytest.mark.parametrize("size", [10, 1000])
def test_only_few_real_variables_get_a_method_that_keeps_a_matrix(size):
    found = cb.minimize(sum, [(0, 1)] * size, stop=cb.Steps(0))
    assert ("CMAES" in str(cb.classify(found.method))) == (size == 10)


@pytest.mark.parametrize(("noise", "colder"), [(0, True), (0.2, False)])
def test_freezing_ends_colder_only_where_the_objective_counts(noise, colder):
    weights = 1 + noise * np.random.default_rng(0).random(60)

    def late_values(method):
        seen = []
        problem = cb.Problem(cb.Bits(60), lambda x: seen.append(float(weights @ x)) or seen[-1])
        cb.solve(problem, method, seed=1, evaluations=3000)
        return np.mean(seen[500:])

    frozen, usual = (late_values(cb.Annealing(adaptive=True, freezes=f)) for f in (True, False))
    assert frozen < usual if colder else frozen == usual


@pytest.mark.parametrize(
    ("space", "weighs"), [(cb.Integers(0, 5, 4), True), (cb.Integers(0, 500, 4), False)]
)
def test_a_plain_function_of_fine_steps_keeps_the_adaptive_temperature(space, weighs):
    problem = cb.Problem(space, lambda x: -x.sum(), constraints=lambda x: x @ x - 50)
    assert (problem.default_method_for(10**4, math.inf) == "anneal-or-weighting") == weighs


@pytest.mark.parametrize(
    ("size", "evaluations", "seconds", "name"),
    [
        (10, 15_000, math.inf, "descend-and-evolve"),
        (10, 15_000, 60, "descend-and-evolve"),
        (2, math.inf, math.inf, "descend-and-evolve"),
        (10, 14_000, math.inf, "continuous"),
        (11, 10**6, math.inf, "continuous"),
        (2, math.inf, 60, "continuous"),
    ],
)
def test_cma_es_gets_a_free_hand_only_where_it_can_converge(size, evaluations, seconds, name):
    problem = cb.Problem(cb.Reals(0, 1, size), np.sum)
    assert problem.default_method_for(evaluations, seconds) == name


def test_what_cma_es_leaves_goes_to_the_specialists_and_the_whole_budget_is_spent():
    result = cb.minimize(lambda x: x @ x, [(-1, 2)] * 2, seed=1, evaluations=4000)
    again = [each.evaluations for path, each in result.components.items() if "4:Relay/1:" in path]
    assert sum(again) > 1000 and result.evaluations == 4000 and result.value < 1e-15
