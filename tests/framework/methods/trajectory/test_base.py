"""What all methods that walk share, seen through descent on the number line."""

import pytest

import crossbreed as cb
from tests.probes import Shift, Stepper, number_line
from tests.toys import sphere

DOWN = Shift([-1.0])


def test_each_candidate_walks_on_its_own():
    assert Stepper(number_line(), cb.Descent(DOWN), [[5], [30], [8]]).step(2).costs == [3, 28, 6]


def test_fewer_walkers_take_the_best_candidates_and_more_start_at_random():
    def starts(walkers):
        return Stepper(number_line(), cb.Descent(DOWN, walkers=walkers), [[5], [30], [8]]).costs

    assert starts(2) == [5, 8]
    assert starts(5)[:3] == [5, 30, 8] and len(set(starts(5))) == 5


def test_the_neighbourhood_is_the_problems_first_unless_one_is_named():
    problem = number_line(neighborhoods=[Shift([-10.0]), Shift([-100.0])])
    assert Stepper(problem, cb.Descent(), [0]).step().costs == [-10]
    assert Stepper(problem, cb.Descent(DOWN), [0]).step().costs == [-1]


def test_the_best_migrant_moves_the_worst_walker_and_a_poor_one_moves_none():
    descent = Stepper(number_line(), cb.Descent(DOWN), [[5], [30], [8]])
    assert descent.receive([[9], [2]]).step().costs == [4, 1, 7]


def test_a_walker_hands_on_the_best_place_that_it_has_been():
    problem = number_line()
    assert Stepper(problem, cb.Tabu(Shift([1.0])), [0]).step(3).costs == [0]
    assert problem.seen[-1] == [3]


def test_starting_points_are_used_and_each_gets_a_walker():
    sizes, starts = [], [[0.3, 0.3, 0.3], [1, 1, 1], [0, 0, 0]]
    watch = [lambda now: sizes.append(len(now.population()))]
    result = cb.minimize(
        sphere, [(-1, 2)] * 3, False, starts, method="annealing", evaluations=50, observers=watch
    )
    assert result.value == 0 and set(sizes) == {3}


@pytest.mark.parametrize("budget", [300, 1200])
def test_a_budget_is_cut_into_a_hundred_steps_so_that_a_schedule_can_unfold(budget):
    method = cb.Descent(DOWN, "stochastic")
    search = Stepper(number_line(), method, [[0], [0], [0]], budget=cb.Evaluations(budget))
    assert search.step().job.evaluations == budget / 100
