import numpy as np
import pytest

import crossbreed as cb
from tests.probes import run_on


def survivors(rule, points, size):
    points = np.array(points, float)
    run = run_on(cb.Problem(cb.Reals(0, 99), sum, objectives=points.shape[1]))
    pool = cb.Population(np.arange(len(points))[:, None], points)
    return sorted(rule.survive(run, pool[:size], pool[size:]).x.ravel().tolist())


@pytest.mark.parametrize(
    "rule", [cb.Crowding(), cb.ReferenceDirections(), cb.HypervolumeContribution()]
)
def test_a_whole_front_survives_before_the_next_and_a_repeat_last(rule):
    assert survivors(rule, [(5, 5), (1, 2), (2, 1), (2, 1), (3, 3)], 3) == [1, 2, 4]


def test_crowding_and_hypervolume_drop_different_members():
    """The inner three have the room 1.325, 1.75 and 0.675, and alone dominate 1, 32 and 1.5."""
    front = [(0, 10), (1, 9.75), (5, 1.75), (9, 0.25), (10, 0)]
    assert survivors(cb.Crowding(), front, 4) == [0, 1, 2, 4]
    assert survivors(cb.HypervolumeContribution(), front, 4) == [0, 2, 3, 4]


def test_each_direction_keeps_its_nearest_member():
    shares = [0, 0.05, 0.1, 0.27, 0.45, 0.51, 0.74, 0.8, 1]
    front = [(1000 * share, 1 - share) for share in shares]
    assert survivors(cb.ReferenceDirections(), front, 5) == [0, 3, 5, 6, 8]
