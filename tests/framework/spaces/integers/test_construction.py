import numpy as np

import crossbreed as cb
from tests.probes import offered

PROBLEM = cb.Problem(cb.Integers([5, 1, 7], [6, 4, 9]), sum)


def test_a_component_is_a_variable_with_one_of_its_values():
    assert cb.Assignments().count(PROBLEM) == 3 * 4
    assert cb.Assignments().components(PROBLEM, np.array([6, 4, 7])).tolist() == [3, 10, 2]


def test_variables_get_their_values_in_order():
    assert offered(cb.Assignments(), PROBLEM) == ([[0, 3], [1, 4, 7, 10], [2, 5, 8]], [6, 4, 9])


def test_kept_components_stay():
    assert offered(cb.Assignments(), PROBLEM, kept=[4, 0]) == ([[2, 5, 8]], [5, 2, 9])
