import numpy as np

import crossbreed as cb
from tests.probes import DRAWS, assert_odds, spelt


def test_every_order_is_as_likely():
    x = cb.Permutations(3).sample(DRAWS, np.random.default_rng(0))
    assert_odds(map(spelt, x), ["012", "021", "102", "120", "201", "210"])


def test_repair_replaces_each_number_by_its_rank():
    x = np.array([[1, 2, 0], [1, 1, 0], [7, 9, 2], [0, 0, 0]])
    assert cb.Permutations(3).valid(x).tolist() == [True, False, False, False]
    assert list(map(spelt, cb.Permutations(3).repair(x))) == ["120", "120", "120", "012"]
