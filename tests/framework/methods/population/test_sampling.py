import numpy as np
import pytest

import crossbreed as cb
from tests.probes import Stepper, logged, number_line, numbers


@pytest.mark.parametrize("kind", [cb.RandomSearch, cb.SobolSearch])
def test_a_step_draws_so_many_and_keeps_so_many_of_the_best(kind):
    problem = number_line()
    costs = Stepper(problem, kind(size=4), [-1e6]).step(3).costs
    assert len({*numbers(problem.seen)}) == 1 + 3 * 4
    assert costs == sorted(numbers(problem.seen))[:4]


def test_sobol_points_fill_a_grid_across_steps():
    """Points 16 to 31 of a Sobol sequence lie one in each of 4 x 4 cells. Point 0 is skipped."""
    problem = logged(cb.Reals(0, 4, size=2))
    Stepper(problem, cb.SobolSearch(size=5)).step(7)
    assert len({tuple(cell) for cell in np.floor(problem.seen[15:31])}) == 16


def test_each_seed_scrambles_the_sequence_anew():
    first, second = (Stepper(number_line(), cb.SobolSearch(2), seed=s).step().costs for s in (0, 1))
    assert first != second


def test_keep_passes_on_the_best_and_evaluates_nothing():
    problem = number_line()
    assert Stepper(problem, cb.Keep(2), [[5], [1], [7], [3]]).to_the_end().costs == [1, 3]
    assert len(problem.seen) == 4


def test_keep_draws_candidates_if_it_is_given_none():
    assert len(Stepper(number_line(), cb.Keep(3)).to_the_end().population) == 3
