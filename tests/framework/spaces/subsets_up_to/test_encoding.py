import numpy as np
import pytest

import crossbreed as cb
from tests.probes import assert_odds, spelt


def test_sizes_are_equally_likely_and_so_are_the_subsets_of_one_size():
    x = cb.SubsetsUpTo(3, 2).sample(2000, np.random.default_rng(0))
    assert_odds(map(spelt, x), {"": 3, "0": 1, "1": 1, "2": 1, "01": 1, "02": 1, "12": 1})


def test_users_give_members_in_any_order_and_see_them_sorted():
    space = cb.SubsetsUpTo(9, 3)
    x = space.encode([[7, 2], {2, 7}, [], np.array([8.0, 0.0, 4.0])])
    assert [space.decode(row).tolist() for row in x] == [[2, 7], [2, 7], [], [0, 4, 8]]
    assert space.key(x[0]) == space.key(x[1]) != space.key(x[2])
    assert space.encode([]).tolist() == [[-1, -1, -1]]


def test_repair_drops_repeats_and_fills_up_to_the_least():
    space = cb.SubsetsUpTo(6, 3, least=2)
    x = np.array([[1, 4, -1], [4, 1, -1], [1, -1, 4], [0, 0, 0], [-1, -1, -1], [2, 3, 9]])
    assert space.valid(x).tolist() == [True] + [False] * 5
    assert list(map(spelt, space.repair(x))) == ["14", "14", "14", "01", "01", "235"]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cb.SubsetsUpTo(0, 1), "n"),
        (lambda: cb.SubsetsUpTo(5, 0), "k"),
        (lambda: cb.SubsetsUpTo(2, 9, least=3), "least"),
        (lambda: cb.SubsetsUpTo(5, 2).encode([0, 1, 2]), "at most 2 members, not 3"),
        (lambda: cb.SubsetsUpTo(5, 2).encode([1.5]), "whole numbers from 0 to 4"),
        (lambda: cb.SubsetsUpTo(5, 2).encode([-1]), "whole numbers from 0 to 4"),
        (lambda: cb.SubsetsUpTo(5, 2).encode([[1], ["a"]]), "whole numbers from 0 to 4"),
        (lambda: cb.SubsetsUpTo(5, 2).encode(3), "whole numbers from 0 to 4"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(cb.InputError, match=message):
        make()
