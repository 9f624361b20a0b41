import pytest

import crossbreed as cb
from tests.probes import logged, spelt


class Longest(cb.Transform):
    """Adds the longest word of zeros that is allowed."""

    def transform(self, run, population):
        return population + run.assess(run.encoding.encode([0] * run.encoding.max_length))


def limits(good_lengths, initial=None, **settings):
    """The lengths that are tried, where longer words gain, but only at some lengths."""
    problem = logged(cb.Words(2, 30), lambda word: -len(word) * (len(word) in good_lengths))
    found = cb.solve(problem, cb.Lengthening(Longest(), **settings), initial)
    assert found.stopped_by == "finished"
    return [len(word) for word in problem.seen[len(initial or []) :]]


def test_the_limit_rises_until_so_many_rounds_in_a_row_gain_nothing():
    assert limits({2, 8, 20}, length=2, increment=3, patience=3) == [2, 5, 8, 11, 14, 17]


@pytest.mark.parametrize(("initial", "first"), [(None, 8), ([[1]], 8), ([[1] * 9, [1] * 5], 10)])
def test_the_first_limit_is_twice_the_length_of_the_best_word_or_eight(initial, first):
    assert limits({5}, initial, patience=1)[0] == first


def test_each_round_gets_the_words_so_far_but_none_that_is_too_long():
    given = []

    class Watched(Longest):
        def transform(self, run, population):
            given.append(" ".join(map(spelt, population.x)))
            return super().transform(run, population)

    problem = cb.Problem(cb.Words(2, 9), lambda word: 0)
    cb.solve(problem, cb.Lengthening(Watched(), 2, patience=2), [[1], [1, 1], [1, 1, 1]])
    assert given == ["1 11", "1 11 00"]
