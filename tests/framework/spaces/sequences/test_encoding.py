import numpy as np
import pytest

import crossbreed as cb
from tests.probes import assert_odds, spelt

SPACE = cb.Sequences([2, 0, 2])


def test_all_orders_are_equally_likely():
    x = SPACE.sample(2000, np.random.default_rng(0))
    assert_odds(map(spelt, x), ["0022", "0202", "0220", "2002", "2020", "2200"])


def test_each_item_must_stand_as_often_as_its_count_says():
    x = SPACE.encode([[2, 0, 0, 2], [2, 0, 2, 2], [9, 1, -4, 7]])
    assert SPACE.valid(x).tolist() == [True, False, False]
    assert list(map(spelt, SPACE.repair(x))) == ["2002", "0022", "2002"]


def test_counts_may_be_an_array():
    assert repr(cb.Sequences(np.full(2, 3))) == "Sequences([3, 3])"


@pytest.mark.parametrize("counts", [[], [0, 0], [2, -1], [1.5], 3, [[1, 2]], [10**9]], ids=str)
def test_bad_counts_are_named(counts):
    with pytest.raises(cb.InputError, match="counts"):
        cb.Sequences(counts)
