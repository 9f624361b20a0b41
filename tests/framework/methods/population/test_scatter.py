"""Scatter search, on numbers that are their own cost."""

import crossbreed as cb
from tests.probes import Spy, Stepper, number_line


def test_the_set_is_the_best_and_then_the_farthest():
    method = cb.ReferenceSet(4, choices=1, improve=None)
    given = [[each] for each in (0, 0, 1, 2, 48, 60, 99, 100)]
    assert Stepper(number_line(), method, given).costs == [0, 1, 100, 48]


def test_each_pair_is_combined_once_and_then_the_set_is_rebuilt():
    pairs = []

    def combine(better, worse, rng):
        pairs.append((better[0], worse[0]))
        return [15] if pairs[-1] == (10, 20) else [1000]

    fresh = Spy(first=500, stop=cb.Steps(1))
    method = cb.ReferenceSet(3, 0.6, 1, generate=fresh, crossover=combine, improve=None)
    stepper = Stepper(number_line(), method, [[10], [20], [30]]).step(2)
    assert pairs == [(10, 20), (10, 30), (20, 30), (10, 15), (15, 30)]
    assert stepper.step().costs == [10, 15, 500]
    stepper.step()
    assert pairs[5:] == [(10, 500), (15, 500)]
