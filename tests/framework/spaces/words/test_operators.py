import crossbreed as cb
from tests.probes import assert_odds, children, mutants, spelt


def test_a_splice_is_any_beginning_of_the_better_and_any_end_of_the_other_cut_to_fit():
    young = children(cb.Splice(), cb.Words(6, 4), [0, 1], [3, 4, 5], count=1000)
    assert_odds(map(spelt, young), ["0345", "045", "05", "0134", "0145", "015"])


def test_letter_crossover_takes_each_place_from_either_parent():
    young = children(cb.LetterCrossover(), cb.Words(6, 4), [0], [3, 4, 5], count=1000)
    assert_odds(map(spelt, young), ["0", "04", "05", "045", "3", "34", "35", "345"])


def test_reletter_draws_each_letter_anew_at_its_rate_and_keeps_the_length():
    """Half of the letters are drawn anew, and half of those come out as they were."""
    varied = mutants(cb.Reletter(0.5), cb.Words(2, 4), [0, 0], count=1500)
    assert_odds(map(spelt, varied), {"00": 9, "01": 3, "10": 3, "11": 1})
