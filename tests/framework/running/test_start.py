"""A start may lack decisions, which are filled in; a wrong one is refused by what is wrong."""

import itertools

import numpy as np
import pytest

import crossbreed as cb

N = None
FIELDS = cb.Product(rate=cb.Reals(0, 1), kind=cb.Categories("abc"), order=cb.Permutations(3))
LINE = cb.Permutations(5, before=[(4, 1), (2, 3)])


def away(x):
    return float(abs(np.ravel(x) - np.arange(np.size(x))).sum())


def steps(x):
    return float(abs(np.diff(x)).sum()) + x[0]


@pytest.mark.parametrize(
    ("space", "objective", "plan", "filled"),
    [
        (cb.Integers(0, 5, 4), away, [5, N, 0, np.nan], [5, 1, 0, 3]),
        (cb.Integers(0, 5, 4), away, [5, 5], [5, 5, 2, 3]),
        (cb.Integers(0, 5, 3), away, np.ma.array([5, 5, 5], mask=[0, 1, 0]), [5, 1, 5]),
        (cb.Categories("abc", 3), lambda x: -x.count("c"), ["a", N], list("acc")),
        (cb.Grid(2, 3, 6), away, [[4, N]], [[4, 1, 2], [3, 4, 5]]),
        (cb.Permutations(5), steps, [0, 1, 4], [0, 1, 2, 3, 4]),
        (cb.Permutations(4), away, [N, 0, N, N], [1, 0, 2, 3]),
        (LINE, lambda x: -9 * x[0] - x[1], [0, 1, 3], [4, 2, 0, 1, 3]),
        (LINE, away, [N, 1, N, N, 0], [4, 1, 2, 3, 0]),
        (cb.Sequences([2, 1, 2]), steps, [0, 2, 2], [0, 0, 1, 2, 2]),
        (cb.Subsets(9, 3), lambda x: -x.sum(), [1], [1, 7, 8]),
        (cb.SubsetsUpTo(9, 4, least=2), lambda x: -x.sum(), [1], [1, 8]),
    ],
)
def test_gaps_are_filled_as_well_as_can_be(space, objective, plan, filled):
    found = cb.solve(cb.Problem(space, objective), cb.Keep(), plan, seed=1)
    assert np.array_equal(found.x, filled)


@pytest.mark.parametrize(
    ("space", "plan", "filled"),
    [
        (cb.Groups(5), [[0, 1], [4]], [[0, 1], [2, 3, 4]]),
        (cb.Groups(4, together=[(0, 3)]), [[1], [3]], [[1], [0, 2, 3]]),
        (cb.Groups(5, 2, ordered=True, numbered=True), [[4], [0, 2]], [[3, 4], [0, 1, 2]]),
    ],
)
def test_items_join_their_best_groups_under_any_objective(space, plan, filled):
    def spread(groups):
        return sum(9 + steps(each) + np.ptp(each) ** 2 / 9 for each in groups if len(each))

    found = cb.solve(cb.Problem(space, spread), cb.Keep(), plan, seed=1)
    assert list(map(list, found.x)) == filled


def test_a_field_that_is_lacking_is_filled_in():
    problem = cb.Problem(FIELDS, lambda x: away(x["order"]) - (x["kind"] == "c") + x["rate"])
    x = cb.solve(problem, cb.Keep(), {"rate": 0.7}, seed=1).x
    assert (x["rate"], x["kind"], x["order"].tolist()) == (0.7, "c", [0, 1, 2])


def test_new_items_are_inserted_by_the_costs_of_groups_and_the_rest_stays():
    place = np.array([12, 1, 13, 3, 11, 2])

    def cost(route):
        return 20 + steps([0, *place[route]]) if len(route) <= 3 else np.inf

    problem = cb.Problem(cb.Groups(6, ordered=True), cb.SumOverGroups(cost))
    found = cb.solve(problem, cb.Keep(), [[4, 2], [3, 5]], seed=1)
    assert sorted(map(list, found.x)) == [[1, 3, 5], [4, 0, 2]] and found.evaluations == 1


def test_filling_leaves_half_of_the_budget_and_each_plan_is_a_start():
    problem = cb.Problem(cb.Integers(0, 50, 40), away)
    found = cb.solve(problem, cb.Keep(), [[7], [8, N, 9]], seed=1, evaluations=100)
    assert 40 < found.evaluations <= 52


@pytest.mark.parametrize(
    ("space", "plan", "message"),
    [
        (cb.Integers(0, 5, 3), [1, 6, 1], "position 1 holds 6, which lies outside 0 to 5"),
        (cb.Integers(0, 5, 3), [1, 1, 1.5], "position 2 holds 1.5, which is not a whole"),
        (cb.Integers(0, 5, 3), [1, 1, 1, 1], "has 4 values, and a candidate has 3"),
        (cb.Reals(0, 1, 2), [[0, 0], [0, 2]], "candidate 1: position 1 holds 2"),
        (cb.Reals(0, 1, 2), 0.5, "a list is needed"),
        (cb.Categories("abc", 2), ["a", "d"], "position 1 holds 'd'"),
        (cb.Grid(2, 2, 3), [[0, 0], [3, 0]], r"cell \(1, 0\) holds 3"),
        (cb.Permutations(4), [2, 0, 2, 1], "position 2 holds the item 2 once too often"),
        (cb.Permutations(4), [2, 4], "position 1 holds 4, but the items are 0 to 3"),
        (LINE, [4, 3, 0, 1, 2], "position 1 holds 3, but 2 must come before it"),
        (LINE, [1, N, N, N, N], "allow nothing at position 0"),
        (cb.Subsets(5, 3), [4, 1, 4], "position 2 holds the item 4 a second time"),
        (cb.Groups(4), [[0, 1], [2, 1]], "position 1 of group 1 holds the item 1 a second"),
        (cb.Groups(4), [[0, 4]], "position 1 of group 0 holds 4"),
        (cb.Groups(4, together=[(0, 3)]), [[0], [3]], r"the set \(0, 3\) must stay together"),
        (cb.Groups(4, together=[(0, 1, 3)]), [[0, 1], [2, 3]], r"0 and 3 .* set \(0, 1, 3\)"),
        (cb.Words(2, 4), [0, 2], "position 1 holds 2"),
        (FIELDS, {"order": [0, 0]}, "order: position 1"),
        (FIELDS, {"rat": 0.5}, "did you mean 'rate'"),
    ],
)
def test_a_wrong_start_is_refused_with_its_position(space, plan, message):
    with pytest.raises(cb.InputError, match=f"initial: .*{message}"):
        cb.solve(cb.Problem(space, len), initial=plan, evaluations=5)


def test_free_slots_are_filled_whenever_the_precedences_leave_a_way():
    rng, orders = np.random.default_rng(0), np.array([*itertools.permutations(range(6))])
    for _ in range(150):
        pairs = rng.permutation(6)[np.sort([rng.choice(6, 2, False) for _ in range(5)])]
        space, given = cb.Permutations(6, before=pairs), rng.random(6) < 0.35
        plan = np.where(given, rng.permutation(6), N)
        ways = orders[space.valid(orders) & (orders == plan)[:, given].all(axis=1)]
        try:
            x = cb.solve(cb.Problem(space, len), cb.Keep(), plan, seed=1, evaluations=1).x
        except cb.InputError:
            assert not len(ways)
        else:
            assert (ways == x).all(axis=1).any()
