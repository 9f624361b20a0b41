import numpy as np
import pytest

import crossbreed as cb


def test_one_number_stands_for_every_variable():
    assert cb.Reals(0, [1, 2]).lower.tolist() == [0, 0]
    assert cb.Reals(-1, 1, size=3).upper.tolist() == [1, 1, 1]
    assert cb.Reals(4, 4).size == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 0], [1, 1, 1]), "as many lower ones as upper ones"),
        (([0, 0], [1, 1], 3), "as many lower ones as upper ones"),
        (({}, 1), "must be numbers"),
        (([[0, 0]], 1), "flat lists"),
        (([], []), "at least one variable"),
        ((0, 1, 0), "at least one variable"),
        (([0, 0], [1, np.inf]), r"variable 1, \(0, inf\), are not finite"),
        (([0, 5], [1, 4]), r"variable 1, \(5, 4\), are in the wrong order"),
    ],
)
def test_bad_bounds_are_named(arguments, message):
    with pytest.raises(cb.InputError, match=message):
        cb.Reals(*arguments)
