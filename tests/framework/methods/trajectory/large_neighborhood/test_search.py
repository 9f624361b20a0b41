"""Large neighbourhood search with a user's own parts, and under each rule of acceptance."""

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import logged, number_line
from tests.toys import toy


def stood_at(accept, changes):
    """Where the walker was before each of these changes was tried, from 10."""
    places, script = [], iter(changes)

    def recreate(x, removed, rng):
        places.append(x[0])
        return x + next(script)

    method = cb.LargeNeighborhoodSearch(lambda x, rng: [0], recreate, accept)
    cb.solve(number_line(), method, [10], seed=1, evaluations=len(changes) + 1)
    return places


class OnlyBigGains(cb.Acceptance):
    def thresholds(self, run, count, memory):
        return np.full(count, -3.0)


@pytest.mark.parametrize(
    ("accept", "places"),
    [
        (cb.Metropolis(temperature=0), [10, 10, 6, 6, 6, 5]),
        (cb.Metropolis(temperature=1e12), [10, 11, 7, 10, 12, 11]),
        (cb.Thresholds(sequence=[2]), [10, 11, 7, 7, 9, 8]),
        (cb.Late(3), [10, 10, 6, 9, 9, 8]),
        (OnlyBigGains(), [10, 10, 6, 6, 6, 6]),
    ],
)
def test_any_rule_decides_which_outcomes_are_kept(accept, places):
    assert stood_at(accept, [+1, -4, +3, +2, -1, 0]) == places


def test_own_functions_see_groups_as_lists_and_each_outcome_is_one_evaluation():
    problem, calls = logged(cb.Groups(4), len), []

    def ruin(groups, rng):
        return {*groups[-1]}

    def recreate(groups, removed, rng):
        calls.append(([each.tolist() for each in groups], removed.tolist()))
        return [[*groups[0], *removed], *groups[1:-1]]

    method = cb.LargeNeighborhoodSearch(ruin, recreate, cb.Late(1))
    result = cb.solve(problem, method, [[0], [1], [2, 3]], seed=1, evaluations=3)
    assert calls == [([[0], [1], [2, 3]], [2, 3]), ([[0, 2, 3], [1]], [1])]
    assert (result.value, len(problem.seen)) == (1, 3)


def test_an_own_ruin_works_with_our_recreation_and_nothing_else_moves():
    method = cb.LargeNeighborhoodSearch(lambda groups, rng: 5, cb.GreedyRecreate(skip=0))
    result = cb.solve(toy("bins"), method, [[0, 5, 3], [1], [2], [4]], seed=1, evaluations=20)
    assert sorted(each.tolist() for each in result.x) == [[0, 3], [1, 5], [2], [4]]


def test_an_own_recreation_is_told_what_our_ruin_chose():
    told = []

    def recreate(groups, removed, rng):
        told.append(sorted(removed.tolist()))
        return groups

    method = cb.LargeNeighborhoodSearch(cb.GroupRuin(1), recreate)
    cb.solve(toy("bins"), method, [[0, 5], [1, 4], [2, 3]], seed=1, evaluations=40)
    assert set(map(tuple, told)) == {(0, 5), (1, 4), (2, 3)}


def test_every_pair_is_tried_and_the_one_that_pays_is_tried_most():
    pairs = []

    def recreation(name):
        def recreate(x, removed, rng):
            pairs.append((name, removed[0]))
            return x - (pairs[-1] == ("b", 1))

        return recreate

    ruins = [lambda x, rng: [0], lambda x, rng: [1]]
    method = cb.LargeNeighborhoodSearch(ruins, [recreation("a"), recreation("b")], cb.Late(1))
    cb.solve(cb.Problem(cb.Reals(-999, 0, 2), np.sum), method, [0, 0], seed=1, evaluations=400)
    assert len(set(pairs)) == 4 and pairs.count(("b", 1)) > 0.8 * len(pairs)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ruin": lambda x, rng: [5]}, "from 0 to 4"),
        ({"ruin": lambda x, rng: [0.5]}, "from 0 to 4"),
        ({"ruin": lambda x, rng: None}, "from 0 to 4"),
        ({"recreate": lambda x, removed, rng: None}, "returned None"),
        ({"ruin": cb.GroupRuin()}, "RandomRuin"),
        ({"recreate": cb.RegretRecreate()}, "GreedyRecreate"),
    ],
)
def test_parts_that_do_not_fit_are_refused(settings, message):
    with pytest.raises(cb.InputError, match=message):
        cb.solve(toy("permutations"), cb.LargeNeighborhoodSearch(**settings), evaluations=30)


def test_with_no_construction_it_asks_for_a_recreate_function():
    with pytest.raises(cb.UnsuitableError, match="recreate function"):
        cb.solve(toy("reals"), "alns")


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_a_spec_keeps_all_the_parts(suffix, tmp_path):
    method = cb.LargeNeighborhoodSearch(
        [cb.StringRuin(4), cb.WorstRuin()],
        cb.RegretRecreate(near=3, skip=0),
        cb.Late(7),
        improve=cb.LateAcceptance([cb.Relocate(), cb.SwapItems()], length=2),
    )
    cb.save_spec(method, tmp_path / f"spec.{suffix}")
    assert cb.load_spec(tmp_path / f"spec.{suffix}") == method
