import math

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import Stepper, assert_odds, logged, spelt
from tests.toys import SmallSum


class WeightedExchange(cb.Exchange):
    weights: object

    def delta(self, x, cache, move):
        return self.weights[move[1]] - self.weights[x[move[0]]]


def table(n, costs, **options):
    """Pairs of the items below n. Those that are not listed cost 12."""
    return logged(cb.Subsets(n, 2), lambda x: costs.get(spelt(x), 12), **options)


def test_each_item_in_turn_replaces_the_member_whose_leaving_gains_most():
    problem = logged(cb.Subsets(6, 2), lambda x: np.array([5, 4, 3, 6, 1, 2])[x].sum())
    search = Stepper(problem, cb.WindowSearch(passes=1), [0, 1]).step()
    # 2 takes the place of 0; 3 is refused; 4 takes that of 1; and 5 that of 2.
    assert " ".join(map(spelt, problem.seen)) == "01 12 02 13 23 14 24 45 25"
    assert search.costs == [3] and search.job.stopped_by == "finished"


def test_with_deltas_one_pass_over_a_sum_of_weights_keeps_the_lightest():
    weights = np.random.default_rng(0).permutation(60).astype(float)
    problem = cb.Problem(cb.Subsets(60, 4), lambda x: weights[x].sum())
    method = cb.WindowSearch(WeightedExchange(weights), passes=1)
    assert cb.solve(problem, method, [0, 1, 2, 3]).value == 0 + 1 + 2 + 3


# The item 2 is worth having only beside 3, which comes after it. At first it would lose 2.
LATE = {"01": 10, "03": 9, "23": 1}


@pytest.mark.parametrize(
    ("settings", "value"),
    [
        ({"passes": 1}, 9),
        ({"passes": 2}, 1),
        ({}, 1),
        ({"prune": 2}, 1),
        ({"prune": 1.9}, 9),
        ({"min_gain": 1}, 10),
    ],
)
def test_a_refused_item_has_another_chance_in_the_next_pass_unless_it_was_pruned(settings, value):
    search = Stepper(table(4, LATE), cb.WindowSearch(**settings), [0, 1]).to_the_end()
    assert search.costs == [value] and search.job.steps <= 3


@pytest.mark.parametrize(("tenure", "value"), [(1, 1), (2, 8), (None, 8)])
def test_a_pruned_item_sits_out_so_many_passes(tenure, value):
    """The first pass prunes 2 and takes 4, the second takes 3, and the third could take 2."""
    costs = {"01": 10, "03": 10.5, "04": 9, "34": 8, "23": 1}
    method = cb.WindowSearch(prune=1, tenure=tenure)
    assert cb.solve(table(5, costs), method, [0, 1]).value == value


def test_an_item_is_not_offered_twice_to_the_same_subset():
    problem = table(5, {"01": 10, "02": 9})
    cb.solve(problem, cb.WindowSearch(), [0, 1], cache=False)
    assert " ".join(map(spelt, problem.seen)) == "01 12 02 23 03 24 04 12 01"


def test_gamma_draws_the_leaving_member_among_those_that_gain():
    """The new item gains log 1.2 or log 2 for a member, so the odds are 1.44 - 1 to 4 - 1."""
    weights = np.array([math.log(1.2), math.log(2), -1, 0])
    problem = cb.Problem(cb.Subsets(4, 3), lambda x: weights[x].sum())
    method = cb.WindowSearch(gamma=2, passes=1)
    searches = (Stepper(problem, method, [0, 1, 2], seed).step() for seed in range(400))
    assert_odds((spelt(search.population.x) for search in searches), {"312": 0.44, "032": 3})


def test_a_migrant_is_offered_every_item_afresh():
    search = Stepper(table(5, {"01": 10, "02": 9, "14": 5, "34": 1}), cb.WindowSearch(), [0, 1])
    assert search.step().receive([1, 4]).step().costs == [1]


def test_it_needs_exchanges():
    with pytest.raises(cb.UnsuitableError, match="an Exchange neighbourhood"):
        cb.solve(table(4, {}), cb.WindowSearch(cb.Mutated()))


def test_first_items_is_the_start_only_if_none_is_given():
    assert spelt(Stepper(table(5, {}), cb.FirstItems()).step().population.x) == "01"
    assert spelt(Stepper(table(5, {}), cb.FirstItems(), [2, 4]).step().population.x) == "24"


def test_a_start_that_has_no_value_is_built_anew():
    problem = SmallSum(cb.Subsets(9, 2), lambda x: np.inf if x.max() > 5 else x.sum())
    assert Stepper(problem, cb.WindowSearch(), [[7, 8], [3, 4]]).costs == [0 + 1, 3 + 4]


def test_weighing_items_in_blocks_by_deltas_ends_where_one_by_one_does():
    weights = np.random.default_rng(1).permutation(80).astype(float)
    problem = cb.Problem(cb.Subsets(80, 3), lambda x: weights[x].sum())
    plain, fast = (
        Stepper(problem, cb.WindowSearch(each, gamma=0.01, passes=1), [0, 1, 2]).step()
        for each in (cb.Exchange(), WeightedExchange(weights))
    )
    assert (plain.population.x == fast.population.x).all()
