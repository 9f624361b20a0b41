import numpy as np
import pytest

import crossbreed as cb
from tests.moves import drawn, listing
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


def pairs_in(moves):
    return set(map(tuple, moves.tolist()))


@pytest.mark.parametrize("kind", [cb.Swap, cb.Insert])
@pytest.mark.parametrize(("n", "reach"), [(6, 1), (6, 2), (6, 4), (6, 99), (2, None), (257, 2)])
def test_moves_go_as_far_as_their_reach_however_they_are_found(kind, n, reach):
    around = Around(kind(reach=reach), cb.Permutations(n), range(n))
    expected = {(i, j) for j in range(n) for i in range(j) if j - i <= (reach or n)}
    expected |= {(j, i) for i, j in expected if kind is cb.Insert}
    for moves in (around.moves(), listing(around), around.sample(90 * n), drawn(around, 90 * n)):
        assert pairs_in(moves) == expected


def test_in_a_sequence_no_move_between_equal_items_is_listed():
    around = Around(cb.Swap(), cb.Sequences([2, 1]), [0, 1, 0])
    assert pairs_in(around.moves()) == pairs_in(listing(around)) == {(0, 1), (1, 2)}
