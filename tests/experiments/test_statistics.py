import numpy as np
import pytest
from scipy import stats

import crossbreed as cb
from crossbreed.experiments import statistics


def test_gillis_restart_table():
    assert [cb.restarts_needed(chance) for chance in (0.727, 0.365, 0.087)] == [4, 11, 51]


def test_statistics_agree_with_scipy_and_a_worked_example():
    scores = np.random.default_rng(0).integers(5, size=(12, 3)) + np.array([0.0, 1, 2])
    assert statistics.friedman(scores)[1] == pytest.approx(
        stats.friedmanchisquare(*scores.T).pvalue
    )
    assert statistics.holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx(
        [0.03, 0.06, 0.06, 0.02]
    )
    assert statistics.expected_running_time(np.array([10, np.inf, 30]), np.full(3, 100)) == 70


@pytest.mark.parametrize("sign", [1, -1])
def test_wilcoxons_test_is_two_sided(sign):
    """The second column wins only the closest of six contests, and one more is a tie.

    Of the 64 ways to give signs to six ranks, two are as extreme on either side.
    """
    leads = sign * np.array([-1.0, 2, 3, 4, 5, 6, 0])
    ((a, b, p, corrected, effect),) = statistics.pairwise(np.column_stack([0 * leads, leads]))
    assert (a, b) == (0, 1) and p == corrected == pytest.approx(4 / 64)
    assert effect == pytest.approx(sign * (20 - 1) / 21)


def test_pairs_are_corrected_for_being_several():
    scores = np.arange(1.0, 7)[:, None] * [0, 1, 0]
    expected = [(0, 1, 2 / 64, 6 / 64, 1), (0, 2, 1, 1, 0), (1, 2, 2 / 64, 6 / 64, -1)]
    assert np.array(statistics.pairwise(scores)) == pytest.approx(np.array(expected))
