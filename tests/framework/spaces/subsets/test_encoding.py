import numpy as np
import pytest

import crossbreed as cb
from tests.probes import assert_odds, spelt

TRIPLES = cb.Subsets(5, 3)


def test_every_subset_is_as_likely():
    x = cb.Subsets(4, 2).sample(600, np.random.default_rng(0))
    assert_odds(map(spelt, np.sort(x)), ["01", "02", "03", "12", "13", "23"])


def test_members_are_distinct_and_in_range():
    x = np.array([[4, 0, 1], [3, 3, 1], [-1, 2, 3], [0, 1, 5]])
    assert TRIPLES.valid(x).tolist() == [True, False, False, False]


def test_repair_clips_and_replaces_repeats_by_the_lowest_free_numbers():
    x = np.array([[4, 0, 1], [3, 3, 0], [-1, 2, 9]])
    assert list(map(spelt, TRIPLES.repair(x))) == ["401", "031", "024"]


def test_the_order_of_a_row_means_nothing():
    one, same, other = np.array([[4, 0, 1], [1, 4, 0], [1, 4, 2]])
    assert TRIPLES.key(one) == TRIPLES.key(same) != TRIPLES.key(other)
    assert spelt(TRIPLES.decode(one)) == "014" and spelt(TRIPLES.outside(one)) == "23"


def test_no_more_can_be_chosen_than_there_are():
    with pytest.raises(cb.InputError, match="cannot choose 4 among 3"):
        cb.Subsets(3, 4)
