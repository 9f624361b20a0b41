import pytest
from scipy.optimize import Bounds

import crossbreed as cb


@pytest.mark.parametrize("bounds", [[(1, 2), (3, 5)], Bounds([1, 3], [2, 5])])
def test_the_function_gets_vectors_within_the_bounds_or_matrices_if_asked(bounds):
    options = {"method": cb.RandomSearch(3), "evaluations": 3}
    one_by_one = cb.minimize(lambda x: x.ndim, bounds, **options)
    at_once = cb.minimize(lambda x: [x.ndim] * len(x), bounds, vectorized=True, **options)
    assert (one_by_one.value, at_once.value) == (1, 2)
    assert repr(one_by_one.problem.encoding) == "Reals([1.0, 3.0], [2.0, 5.0])"


def test_starting_points_and_constraints_are_passed_on():
    options = {"initial": [[1], [5], [7]], "constraints": lambda x: 4 - x, "evaluations": 3}
    assert cb.minimize(sum, [(0, 9)], **options).value == 5
