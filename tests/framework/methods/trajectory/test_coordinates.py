import numpy as np
import pytest

import crossbreed as cb
from tests.probes import Stepper, logged


def test_each_step_searches_the_next_axis_through_the_best_candidate():
    problem = logged(cb.Reals(-4, 6, size=3), lambda x: (x - [1, 2, 3]) @ (x - [1, 2, 3]))
    search = Stepper(problem, cb.CoordinateSearch(refinements=1), [[5, 5, 5], [0, 0, 0]])
    for reached in ([1, 0, 0], [1, 2, 0], [1, 2, 3]):  # one parabola fits a quadratic exactly
        assert search.step().population.best().x[0] == pytest.approx(reached)


def test_a_scan_covers_the_whole_line_and_all_scales_on_both_sides_of_the_candidate():
    problem = logged(cb.Reals(100, 300, size=1), lambda x: 0)
    Stepper(problem, cb.CoordinateSearch(scan=20), [180]).step()
    places = np.ravel(problem.seen[1:])
    assert len(places) == 2 * 20
    assert set((places - 100) // 10) == set(range(20))
    for side in (places - 180, 180 - places):
        assert np.histogram(side, [0.05, 0.5, 5, 40])[0].min() >= 2


def test_it_refines_only_the_most_promising_dips():
    """Four parabolic dips, at 1, 3, 5 and 7, whose depths are 3, 1, 4 and 2."""

    def dips(x):
        return (x[0] % 2 - 1) ** 2 - [3, 1, 4, 2][int(x[0] // 2)]

    problem = logged(cb.Reals(0, 7.99, size=1), dips)
    Stepper(problem, cb.CoordinateSearch(scan=32, dips=2, refinements=1), [4.1]).step()
    assert np.ravel(problem.seen[1 + 2 * 32 :]) == pytest.approx([1, 5])


def test_more_refinements_home_in_on_a_dip_that_is_no_parabola():
    problem = cb.Problem(cb.Reals(-3, 9, size=1), lambda x: np.exp(x[0]) - x[0])

    def error(refinements):
        method = cb.CoordinateSearch(refinements=refinements)
        return abs(Stepper(problem, method, [8]).step().population.x.item())

    assert error(6) < error(1) / 10


@pytest.mark.parametrize("seed", range(3))
def test_a_dip_promises_the_depth_of_its_parabola_and_not_that_of_its_lowest_sample(seed):
    """The dip at 15 is a little deeper, but so narrow that the samples in it lie far higher."""
    problem = cb.Problem(
        cb.Reals(0, 20), lambda x: min((x[0] - 3) ** 2, 9 * (x[0] - 15) ** 2 - 1e-3)
    )
    search = Stepper(problem, cb.CoordinateSearch(dips=1, refinements=1), [3], seed)
    assert search.step().population.x.item() == pytest.approx(15)


def test_after_the_last_axis_comes_the_first():
    problem = logged(cb.Reals(0, 1, size=2), lambda x: 0)
    search = Stepper(problem, cb.CoordinateSearch(), [0.5, 0.5])
    for axis in (0, 1, 0, 1):
        search.step()
        assert np.flatnonzero(np.subtract(problem.seen[-1], 0.5)).tolist() == [axis]
