import itertools
import math

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.model.measure import measure
from tests.moves import assert_deltas_hold

N = 8
ROADS = np.random.default_rng(0).random((N + 1, N + 1))
START = [[0, 3, 6], [1, 4, 7], [2, 5]]


def tour(group, number, roads, longest):
    """It depends on the order, the direction and the number."""
    stops = [N, *group, N]
    length = sum(roads[a, b] for a, b in itertools.pairwise(stops))
    return (1 + number) * length if len(group) <= longest else math.inf


def apart(groups, *data):
    """Items 0 and 1 may not share a group."""
    return float(any(0 in each and 1 in each for each in groups))


SPACES = [
    cb.Groups(N, most, ordered, numbered)
    for ordered in (False, True)
    for most, numbered in [(None, False), (3, False), (3, True), (N + 2, True)]
]
RULES = {
    "free": (N, {}),
    "forbidden groups": (4, {}),
    "maximized": (4, {"maximize": True}),
    "constrained": (5, {"constraints": apart}),
}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("space", SPACES, ids=repr)
def test_each_delta_is_the_change_in_the_full_sum(space, rule):
    longest, options = RULES[rule]
    cost = tour if space.numbered else lambda group, *data: tour(group, 0, *data)
    problem = cb.Problem(space, cb.SumOverGroups(cost), data=(ROADS, longest), **options)

    def value(groups):
        if problem.constrained and apart(groups):
            return math.inf
        used = [(k * space.numbered, each) for k, each in enumerate(groups) if len(each)]
        return sum(tour(each, k, ROADS, longest) for k, each in used)

    small = [near for near in problem.neighborhoods() if near != cb.Regroup() or rule == "free"]
    met = [assert_deltas_hold(problem, near, value, START) for near in small]
    if space.most == 3:
        assert bool(sum(met)) == (rule != "free")


def test_deltas_follow_for_a_users_move_that_does_not_say_what_it_changes():
    space = cb.Groups(N, 3, ordered=True)

    class Deal(cb.Neighborhood):
        def sample(self, run, walker, count):
            return space.sample(count, run.rng)

        def apply(self, x, cache, move):
            x[:] = move

    problem = cb.Problem(space, cb.SumOverGroups(lambda group: tour(group, 0, ROADS, 4)))
    assert assert_deltas_hold(
        problem, Deal(), lambda groups: sum(tour(each, 0, ROADS, 4) for each in groups)
    )


@pytest.mark.parametrize(("maximize", "worst"), [(False, math.inf), (True, -math.inf)])
def test_the_violation_is_the_number_of_items_in_forbidden_groups(maximize, worst):
    space = cb.Groups(6, 4, numbered=True)
    cost = cb.SumOverGroups(lambda group, number: 10.0**number if len(group) < 3 else math.nan)
    x = space.encode(
        [[[0, 1], [], [2, 3], [4, 5]], [[0], [1, 2, 3, 4], [5]], [[0, 1, 2], [3, 4, 5]]]
    )
    found = measure(cb.Problem(space, cost, maximize=maximize), x)
    assert found.values.tolist() == [1101, worst, worst]
    assert found.violation.tolist() == [0, 4, 6]


def test_a_cost_may_alter_the_group_that_it_is_given():
    def spoiling(group):
        first, group[:] = group[0], 0
        return float(first)

    problem = cb.Problem(cb.Groups(N, ordered=True), cb.SumOverGroups(spoiling))
    assert_deltas_hold(problem, cb.Relocate(), lambda groups: sum(each[0] for each in groups))


def test_mistakes_are_named():
    with pytest.raises(cb.UnsuitableError, match="needs the encoding Groups, not Bits"):
        cb.Problem(cb.Bits(3), cb.SumOverGroups(len))
    with pytest.raises(cb.InputError, match="needs a function"):
        cb.SumOverGroups(3)
    with pytest.raises(cb.InputError, match="cannot be vectorized"):
        cb.Problem(cb.Groups(3), cb.SumOverGroups(len), vectorized=True)
