import numpy as np

import crossbreed as cb
from tests.probes import offered

PROBLEM = cb.Problem(cb.Permutations(3), sum)


def test_a_component_is_an_item_at_a_position():
    assert cb.Placements().count(PROBLEM) == 9
    assert cb.Placements().components(PROBLEM, np.array([2, 0, 1])).tolist() == [6, 1, 5]


def test_each_position_in_turn_gets_an_item_that_is_still_free():
    assert offered(cb.Placements(), PROBLEM) == ([[0, 3, 6], [1, 4], [2]], [2, 1, 0])


def test_kept_components_stay():
    assert offered(cb.Placements(), PROBLEM, kept=[7]) == ([[0, 3], [2]], [1, 2, 0])
