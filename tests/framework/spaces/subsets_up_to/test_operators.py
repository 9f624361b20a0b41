import crossbreed as cb
from tests.probes import assert_odds, children, spelt


def test_a_child_has_the_shared_members_and_a_size_between_those_of_its_parents():
    x = children(cb.MemberCrossover(), cb.SubsetsUpTo(9, 4), [1, 5], [0, 5, 7], count=1000)
    assert_odds(map(spelt, x), ["05", "15", "57", "015", "057", "157"])
