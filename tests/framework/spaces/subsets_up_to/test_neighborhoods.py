import itertools

import pytest

import crossbreed as cb
from tests.moves import drawn, reached
from tests.probes import Around


@pytest.mark.parametrize(
    ("n", "k", "least"), [(4, 3, 0), (4, 2, 1), (3, 3, 1), (4, 2, 2), (2, 2, 2)]
)
def test_from_every_subset_one_member_may_come_and_one_may_go(n, k, least):
    subsets = [s for size in range(least, k + 1) for s in itertools.combinations(range(n), size)]
    for here in subsets:
        around = Around(cb.AddDrop(), cb.SubsetsUpTo(n, k, least), here)
        near = {s for s in subsets if max(len({*s} - {*here}), len({*here} - {*s})) == 1}
        assert reached(around, around.moves()) == near and len(around.moves()) == len(near)
        assert reached(around, drawn(around, 120)) == (near or {here})


@pytest.mark.parametrize("move", [(-1, 2), (1, -1), (1, 2)], ids=str)
def test_a_move_bans_its_own_undoing(move):
    space = cb.SubsetsUpTo(5, 3)
    here = Around(cb.AddDrop(), space, [1, 4])
    there = Around(cb.AddDrop(), space, space.decode(here.after([move])[0]))
    assert there.attributes(move[::-1])[0] <= here.attributes(move)[1]
    assert not there.attributes((-1, 3))[0] & here.attributes(move)[1]
