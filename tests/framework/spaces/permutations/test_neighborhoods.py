import numpy as np
import pytest

import crossbreed as cb
from tests.probes import Around, assert_odds, spelt


@pytest.mark.parametrize(
    ("neighborhood", "move", "expected"),
    [
        (cb.Swap(), (1, 4), "513240"),
        (cb.Reverse(), (1, 4), "512340"),
        (cb.Reverse(), (0, 3), "234510"),
        (cb.Insert(), (1, 4), "532140"),
        (cb.Insert(), (4, 1), "514320"),
    ],
    ids=str,
)
def test_a_move_from_543210(neighborhood, move, expected):
    around = Around(neighborhood, cb.Permutations(6), [5, 4, 3, 2, 1, 0])
    assert spelt(around.after([move])) == expected


PAIRS = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)]


@pytest.mark.parametrize(
    ("neighborhood", "moves"),
    [(cb.Swap(), PAIRS), (cb.Reverse(), PAIRS), (cb.Insert(), PAIRS + [(j, i) for i, j in PAIRS])],
)
def test_all_moves_are_listed_and_drawn_evenly(neighborhood, moves):
    around = Around(neighborhood, cb.Permutations(4), range(4))
    assert sorted(map(tuple, around.moves().tolist())) == sorted(moves)
    assert_odds(map(tuple, around.sample().tolist()), moves)


@pytest.mark.parametrize("n", [2, 7, 300])
def test_both_ends_of_a_drawn_pair_are_anywhere(n):
    moves = Around(cb.Swap(), cb.Permutations(n), range(n)).sample(30_000)
    assert (moves[:, 0] < moves[:, 1]).all()
    assert np.bincount(moves.ravel()) == pytest.approx([60_000 / n] * n, rel=0.3)


@pytest.mark.parametrize("neighborhood", [cb.Swap(), cb.Insert()])
def test_one_item_has_no_moves_and_thousands_have_too_many_to_list(neighborhood):
    assert Around(neighborhood, cb.Permutations(1), [0]).sample().shape == (0, 2)
    assert Around(neighborhood, cb.Permutations(5000), range(5000)).moves() is None


def test_the_attributes_of_a_swap_are_items_at_positions():
    here, there = (
        Around(cb.Swap(), cb.Permutations(5), x) for x in ([2, 0, 3, 1, 4], [2, 1, 3, 0, 4])
    )
    brought, dropped = zip(*map(here.attributes, here.moves()), strict=True)
    assert len(set.union(*brought)) == 20 and len(set.union(*brought, *dropped)) == 25
    assert here.attributes((1, 3)) == there.attributes((1, 3))[::-1]


def test_the_attribute_of_an_insertion_is_the_item_that_moves():
    assert Around(cb.Insert(), cb.Permutations(3), [1, 2, 0]).attributes((1, 0)) == ({2}, {2})
