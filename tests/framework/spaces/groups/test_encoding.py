import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crossbreed as cb


def seen(space, row):
    return [each.tolist() for each in space.decode(row)]


@pytest.mark.parametrize(
    ("space", "expected"),
    [
        (cb.Groups(5), [[1, 4], [0, 2, 3]]),
        (cb.Groups(5, ordered=True), [[4, 1], [3, 0, 2]]),
        (cb.Groups(5, 4, numbered=True), [[], [1, 4], [0, 2, 3], []]),
    ],
    ids=repr,
)
def test_users_see_a_list_of_groups(space, expected):
    split = [[], [4, 1], [3, 0, 2]]
    assert seen(space, space.encode(split)[0]) == expected
    assert [seen(space, row) for row in space.encode([split, expected])] == [expected] * 2


@pytest.mark.parametrize(
    ("space", "count"),
    [
        (cb.Groups(4), 15),  # Bell's number
        (cb.Groups(4, 2), 8),
        (cb.Groups(3, ordered=True), 13),  # Lah's numbers 6 + 6 + 1
        (cb.Groups(3, 2, numbered=True), 2**3),
        (cb.Groups(3, 2, ordered=True, numbered=True), 2 * 3 * 4),
    ],
    ids=repr,
)
def test_every_split_is_sampled_and_has_one_key(space, count):
    x = space.sample(1500, np.random.default_rng(0))
    assert len({space.key(row) for row in x}) == count


@given(st.integers(1, 7), st.integers(1, 9), st.booleans(), st.booleans(), st.integers(0, 99))
def test_repair_makes_a_split_of_anything_and_keeps_one_as_it_is(n, most, ordered, numbered, seed):
    space, rng = cb.Groups(n, most, ordered, numbered), np.random.default_rng(seed)
    good = np.concatenate([space.sample(5, rng), space.extremes()])
    assert (space.repair(good) == good).all()
    noise = rng.integers(-3, 12, (9, *space.shape))
    mended = space.repair(noise)
    assert space.valid(mended).all()
    assert (space.valid(noise) == (mended == noise).all(axis=1)).all()
    for row in [*good, *mended]:
        groups = seen(space, row)
        assert sorted(item for each in groups for item in each) == list(range(n))
        assert len(groups) == most if numbered else len(groups) <= most
        assert ordered or groups == [sorted(each) for each in groups]
        assert space.key(space.encode([groups])[0]) == space.key(row)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cb.Groups(0), "the items of Groups"),
        (lambda: cb.Groups(3, 0), "most"),
        (lambda: cb.Groups(3, numbered=True), "need `most`"),
        (lambda: cb.Groups(3, 2).encode([[0], [1], [2]]), "3 groups, and the most is 2"),
        (lambda: cb.Groups(3).encode([[0, 1], [1]]), "each item from 0 to 2 once"),
        (lambda: cb.Groups(3).encode([[0, 1.5], [2]]), "each item from 0 to 2 once"),
        (lambda: cb.Groups(3).encode([[0, None], [2]]), "each item from 0 to 2 once"),
        (lambda: cb.Groups(3).encode([[0, [1]], [2]]), "each item from 0 to 2 once"),
        (lambda: cb.Groups(3).encode([]), "each item from 0 to 2 once"),
        (lambda: cb.Groups(3).encode([0, 0, 1]), "a list of groups"),
        (lambda: cb.Groups(3).encode(3), "a list of groups"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(cb.InputError, match=message):
        make()
