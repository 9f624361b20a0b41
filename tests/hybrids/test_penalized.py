"""On the number line, where only numbers from 10 up are feasible."""

import crossbreed as cb
from tests.probes import Spy, Stepper, number_line


def from_ten():
    return number_line(constraints=lambda x: 10 - x)


def test_a_unit_of_violation_costs_more_in_each_round():
    spy = Spy(stop=cb.Steps(1))
    found = cb.solve(from_ten(), cb.Penalized(spy, weight=2, growth=3, rounds=4), [5])
    assert spy.given == [[5 + 5 * weight] for weight in (2, 6, 18, 54)]
    assert found.stopped_by == "finished"


def test_the_rounds_share_the_budget_evenly():
    spy = Spy()
    cb.solve(from_ten(), cb.Penalized(spy, rounds=4), evaluations=80)
    assert spy.budgets == [20, 20, 20, 17]  # three more put the new price on what is handed on


def test_the_search_crosses_infeasible_ground_but_the_best_feasible_candidate_is_handed_on():
    problem = from_ten()
    method = cb.Penalized(Spy(gain=2, stop=cb.Steps(5)), weight=0.5, rounds=1)
    assert Stepper(problem, method, [15]).to_the_end().costs == [11]
    assert problem.seen[-1] == [5]
