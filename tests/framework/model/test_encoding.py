import numpy as np
import pytest

import crossbreed as cb


def encoding_with(**members):
    usual = {
        "sample": lambda self, count, rng: rng.integers(0, 2, (count, 3)),
        "valid": lambda self, x: np.ones(len(x), bool),
        "crossover": lambda self: cb.UniformCrossover(),
        "mutation": lambda self: cb.Resample(),
    }
    return type("Own", (cb.Encoding,), usual | members)()


@pytest.mark.parametrize(
    ("members", "complaint"),
    [
        ({}, "Own needs the attribute `shape`.*and `dtype`"),
        ({"shape": 3, "dtype": int}, "`shape`, the shape of one candidate as a tuple"),
        ({"shape": (3,)}, "attribute `dtype`"),
        ({"shape": (4,), "dtype": int}, r"of shape \(3,\), not \(4,\)"),
        ({"shape": (3,), "dtype": int, "valid": lambda self, x: True}, "for each row"),
    ],
)
def test_an_unfinished_encoding_is_told_what_it_lacks(members, complaint):
    with pytest.raises(cb.InputError, match=complaint):
        cb.check_problem(cb.Problem(encoding_with(**members), np.sum))
