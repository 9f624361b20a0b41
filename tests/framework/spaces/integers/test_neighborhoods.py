import pytest

import crossbreed as cb
from tests.moves import drawn, listing, reached
from tests.probes import Around, assert_odds, numbers


def test_reassign_gives_one_variable_any_other_value():
    around = Around(cb.Reassign(), cb.Integers([3, 7, 5], [6, 7, 6]), [5, 7, 6])
    assert around.listed() == ["376", "476", "575", "676"]
    assert_odds(around.sampled(), {"376": 1, "476": 1, "676": 1, "575": 3})  # each variable alike


def test_a_variable_with_many_values_moves_by_powers_of_two():
    around = Around(cb.Reassign(), cb.Integers([0, 0], [100, 2]), [4, 1])
    expected = [(4, 0), (4, 2), *((value, 1) for value in (0, 2, 3, 5, 6, 8, 12, 20, 36, 68))]
    assert sorted(map(tuple, around.after(around.moves()).tolist())) == sorted(expected)
    assert_odds(map(tuple, around.after(around.sample()).tolist()), expected)


@pytest.mark.parametrize(("values", "neighbours"), [(64, 63), (65, 7)])
def test_many_means_over_64(values, neighbours):
    around = Around(cb.Reassign(), cb.Integers(1, values), [1])
    assert len(around.moves()) == len({*numbers(around.after(around.sample()))}) == neighbours


def test_the_attributes_of_reassign_are_a_variable_with_a_value():
    space = cb.Integers(-2, 3, size=3)
    here, there = Around(cb.Reassign(), space, [0, 1, 0]), Around(cb.Reassign(), space, [0, -2, 0])
    brought = [here.attributes(move)[0].pop() for move in here.moves()]
    assert len(set(brought)) == 15 and min(brought) >= 0
    assert here.attributes([1, -2]) == there.attributes([1, 1])[::-1]


def test_flip_changes_one_bit():
    around = Around(cb.Flip(), cb.Bits(3), [0, 1, 1])
    assert around.listed() == ["001", "010", "111"]
    assert_odds(around.sampled(), around.listed())
    assert around.attributes(2) == ({2}, {2})


@pytest.mark.parametrize("neighborhood", [cb.Flip(), cb.Reassign()])
def test_a_bit_that_a_region_fixes_stays(neighborhood):
    assert Around(neighborhood, cb.Bits(2).split(2)[1], [1, 0]).listed() == ["11"]
    assert not len(Around(neighborhood, cb.Bits(1).split(2)[1], [1]).sample())


@pytest.mark.parametrize("x", [[0, 7, -1], [50, 7, 0], [37, 7, 1], [100, 7, 1]], ids=str)
def test_the_kernels_of_reassign_list_and_draw_the_same_neighbours(x):
    around = Around(cb.Reassign(), cb.Integers([0, 7, -1], [100, 7, 1]), x)
    expected = reached(around, around.moves())
    assert reached(around, listing(around)) == reached(around, drawn(around)) == expected


def test_swapping_values_exchanges_any_two_that_differ():
    around = Around(cb.SwapValues(), cb.Integers(0, 2, size=4), [0, 0, 1, 2])
    assert around.listed() == ["0021", "0102", "0210", "1002", "2010"]
    assert_odds(around.sampled(), around.listed())
    back = Around(cb.SwapValues(), cb.Integers(0, 2, size=4), [2, 0, 1, 0])
    assert around.attributes((0, 3)) == back.attributes((0, 3))[::-1]


def test_values_are_swapped_only_between_variables_with_the_same_bounds():
    problem = cb.Problem(cb.Integers(0, [1, 5]), sum)
    assert problem.neighborhoods() == [cb.Reassign()]
    with pytest.raises(cb.UnsuitableError, match="same bounds"):
        cb.solve(problem, cb.Descent(cb.SwapValues()), evaluations=9)


@pytest.mark.parametrize(
    ("space", "share"),
    [(cb.Integers(0, 40, 1), 0.575), (cb.Integers(0, 39, 1), 0.154), (cb.Grid(1, 1, 41), 0.15)],
    ids=repr,
)
def test_a_walk_prefers_near_values_only_where_they_are_many_and_ordered(space, share):
    """Six of the other values are powers of two."""
    start = [[0]] if isinstance(space, cb.Grid) else [0]
    values = drawn(Around(cb.Reassign(), space, start), 3000)[:, 1].tolist()
    assert set(values) == set(range(1, space.upper[0] + 1))
    assert sum(v.bit_count() == 1 for v in values) / 3000 == pytest.approx(share, abs=0.03)
