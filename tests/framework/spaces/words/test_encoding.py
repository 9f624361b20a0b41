import math

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import DRAWS, assert_odds, spelt

WORDS = cb.Words(3, 4)


def test_lengths_are_even_on_a_logarithmic_scale_and_letters_are_even():
    x = WORDS.sample(DRAWS, np.random.default_rng(0))
    assert_odds(WORDS.lengths(x).tolist(), {n: math.log((n + 1) / n) for n in (1, 2, 3, 4)})
    assert_odds(x[x >= 0].tolist(), range(3))


def test_a_row_is_padded_and_users_see_the_word():
    x = WORDS.encode([[2, 0], [1, 1, 0, 2]])
    assert x.tolist() == [[2, 0, -1, -1], [1, 1, 0, 2]]
    assert WORDS.decode(x[0]).tolist() == [2, 0] and WORDS.encode([1]).tolist() == [[1, -1, -1, -1]]


@pytest.mark.parametrize("word", [[], [0] * 5])
def test_a_word_is_neither_empty_nor_too_long(word):
    with pytest.raises(cb.InputError, match=f"1 to 4 letters, not {len(word)}"):
        WORDS.encode(word)


def test_repair_closes_gaps_and_mends_letters():
    x = np.array([[2, 0, -1, -1], [-1, 2, -1, 1], [-1, -1, -1, -1], [7, 0, -5, -1]])
    assert WORDS.valid(x).tolist() == [True, False, False, False]
    assert (WORDS.repair(x) == WORDS.encode([[2, 0], [2, 1], [0], [2, 0]])).all()


def test_shorter_words_are_stored_as_the_long_ones_are():
    short = WORDS.up_to(2)
    assert (short.shape, short.max_length, WORDS.up_to(9).max_length) == ((4,), 2, 4)
    assert spelt(short.repair(WORDS.encode([1, 2, 0]))) == "12"


@pytest.mark.parametrize("letters", [1, 2, 6])
def test_a_letter_beyond_the_alphabet_becomes_the_last(letters):
    assert cb.Words(letters, 1).repair(np.array([[letters]])) == letters - 1
