import numpy as np
import pytest

import crossbreed as cb
from tests.probes import LINE, Lower, Shift, Stepper, logged, number_line, numbers
from tests.toys import Cheapest


def test_iterated_search_improves_its_start_and_then_each_kicked_candidate():
    problem = number_line()
    method = cb.IteratedLocalSearch(Lower(3), kick=lambda x, rng: x + 1)
    assert Stepper(problem, method, [0]).step(3).costs == [-7]
    assert numbers(problem.seen) == [0, -3, -2, -5, -4, -7]


@pytest.mark.parametrize(
    ("tolerance", "kicked_to"), [(0, [1, 2, 3, 3, 3]), (2, [1, 2, 3, 4, 4]), (3, [1, 2, 3, 4, 5])]
)
def test_an_outcome_is_kept_unless_it_is_worse_by_more_than_the_tolerance(tolerance, kicked_to):
    problem = logged(cb.Integers(0, 5), lambda x: [9, 5, 5, 7, 10, 0][x[0]])
    method = cb.IteratedLocalSearch(None, kick=lambda x, rng: x + 1, tolerance=tolerance)
    Stepper(problem, method, [0]).step(5)
    assert numbers(problem.seen[1:]) == kicked_to


def test_each_candidate_is_iterated_on_its_own():
    method = cb.IteratedLocalSearch(None, kick=lambda x, rng: x - 1)
    assert Stepper(number_line(), method, [[50], [0]]).step(2).costs == [48, -2]


SHAKES = [Shift([1.0]), Shift([10.0]), Shift([100.0])]


@pytest.mark.parametrize("named", [True, False])
def test_each_failure_shakes_in_the_next_neighbourhood_and_each_round_harder(named):
    problem = number_line(neighborhoods=[] if named else SHAKES)
    method = cb.VariableNeighborhoodSearch(None, SHAKES if named else [], strength=3)
    Stepper(problem, method, [0]).step(11)
    assert numbers(problem.seen[1:]) == [1, 10, 100, 2, 20, 200, 3, 30, 300, 1, 10]


def test_a_success_goes_back_to_the_first_neighbourhood():
    problem = logged(LINE, lambda x: -1 if x[0] == 10 else x[0])
    Stepper(problem, cb.VariableNeighborhoodSearch(None, SHAKES), [0]).step(5)
    assert numbers(problem.seen[1:]) == [1, 10, 11, 20, 110]


def test_a_tie_is_kept_but_is_no_success():
    problem = logged(LINE, lambda x: 0)
    Stepper(problem, cb.VariableNeighborhoodSearch(None, SHAKES), [0]).step(3)
    assert numbers(problem.seen[1:]) == [1, 11, 111]


@pytest.mark.parametrize(("share", "sizes"), [(0.5, {1, 2, 3, 4}), (0.01, {1, 2})])
def test_ruin_drops_up_to_its_share_and_recreate_fills_in_greedily(share, sizes):
    """The construction likes low items and the objective high ones, so the start is never left."""
    problem, start = logged(cb.Subsets(20, 8), lambda x: -x.sum()), 12
    method = cb.RuinAndRecreate(share=share, randomness=0, construction=Cheapest())
    Stepper(problem, method, np.arange(start, 20)).step(40)
    added = {tuple(item for item in x if item < start) for x in problem.seen[1:]}
    dropped = {item for x in problem.seen for item in range(start, 20) if item not in x}
    assert added == {tuple(range(size)) for size in sizes}
    assert len(dropped) == 8
