import itertools

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import DRAWS, assert_odds, spelt

GRID = cb.Integers([1, 4], [2, 6])


def test_samples_are_even_and_include_both_bounds():
    x = GRID.sample(DRAWS, np.random.default_rng(0))
    assert_odds(map(spelt, x), ["14", "15", "16", "24", "25", "26"])


def test_repair_rounds_and_clips():
    x = np.array([[1, 6], [2, 5], [0, 5], [2, 7]])
    assert GRID.valid(x).tolist() == [True, True, False, False]
    assert GRID.repair(np.array([[1.6, 9], [-3, 4.4]])).tolist() == [[2, 6], [1, 4]]


@pytest.mark.parametrize(("lower", "upper"), [(0.5, 3), (0, 2.5), (0, 2**54), (-(2**54), 0)])
def test_bounds_must_be_whole_and_exact_as_floats(lower, upper):
    with pytest.raises(cb.InputError, match="whole numbers"):
        cb.Integers(lower, upper)


def test_the_widest_bounds_are_allowed():
    assert cb.Integers(-(2**53), 2**53).counts == 2**54 + 1


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5, 6])
def test_regions_hold_each_candidate_once_and_are_about_equal(count):
    space = cb.Integers([1, -4], [6, 5])
    everything = np.array(list(itertools.product(range(1, 7), range(-4, 6))))
    inside = np.array([region.valid(everything) for region in space.split(count)])
    assert len(inside) == count and (inside.sum(axis=0) == 1).all()
    assert inside.sum(axis=1) == pytest.approx([60 / count] * count, rel=0.25)
    assert [region.counts.prod() for region in space.split(count)] == inside.sum(axis=1).tolist()


def test_bits_split_into_bits_until_none_is_left():
    assert sorted(spelt(region.lower) for region in cb.Bits(2).split(3)) == ["00", "10", "11"]
    with pytest.raises(cb.UnsuitableError, match="too small"):
        cb.Bits(2).split(5)


def test_only_variables_with_few_values_have_a_construction():
    assert cb.Integers(0, 999).construction() == cb.Assignments()
    assert cb.Integers(0, 9999).construction() is None


def test_users_see_categories_by_name():
    one, three = cb.Categories(["red", "green"]), cb.Categories(["red", "green"], size=3)
    assert one.decode(one.encode("green")[0]) == "green"
    assert three.encode([["green", "red", "red"], ["red"] * 3]).tolist() == [[1, 0, 0], [0, 0, 0]]
    assert three.decode(np.array([1, 0, 0])) == ["green", "red", "red"]
    assert repr(one).endswith("size=None)") and repr(three).endswith("size=3)")
    assert three.valid(np.array([[0, 1, 1], [0, 2, 1], [0, -1, 1]])).tolist() == [1, 0, 0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cb.Categories([]), "at least one choice"),
        (lambda: cb.Categories(["red", "green"]).encode("gren"), "did you mean 'green'"),
        (lambda: cb.Categories("ab", size=3).encode(list("abab")), "3 choices, not 4"),
    ],
)
def test_mistakes_with_categories_are_named(make, message):
    with pytest.raises(cb.InputError, match=message):
        make()
