"""The odds of being chosen as a parent, for members that cost 3, 0, 8 and 1."""

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import DRAWS, LINE, assert_odds, run_on


def chosen(selection, costs=(3, 0, 8, 1), count=DRAWS, seed=0):
    """The costs of the parents."""
    costs = np.array(costs, float)
    return costs[selection.select(run_on(LINE, seed), costs, count)].tolist()


@pytest.mark.parametrize(
    ("selection", "odds"),
    [
        (cb.Tournament(1), {0: 1, 1: 1, 3: 1, 8: 1}),
        (cb.Tournament(2), {0: 7, 1: 5, 3: 3, 8: 1}),  # the 16 pairs, by their winner
        (cb.Tournament(3), {0: 37, 1: 19, 3: 7, 8: 1}),
        (cb.Truncation(0.5), {0: 1, 1: 1}),
        (cb.Truncation(0.6), {0: 1, 1: 1, 3: 1}),
        (cb.Ranking(0), {0: 1, 1: 1, 3: 1, 8: 1}),
        (cb.Ranking(0.5), {0: 9, 1: 7, 3: 5, 8: 3}),
        (cb.Ranking(1), {0: 3, 1: 2, 3: 1}),
        (cb.Roulette(), {0: 8, 1: 7, 3: 5}),  # the lead over the worst
    ],
    ids=str,
)
def test_the_odds(selection, odds):
    assert_odds(chosen(selection), odds)


def test_one_universal_spin_gives_each_member_just_its_share_in_random_order():
    spins = [chosen(cb.Roulette(universal=True), count=20, seed=seed) for seed in range(3)]
    assert [sorted(spin) for spin in spins] == [[0] * 8 + [1] * 7 + [3] * 5] * 3
    assert spins[0] != spins[1]


def test_roulette_passes_over_failed_members():
    assert_odds(chosen(cb.Roulette(), [-5, np.inf, -2, -4]), {-5: 3, -4: 2})


def test_roulette_draws_evenly_where_no_member_leads():
    costs = np.array([2, np.inf, 2, 2])
    assert_odds(cb.Roulette().select(run_on(LINE), costs, DRAWS).tolist(), [0, 2, 3])
