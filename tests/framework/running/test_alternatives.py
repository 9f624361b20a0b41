"""The last population, and several answers that differ."""

import itertools

import numpy as np
import pytest

import crossbreed as cb
from tests.toys import RING, TOYS, Counted, clash, toy

WORTHS, WEIGHTS = np.array([9.1, 7.3, 6.7, 5.9, 4.2, 3.6, 2.4]), np.array([6, 5, 5, 4, 3, 2, 1])


def knapsack():
    worth, weight = Counted(lambda x: WORTHS @ x), lambda x: WEIGHTS @ x - 13
    problem = cb.Problem(cb.Bits(7), worth, constraints=weight, maximize=True)
    problem.counter = worth
    return problem


def test_the_last_population_is_sorted_and_true():
    result = cb.solve(knapsack(), cb.Genetic(20, survive=cb.Generational()), seed=1, evaluations=40)
    allowed = [each for each in result.population if each.feasible]
    assert len(allowed) < len(result.population) == 20 and allowed[0].value == result.value
    assert [each.value for each in allowed] == sorted((WORTHS @ e.x for e in allowed), reverse=True)
    for x, value, feasible in result.population:
        assert feasible == (WEIGHTS @ x <= 13) != np.isnan(value)


def test_the_last_population_has_only_what_was_evaluated_with_each_objective():
    problem = cb.Problem(cb.Bits(7), lambda x: (x[0], sum(x)), objectives=2, maximize=[False, True])
    last = cb.solve(problem, cb.Genetic(20), seed=1, evaluations=6).population
    assert len(last) == 6 and all(list(e.value) == [e.x[0], sum(e.x)] for e in last)


def test_each_alternative_is_the_best_that_is_far_enough():
    result = cb.solve(knapsack(), cb.Annealing(), seed=1, evaluations=1000)
    found = result.alternatives(4, 3, evaluations=6000)
    left = np.array([x for x in itertools.product([0, 1], repeat=7) if WEIGHTS @ x <= 13])
    assert len(found) == 4 and list(found[0].x) == list(result.x)
    for x, value, _ in found:
        assert value == pytest.approx((left @ WORTHS).max()) and list(x) in left.tolist()
        left = left[(left != x).sum(axis=1) >= 3]


@pytest.mark.parametrize("name", TOYS)
def test_alternatives_on_every_encoding(name):
    problem = toy(name)
    found = cb.solve(problem, cb.LocalSearch(), seed=1, evaluations=400).alternatives()
    assert [each.value for each in found] == [pytest.approx(problem.function(e.x)) for e in found]
    pairs = itertools.combinations(found, 2)
    assert len(found) == 3 and all(problem.distance_between(a.x, b.x) for a, b in pairs)


def test_a_renamed_colouring_is_no_alternative():
    problem = cb.Problem(cb.Integers(0, 1, 6), cb.SumOfTerms(clash, RING))
    best, second = cb.solve(problem, seed=1, evaluations=500).alternatives(2)
    assert (best.value, second.value) == (0, 2)


@pytest.mark.parametrize("evaluations", [0, 1, 2, 77])
def test_alternatives_keep_to_their_budget_and_to_what_is_fixed(evaluations):
    problem, plan = knapsack(), [0, 0, 0, 0, 0, 0, 1]
    fixed = np.arange(7) % 6 == 0
    result = cb.solve(problem, "random", plan, fixed=fixed, seed=1, evaluations=30, log=True)
    before, found = problem.counter.calls, result.alternatives(evaluations=evaluations)
    assert problem.counter.calls - before <= evaluations and len(found) == 3
    assert all(each.x[fixed].tolist() == [0, 1] for each in found)


def test_what_has_no_alternatives():
    result = cb.solve(knapsack(), seed=1, evaluations=200)
    assert len(result.alternatives(5, 8)) == 1
    with pytest.raises(cb.SettingError, match="apart"):
        result.alternatives(2, -1)
    hopeless = cb.Problem(cb.Bits(3), sum, constraints=lambda x: 1)
    assert cb.solve(hopeless, evaluations=20).alternatives() == []
    with pytest.raises(cb.InputError, match="no noise"):
        cb.solve(cb.Problem(cb.Bits(3), sum, noisy=True), evaluations=200).alternatives()


def test_after_ask_and_tell_they_come_from_what_was_told():
    with cb.AskTell(cb.Bits(6), "random", seed=1) as search:
        search.tell([sum(x) for x in search.ask()])
        result = search.finish()
    assert [each.value == sum(each.x) for each in result.alternatives()] == [True] * 3
    with pytest.raises(cb.InputError, match="no objective"):
        result.alternatives(evaluations=5)
