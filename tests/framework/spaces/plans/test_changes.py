"""`Changes` against counts by brute force and by SciPy."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import crossbreed as cb


def dearest_kept(items, planned, price):
    """The most that items can be worth which stand in both lists, in the same order."""
    shared = [each for each in items if each in planned]
    subsets = (s for k in range(len(shared) + 1) for s in itertools.combinations(shared, k))
    return max(sum(price[list(s)]) for s in subsets if list(s) == sorted(s, key=planned.index))


def by_position(x, plan, price):
    return (price * (np.array(x) != np.array(plan))).sum()


def by_order(x, plan, price):
    return price[plan].sum() - dearest_kept(list(x), list(plan), price)


def by_steps(x, plan, price):
    steps = [np.argsort(each, kind="stable").argsort() for each in (x, plan)]
    return by_order(*steps, price)


def by_groups(x, plan, price, numbered=False, order=True):
    x, plan = ([list(g) if order else sorted(g) for g in each] for each in (x, plan))
    kept = np.array([[dearest_kept(a, b, price) for b in plan] for a in x]).reshape(-1, len(plan))
    matched = kept.trace() if numbered else kept[linear_sum_assignment(kept, maximize=True)].sum()
    return sum(price[each].sum() for each in plan) - matched


ROUTES = [[4, 0, 2], [5, 1], [7, 3], [8]]
CASES = {
    "integers": (cb.Integers(0, 2, 5), [0, 1, 2, 2, 0], 5, by_position),
    "reals": (cb.Reals(0, 1, 3), [1, 0.5, 0], 3, by_position),
    "categories": (cb.Categories("abc", 4), list("abca"), 4, by_position),
    "grid": (cb.Grid(2, 3, 2), [[0, 1, 1], [1, 0, 0]], (2, 3), by_position),
    "gaps": (cb.Bits(4), [1, None, 0], 4, lambda x, _, p: p[0] * (1 - x[0]) + p[2] * x[2]),
    "positions": (cb.Permutations(5), [3, 1, 4, 0, 2], 5, by_position),
    "short order": (cb.Permutations(7), [3, 6, 4, 0, 2], 7, by_order),
    "steps": (cb.Sequences([2, 3, 1]), [1, 0, 2, 1, 1, 0], 6, by_steps, {"order": True}),
    "subset": (cb.Subsets(7, 3), [5, 1, 2], 7, lambda x, s, p: p[[*{*s} - {*x}]].sum()),
    "up to": (cb.SubsetsUpTo(7, 4), [5, 1], 7, lambda x, s, p: p[[*{*s} ^ {*x}]].sum()),
    "routes": (cb.Groups(9, ordered=True), ROUTES, 9, by_groups),
    "optional": (cb.Groups(9, 5, ordered=True, optional=True), ROUTES, 9, by_groups),
    "vans": (cb.Groups(9, 4, True, True), ROUTES, 9, lambda *a: by_groups(*a, numbered=True)),
    "bins": (cb.Groups(9, 4), ROUTES, 9, lambda *a: by_groups(*a, order=False)),
    "sites": (cb.Groups(9, 4, numbered=True), ROUTES, 9, lambda *a: by_groups(*a, True, False)),
    "any order": (
        *(cb.Groups(9, ordered=True), ROUTES, 9),
        *(lambda *a: by_groups(*a, order=False), {"order": False}),
    ),
}


def as_stated(name):
    space, plan, shape, count, *settings = CASES[name]
    price = np.random.default_rng(1).integers(1, 5, shape) / 2
    return space, plan, price, lambda x: count(x, plan, price), dict(*settings)


@pytest.mark.one_in(3)
@pytest.mark.parametrize("name", CASES)
def test_the_price_is_that_of_the_fewest_changes(name):
    space, plan, price, count, settings = as_stated(name)
    problem = cb.Problem(space, cb.Changes(plan, price, **settings))
    x = space.sample(60, np.random.default_rng(0))
    assert problem.evaluate(x).tolist() == [count(space.decode(row)) for row in x]


@pytest.mark.one_in(3)
@pytest.mark.parametrize("name", CASES)
def test_a_walk_under_a_limit_prices_its_moves_rightly(name):
    """To get as far from the plan as a limit allows, the deltas of both parts must be right."""
    space, plan, price, count, settings = as_stated(name)
    limit = cb.Changes(plan, price, most=3, **settings)
    parts = {"changes": cb.Changes(plan, price, **settings), "far": lambda x: -2 * count(x)}
    problem = cb.Problem(space, parts, constraints=limit)
    cb.check_problem(problem)
    found = cb.solve(problem, "Annealing", seed=1, evaluations=300)
    assert found.feasible and 0 < count(found.x) == -found.value <= 3
    assert all("derived" in path for key, path in found.paths.items() if "/" in key)


def test_relabelled_groups_are_the_same_plan():
    problem = cb.Problem(cb.Groups(9, ordered=True), cb.Changes(ROUTES))
    assert problem.explain([[8], [6, 7, 3], [5, 1], [4, 0, 2]]).empty
    assert problem.explain([[8], [6, 7, 3], [1], [4, 5, 0, 2]])["piece"].tolist() == [5]


@pytest.mark.parametrize("maximize", [False, True])
def test_a_change_is_made_only_if_it_gains_more_than_its_price(maximize):
    gains = np.array([1, 3, 5]) * (1 if maximize else -1)
    parts = {"gain": cb.SumOfCosts(gains), "changes": cb.Changes([0, 0, 0], [2, 4, 4])}
    found = cb.solve(cb.Problem(cb.Bits(3), parts, maximize=maximize), seed=1, evaluations=200)
    assert found.x.tolist() == [0, 0, 1] and found.value == gains[0]
    assert found.explain()["value"].sum() == found.value


def test_as_a_second_objective_it_gives_the_gain_for_each_number_of_changes():
    parts = {"cost": cb.SumOfCosts([-1, -4, -2]), "changes": cb.Changes([0, 0, 0])}
    problem = cb.Problem(cb.Bits(3), parts, objectives=list(parts))
    front = cb.solve(problem, seed=1, evaluations=400).front
    assert sorted(front.values.tolist()) == [[-7, 3], [-6, 2], [-4, 1], [0, 0]]


def test_as_a_rule_it_forbids_the_changes_that_have_a_price():
    rule = cb.Changes([0, 0, 0], [1, 0, 1])
    problem = cb.Problem(cb.Bits(3), lambda x: x.sum(), maximize=True, constraints=rule)
    assert cb.solve(problem, seed=1, evaluations=200).x.tolist() == [0, 1, 0]


def test_a_limit_is_not_missed_by_rounding():
    rule = cb.Changes([0] * 5, 0.1, most=0.3)
    problem = cb.Problem(cb.Bits(5), cb.SumOfCosts([-1] * 5), constraints=rule)
    assert cb.solve(problem, "Annealing", seed=1, evaluations=500).value == -3


@pytest.mark.parametrize(
    ("space", "plan", "order"),
    [
        (cb.Permutations(30, before=[(9, 2)]), range(30), True),
        (cb.Groups(30, together=[(2, 29)]), np.arange(30).reshape(3, 10), None),
    ],
)
def test_a_plan_that_todays_space_forbids_is_mended_unless_some_of_it_is_fixed(space, plan, order):
    problem = cb.Problem(space, cb.Changes(plan, order=order))
    assert cb.solve(problem, seed=1, evaluations=1).value == 1
    with pytest.raises(cb.InputError, match="must"):
        cb.solve(problem, fixed=[2], evaluations=1)


def test_ruin_and_recreate_puts_items_back_where_the_plan_has_them():
    """The plan is a bad one, so by the routes' costs alone no item would return."""
    place = np.random.default_rng(0).permutation(12)
    plan = np.arange(12).reshape(3, 4).tolist()
    parts = {"way": cb.SumOverGroups(lambda route: abs(np.diff([0, *place[route], 0])).sum())}
    problem = cb.Problem(cb.Groups(12, ordered=True), parts | {"changes": cb.Changes(plan, 99)})
    found = cb.solve(problem, "Greedy", seed=1, initial=[each[:2] for each in plan])
    assert sorted(map(list, found.x)) == plan


def test_a_real_variable_moves_only_if_that_pays_and_the_sum_can_stay():
    """The first weight must lose 0.2, which one other can take."""
    plan, rules = [0.5, 0.1, 0.1, 0.1, 0.1, 0.1], {"equalities": lambda x: x.sum() - 1}
    problem = cb.Problem(
        cb.Reals(0, 1, 6), cb.Changes(plan), constraints=lambda x: x - 0.3, **rules
    )
    found = cb.solve(problem, seed=1, evaluations=4000)
    assert found.feasible and found.value == (found.x != plan).sum() == 2


def test_a_limit_on_real_variables_is_spent_on_those_that_gain_most():
    aim, rule = np.array([0.1, 0.9, 0.2, 0.7, 0.3]), cb.Changes([0.05] * 5, most=2)
    problem = cb.Problem(cb.Reals(0, 1, 5), lambda x: ((x - aim) ** 2).sum(), constraints=rule)
    found = cb.solve(problem, seed=1, evaluations=3000)
    assert found.x == pytest.approx([0.05, 0.9, 0.05, 0.7, 0.05], abs=0.02)


def test_explain_names_cells_and_fields():
    grid = cb.Problem(cb.Grid(2, 2, 3), cb.Changes([[0, 1], [2, 0]]))
    assert grid.explain([[0, 1], [1, 0]])["piece"].tolist() == [(1, 0)]
    space = cb.Product(rate=cb.Reals(0, 1), on=cb.Bits(2), bins=cb.Groups(3))
    plan = {"rate": 0.5, "on": [0, 0]}
    parts = {"a": cb.Changes(plan, {"on": [2, 3]}), "b": cb.Changes([[0, 1, 2]], field="bins")}
    table = cb.Problem(space, parts).explain({"rate": 0.2, "on": [0, 1], "bins": [[0, 2], [1]]})
    assert table[["piece", "value"]].values.tolist() == [[("rate", 0), 1], [("on", 1), 3], [1, 1]]


@pytest.mark.parametrize(
    ("space", "make", "message"),
    [
        (cb.Bits(3), lambda: cb.Changes([0, 2, 0]), "plan of Changes: position 1 holds 2"),
        (cb.Bits(3), lambda: cb.Changes([0, 1, 0], [1, 1]), r"price .* shape \(3,\)"),
        (cb.Bits(3), lambda: cb.Changes([0, 1, 0], -1), "at least 0"),
        (cb.Bits(3), lambda: cb.Changes([0, 1, 0], most=1), "belongs in constraints="),
        (cb.Product(a=cb.Subsets(4, 2)), lambda: cb.Changes({"a": [0, 1]}), "field='a'"),
    ],
)
def test_what_cannot_be_priced_is_refused(space, make, message):
    with pytest.raises((cb.InputError, cb.UnsuitableError), match=message):
        cb.solve(cb.Problem(space, make()), evaluations=5)
