"""Optional items, and those that find no place."""

import math

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.model.comparison import TIED, tie_break
from tests.framework.spaces.groups.brute_force import least_cost, length, roads

SPACE = cb.Groups(5, most=2, ordered=True, optional=True)


def test_a_plan_worked_out_on_paper():
    parts = {"groups": cb.SumOverGroups(sum), "missed": cb.LeftOut([10, 20, 30, 40, 50])}
    plan = [[3, 0], [2]]
    for maximize, value in ((False, 5 + 70), (True, 5 - 70)):
        problem = cb.Problem(SPACE, parts, maximize=maximize)
        found = cb.solve(problem, "Keep", initial=plan)
        assert (found.value, found.left_out) == (value, [1, 4])
        assert [each.tolist() for each in found.x] == plan and "left_out=[1, 4]" in repr(found)
        assert found.explain().query("name == 'missed'").piece.tolist() == [1, 4]


def test_the_order_of_those_left_out_means_nothing():
    labels, ranks = np.array([0, 2, 2, 1, 2]), np.arange(5)
    assert SPACE.key(SPACE.row(labels, ranks)) == SPACE.key(SPACE.row(labels, -ranks))
    one, other = SPACE.encode([[[0, 1], [2, 3, 4]], [[0, 1]]])
    assert SPACE.key(one) != SPACE.key(other) and SPACE.decode(SPACE.encode([])[0]) == []


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("van", [0, 120])
def test_optional_visits_reach_the_optimum_of_brute_force(seed, van):
    """With a dear van, no visit pays by itself."""
    distance, prices = roads(8, seed), np.random.default_rng(seed).uniform(10, 40 + van, 8).round()

    def cost(route):
        return van + length(route, distance) if len(route) <= 4 else math.inf

    parts = {"vans": cb.SumOverGroups(cost), "missed": cb.LeftOut(prices)}
    problem = cb.Problem(cb.Groups(8, ordered=True, optional=True), parts)
    found = cb.solve(problem, seed=1, evaluations=1000)
    assert found.value == least_cost(8, cost, largest=4, prices=prices)


def test_what_is_left_out_may_be_a_second_objective():
    parts = {"load": cb.SumOverGroups(sum), "missed": cb.LeftOut()}
    problem = cb.Problem(SPACE, parts, objectives=list(parts))
    front = cb.solve(problem, seed=1, evaluations=2000).front
    assert sorted(front.values.tolist()) == [[0, 4], [1, 3], [3, 2], [6, 1], [10, 0]]


def test_a_rule_may_say_which_items_must_be_placed():
    problem = cb.Problem(SPACE, cb.SumOverGroups(len), constraints=cb.LeftOut([0, 1, 0, 0, 1]))
    assert cb.solve(problem, seed=1, evaluations=200).left_out == [0, 2, 3]


@pytest.mark.parametrize(
    ("space", "prices", "words"),
    [(cb.Groups(5), 1, "optional=True"), (SPACE, [1, 2], "5 items"), (SPACE, "x", "numbers")],
)
def test_prices_that_do_not_fit_are_refused(space, prices, words):
    with pytest.raises((cb.InputError, cb.UnsuitableError), match=words):
        cb.Problem(space, cb.LeftOut(prices))


@pytest.mark.parametrize("method", [None, "Annealing", "LateAcceptance"])
@pytest.mark.parametrize("as_rule", [False, True])
def test_beside_an_item_that_fits_nowhere_the_others_are_at_their_best(method, as_rule):
    distance, load = roads(8, 3), np.array([1, 1, 1, 1, 1, 1, 1, 9])

    def over(route):
        return load[route].sum() - 3

    def cost(route):
        return length(route, distance) if over(route) <= 0 or as_rule else math.inf

    rule = cb.SumOverGroups(over) if as_rule else None
    problem = cb.Problem(cb.Groups(8, ordered=True), cb.SumOverGroups(cost), constraints=rule)
    found = cb.solve(problem, method, seed=1, evaluations=3000 if method else 600)
    assert (found.violation, found.unplaced) == (6 if as_rule else 1, [7])
    assert "unplaced=[7]" in repr(found)
    rest = sum(length(each, distance) for each in found.x if 7 not in each)
    assert rest == least_cost(7, cost, largest=3)


@pytest.mark.parametrize("optional", [False, True])
def test_with_too_few_groups_just_those_too_many_are_named(optional):
    parts = {"bins": cb.SumOverGroups(lambda group: 1 if len(group) <= 3 else math.inf)}
    parts |= {"missed": cb.LeftOut(math.inf)} if optional else {}
    problem = cb.Problem(cb.Groups(8, most=2, optional=optional), parts)
    found = cb.solve(problem, seed=1, evaluations=300)
    assert not found.feasible and len(found.unplaced) == 2
    assert [len(np.setdiff1d(each, found.unplaced)) for each in found.x] == [3, 3]


def test_ties_are_broken_in_the_order_of_the_objectives_and_by_little():
    sizes = np.geomspace(1e-9, 1e15, 200)
    factors = np.array([tie_break(each) for each in [*-sizes[::-1], 0.0, *sizes]])
    assert (np.diff(factors) > 0).all() and factors[0] >= 1 and factors[-1] <= 1 + TIED
