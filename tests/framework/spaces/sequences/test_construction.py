import numpy as np

import crossbreed as cb
from tests.probes import offered

PROBLEM = cb.Problem(cb.Sequences([1, 0, 2]), np.sum)


def test_each_position_is_offered_the_items_that_are_not_used_up():
    assert offered(cb.Dispatches(), PROBLEM) == ([[0, 6], [1, 7], [2]], [2, 2, 0])
    assert cb.Dispatches().count(PROBLEM) == 9


def test_kept_components_use_up_their_items():
    kept = cb.Dispatches().components(PROBLEM, np.array([2, 0, 2]))[1:2]
    assert offered(cb.Dispatches(), PROBLEM, kept) == ([[6], [8]], [2, 0, 2])
