import itertools

import pytest

import crossbreed as cb
from tests.moves import drawn, reached
from tests.probes import Around, assert_odds, spelt


def without_one_letter(word):
    return {word[:at] + word[at + 1 :] for at in range(len(word))}


def one_edit_apart(a, b):
    if len(a) == len(b):
        return sum(x != y for x, y in zip(a, b, strict=True)) == 1
    return a in without_one_letter(b) or b in without_one_letter(a)


@pytest.mark.parametrize(
    ("letters", "word"), [(3, "1"), (3, "20"), (3, "110"), (3, "0220"), (2, "01"), (1, "00")]
)
def test_the_neighbours_are_the_words_at_levenshtein_distance_one(letters, word):
    everything = (
        spelt(each) for n in (1, 2, 3, 4) for each in itertools.product(range(letters), repeat=n)
    )
    expected = sorted(other for other in everything if one_edit_apart(word, other))
    around = Around(cb.Edits(), cb.Words(letters, 4), [int(letter) for letter in word])
    assert around.listed() == expected
    assert set(around.sampled()) == set(expected)


def test_each_kind_of_edit_is_as_likely():
    assert_odds(map(len, Around(cb.Edits(), cb.Words(3, 4), [2, 0]).sampled()), [1, 2, 3])


def test_the_only_word_has_no_neighbour():
    assert Around(cb.Edits(), cb.Words(1, 1), [0]).sample().shape == (0, 3)


def test_over_a_huge_alphabet_edits_are_only_sampled():
    assert Around(cb.Edits(), cb.Words(3000, 9), [0] * 3).moves() is not None
    assert Around(cb.Edits(), cb.Words(3000, 9), [0] * 4).moves() is None


@pytest.mark.parametrize(
    ("letters", "word"), [(3, [2]), (3, [0, 1]), (2, [1, 1, 0]), (1, [0]), (1, [0, 0])], ids=str
)
def test_the_kernel_draws_the_words_that_are_listed(letters, word):
    around = Around(cb.Edits(), cb.Words(letters, 3), word)
    assert reached(around, drawn(around, 400)) == reached(around, around.moves())
