"""What each ruin takes out."""

from collections import Counter

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import run_on


def chosen(ruin, problem, candidate, count=200):
    run = run_on(problem)
    x = run.encoding.encode([candidate])[0]
    before, choices = x.copy(), [ruin.choose(run, x).tolist() for _ in range(count)]
    assert (x == before).all() and all(len(set(each)) == len(each) > 0 for each in choices)
    return choices


def grouped(items, cost, **options):
    return cb.Problem(cb.Groups(items, ordered=True), cb.SumOverGroups(cost), **options)


def in_fours(items):
    return np.arange(items).reshape(-1, 4).tolist()


def is_a_run(numbers):
    return max(numbers) - min(numbers) == len(numbers) - 1


@pytest.mark.parametrize(
    ("ruin", "in_a_row"), [(cb.RandomRuin(3), False), (cb.StringRuin(3), True)]
)
def test_positions_are_taken_anywhere_and_up_to_twice_the_size(ruin, in_a_row):
    choices = chosen(ruin, cb.Permutations(30), np.arange(30), 400)
    assert set(map(len, choices)) == {2, 3, 4, 5, 6}
    assert set().union(*choices) == set(range(30))
    assert all(map(is_a_run, choices)) == in_a_row


def test_no_more_is_taken_than_there_is():
    assert chosen(cb.StringRuin(), cb.Permutations(1), [0], 5) == [[0]] * 5


def test_random_items_come_from_all_groups():
    choices = chosen(cb.RandomRuin(2), grouped(12, len), in_fours(12))
    assert set(map(len, choices)) == {1, 2, 3, 4} and set().union(*choices) == set(range(12))


def test_strings_follow_the_order_of_a_route_and_may_spare_one_stretch():
    routes = np.random.default_rng(0).permutation(24).reshape(2, 12)
    place, stretches = routes.ravel().argsort(), Counter()
    for items in chosen(cb.StringRuin(5), grouped(24, len), routes.tolist()):
        for route in (0, 1):
            taken = np.sort([place[item] for item in items if place[item] // 12 == route])
            assert len(taken) <= 5
            stretches[len(taken) and 1 + int((np.diff(taken) > 1).sum())] += 1
    assert set(stretches) == {0, 1, 2}


@pytest.mark.parametrize("sign", [1, -1])
def test_related_items_are_those_that_are_cheap_together(sign):
    """Items with the same last digit live in the same town, and each group spans four towns."""
    problem = grouped(40, lambda group: sign * np.ptp(group % 10), maximize=sign < 0)
    pairs = [each for each in chosen(cb.RelatedRuin(1), problem, in_fours(40)) if len(each) == 2]
    assert len(pairs) > 50 and np.mean([a % 10 == b % 10 for a, b in pairs]) > 0.9


@pytest.mark.parametrize("sign", [1, -1])
def test_the_worst_ruin_prefers_items_whose_removal_saves_most(sign):
    problem = grouped(8, lambda group: sign * sum(group.tolist()), maximize=sign < 0)
    firsts = np.array([each[0] for each in chosen(cb.WorstRuin(1), problem, in_fours(8), 400)])
    assert (firsts >= 4).mean() == pytest.approx(1 - 0.5**4, abs=0.04)  # the best of four draws


def test_groups_go_whole():
    choices = chosen(cb.GroupRuin(3), grouped(20, len), in_fours(20))
    assert all(set(Counter(item // 4 for item in each).values()) == {4} for each in choices)
    assert set().union(*choices) == set(range(20))


def test_a_forbidden_group_always_goes():
    problem = grouped(20, lambda group: np.inf if 9 in group and len(group) > 3 else 1)
    assert all(
        {8, 9, 10, 11} <= set(each) for each in chosen(cb.GroupRuin(3), problem, in_fours(20))
    )
