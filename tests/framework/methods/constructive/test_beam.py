import pytest

import crossbreed as cb
from tests.probes import Stepper, logged, spelt

COSTS = {"0": 5, "1": 7, "2": 6, "00": 9, "01": 4, "20": 3, "21": 3, "11": 0, "201": 1}


def words():
    return logged(cb.Words(3, 3), lambda word: COSTS.get(spelt(word), 20))


@pytest.mark.parametrize(
    ("width", "depth", "tried"),
    [
        (1, None, "0 1 2 00 01 02 010 011 012"),
        (2, 9, "0 1 2 00 01 02 20 21 22 200 201 202 210 211 212"),
        (3, 2, "0 1 2 00 01 02 10 11 12 20 21 22"),
    ],
)
def test_the_most_promising_words_are_lengthened_by_each_letter(width, depth, tried):
    problem = words()
    assert cb.solve(problem, cb.BeamSearch(width, depth)).stopped_by == "finished"
    assert " ".join(map(spelt, problem.seen)) == tried


def test_it_hands_on_the_best_words_of_any_length_one_for_each_cost():
    search = Stepper(words(), cb.BeamSearch(2)).to_the_end()
    assert list(map(spelt, search.population.x)) == ["201", "20"]


def test_a_subclass_says_what_is_promising():
    class Contrary(cb.BeamSearch):
        def promise(self, run, words):
            return -words.cost

    assert spelt(cb.solve(words(), Contrary(1, 2)).x) == "11"


@pytest.mark.parametrize("letters", [4, 1000])
def test_no_more_letters_than_the_branching_are_tried(letters):
    problem = logged(cb.Words(letters, 1))
    cb.solve(problem, cb.BeamSearch(branching=4), seed=1)
    assert len(problem.seen) == len({*map(spelt, problem.seen)}) == 4
    assert (max(problem.seen) > [3]) == (letters > 4)
