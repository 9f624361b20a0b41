import numpy as np
import pytest

import crossbreed as cb
from tests.probes import Around, assert_odds, run_on


def test_a_nudge_moves_one_two_or_three_coordinates():
    around = Around(cb.Nudge(), cb.Reals(-1, 1, size=500), np.zeros(500))
    assert_odds((around.after(around.sample()) != 0).sum(axis=1).tolist(), {1: 5, 2: 3, 3: 2})


def test_a_nudge_is_in_proportion_to_the_range_less_some_decades():
    space = cb.Reals([-1, -100], [1, 100])
    for decades, share in [(0, 1), (2, np.sqrt((1 - 1e-4) / np.log(1e4)))]:
        around = Around(cb.Nudge(scale=0.01, decades=decades), space, [0, 0])
        steps = around.after(around.sample(4000))
        deviations = [column[column != 0].std() for column in steps.T]
        assert deviations == pytest.approx([0.02 * share, 2 * share], rel=0.12)


def test_a_nudge_stops_at_the_bounds():
    around = Around(cb.Nudge(scale=5), cb.Reals([0, 3], [1, 3]), [0.9, 3])
    x = around.after(around.sample())
    assert (x.min(axis=0).tolist(), x.max(axis=0).tolist()) == ([0, 3], [1, 3])


def test_under_a_constraint_a_nudge_seldom_moves_one_coordinate():
    problem = cb.Problem(cb.Reals(-1, 1, size=500), np.sum, constraints=np.sum)
    run = run_on(problem)
    walk = cb.Walk(run, cb.Nudge())
    walker = walk.walker(np.zeros(500), 0)
    moved = walk.neighbors(walker, cb.Nudge().sample(run, walker, 1000)) != 0
    assert_odds(moved.sum(axis=1).tolist(), {1: 1, 2: 2, 3: 7})
