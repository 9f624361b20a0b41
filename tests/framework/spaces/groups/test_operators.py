import pytest

import crossbreed as cb
from tests.probes import children, spelt


def crossed(space, better, worse):
    x = children(cb.GroupCrossover(), space, better, worse, count=200)
    assert space.valid(x).all()
    return [list(map(spelt, space.decode(row))) for row in x]


def test_whole_groups_come_from_the_better_parent_and_the_rest_stay_as_in_the_other():
    found = crossed(cb.Groups(5, ordered=True), [[1, 0], [2, 3, 4]], [[4, 0, 2], [3, 1]])
    assert {" ".join(sorted(each)) for each in found} == {"10 234", "10 3 42", "0 1 234", "31 402"}


def test_numbered_groups_keep_their_numbers():
    found = crossed(cb.Groups(4, 3, numbered=True), [[0, 1], [], [2, 3]], [[3], [0, 2], [1]])
    assert set(map("|".join, found)) == {"01||23", "013|2|", "|0|123", "3|02|1"}


@pytest.mark.parametrize("ordered", [False, True])
def test_where_there_would_be_too_many_groups_the_smallest_is_shared_out(ordered):
    found = crossed(cb.Groups(6, 2, ordered), [[0, 1, 2], [3, 4, 5]], [[0, 1, 3, 4], [2, 5]])
    splits = {" ".join(sorted("".join(sorted(group)) for group in each)) for each in found}
    assert splits == {"012 345", "0134 25", "0125 34", "01 2345"}
