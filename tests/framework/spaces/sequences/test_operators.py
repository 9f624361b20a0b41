import crossbreed as cb
from tests.probes import assert_odds, children, spelt

PARENTS = cb.Sequences([2, 2, 1]), [0, 1, 0, 2, 1], [2, 1, 1, 0, 0]


def test_some_items_keep_their_places_and_the_rest_follow_the_other_parent():
    # Two or three items that stay leave no choice. Then: only 0 stays, only 1, only 2, and none.
    odds = {"01021": 4, "02011": 1, "21001": 1, "11020": 1, "21100": 1}
    assert_odds(map(spelt, children(cb.ItemCrossover(), *PARENTS)), odds)


def test_a_beginning_is_continued_in_the_order_of_the_other_parent():
    odds = {"02110": 1, "01210": 1, "01021": 2}
    assert_odds(map(spelt, children(cb.PrecedenceCrossover(), *PARENTS)), odds)
