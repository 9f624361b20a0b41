import numpy as np

import crossbreed as cb
from tests.probes import assert_odds, children, spelt


def test_a_child_has_what_the_parents_share_and_any_of_the_rest():
    young = children(cb.UnionCrossover(), cb.Subsets(9, 4), [8, 1, 5, 2], [3, 5, 0, 8], count=1500)
    assert_odds(map(spelt, np.sort(young)), ["0158", "0258", "0358", "1258", "1358", "2358"])
