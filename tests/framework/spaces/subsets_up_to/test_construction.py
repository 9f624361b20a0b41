import numpy as np

import crossbreed as cb
from tests.probes import offered, run_on

PROBLEM = cb.Problem(cb.SubsetsUpTo(4, 3, least=1), np.sum)


def test_stopping_is_on_offer_once_there_are_enough_members():
    assert offered(cb.Additions(), PROBLEM) == ([[0, 1, 2, 3], [0, 1, 2, 4]], [3, -1, -1])


def test_kept_members_stay_and_a_kept_stop_does_not_bar_more():
    kept = cb.Additions().components(PROBLEM, np.array([0, 2, -1]))
    assert kept.tolist() == [0, 2, 4] and cb.Additions().count(PROBLEM) == 5
    built = {tuple(cb.Additions().greedy(run_on(PROBLEM, seed), kept, 1)) for seed in range(20)}
    assert built == {(0, 2, -1), (0, 1, 2), (0, 2, 3)}
