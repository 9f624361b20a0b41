import numpy as np
import pytest

import crossbreed as cb

MIXED = cb.Product(order=cb.Permutations(3), rate=cb.Reals(0, 4), pair=cb.Subsets(5, 2))
ONE = {"order": [2, 0, 1], "rate": 0.5, "pair": [4, 1]}


def test_users_see_a_dict_in_which_one_number_is_a_plain_number():
    seen = MIXED.decode(MIXED.encode(ONE)[0])
    assert type(seen["rate"]) is float and seen["rate"] == 0.5
    assert (seen["order"].tolist(), seen["pair"].tolist()) == ([2, 0, 1], [1, 4])
    assert MIXED.size == 3 + 1 + 2


def test_several_candidates_can_be_given_as_users_see_them():
    found = cb.solve(
        cb.Problem(MIXED, lambda x: x["rate"]), "random", [ONE, ONE | {"rate": 0}], evaluations=2
    )
    assert found.value == 0


def test_each_field_is_checked_repaired_and_compared_as_its_encoding_does():
    x = MIXED.encode([ONE, ONE | {"pair": [1, 4]}, ONE | {"rate": 9}, ONE | {"order": [7, 0, 1]}])
    assert MIXED.valid(x).tolist() == [True, True, False, False]
    assert MIXED.repair(x)["rate"].ravel().tolist() == [0.5, 0.5, 4, 0.5]
    assert [MIXED.key(row) == MIXED.key(x[0]) for row in MIXED.repair(x)] == [1, 1, 0, 1]
    assert MIXED.valid(MIXED.sample(9, np.random.default_rng(0))).all()


def test_regions_divide_the_first_field_that_can_be_divided():
    x = MIXED.encode([ONE, ONE | {"rate": 3}])
    assert [region.valid(x).tolist() for region in MIXED.split(2)] == [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cb.Product(), "named encodings"),
        (lambda: cb.Product(rate=(0, 1)), "named encodings"),
        (lambda: MIXED.encode({"rate": 1}), "the keys order, rate, pair"),
        (lambda: MIXED.encode(ONE | {"more": 1}), "the keys order, rate, pair"),
        (lambda: cb.Product(order=cb.Permutations(3)).split(2), "cannot be partitioned"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(cb.InputError, match=message):
        make()


@pytest.mark.parametrize("members", [[], [2]])
def test_a_subset_of_at_most_one_is_an_array_whatever_its_size(members):
    space = cb.Product(extra=cb.SubsetsUpTo(3, 1), rate=cb.Reals(0, 1))
    assert space.decode(space.encode({"extra": members, "rate": 0})[0])["extra"].tolist() == members
