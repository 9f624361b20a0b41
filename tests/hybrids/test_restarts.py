import pytest

import crossbreed as cb
from tests.probes import Spy, Stepper, number_line, numbers


def test_only_the_first_attempt_starts_from_the_given_candidates():
    spy = Spy(stop=cb.Steps(2))
    found = cb.solve(number_line(), cb.Restarts(spy, count=3), [5])
    assert spy.given == [[5], [], []]
    assert (found.evaluations, found.stopped_by) == (1 + 3 * 2, "finished")


@pytest.mark.parametrize(
    ("stop", "count", "budgets"),
    [(None, 4, [15] * 4), (None, None, [6] * 10), (cb.Evaluations(25), None, [25, 25, 10])],
)
def test_attempts_share_the_budget_evenly_unless_they_end_by_themselves(stop, count, budgets):
    spy = Spy(stop=stop)
    cb.solve(number_line(), cb.Restarts(spy, count), evaluations=60)
    assert spy.budgets == budgets


def test_the_best_outcomes_are_handed_on_one_for_each_attempt():
    problem = number_line()
    method = cb.Restarts(cb.RandomSearch(4, stop=cb.Steps(1)), count=6, keep=3)
    costs = Stepper(problem, method).to_the_end().costs
    outcomes = [min(numbers(problem.seen[first : first + 4])) for first in range(0, 24, 4)]
    assert costs == sorted(outcomes)[:3]


def test_it_ends_by_itself_only_with_a_count_of_attempts_that_do():
    brief = Spy(stop=cb.Steps(1))
    methods = cb.Restarts(brief, 2), cb.Restarts(brief), cb.Restarts(Spy(), 2)
    assert [method.ends_itself(number_line()) for method in methods] == [True, False, False]
