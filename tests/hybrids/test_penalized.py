"""On the number line, where only numbers from 10 up are feasible."""

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import Spy, Stepper, number_line


def from_ten():
    return number_line(constraints=lambda x: 10 - x)


def test_a_unit_of_violation_costs_more_in_each_round():
    spy = Spy(stop=cb.Steps(1))
    problem = number_line(constraints=lambda x: 1e9 * (x == 5) + 1e8)
    found = cb.solve(problem, cb.Penalized(spy, weight=2, growth=3, rounds=4), [5], cache=False)
    spread = np.std(problem.seen[1:31])  # of the random candidates, whose violation is 1e8
    assert np.ravel(spy.given) == pytest.approx(5 + 11 * spread * np.array([2, 6, 18, 54]))
    assert found.stopped_by == "finished"


def test_the_rounds_share_the_budget_evenly():
    spy = Spy()
    cb.solve(from_ten(), cb.Penalized(spy, rounds=4), evaluations=84)
    assert spy.budgets == [20, 20, 20, 17]  # four measure the units, three price what is handed on


def test_the_search_crosses_infeasible_ground_but_the_best_feasible_candidate_is_handed_on():
    problem = from_ten()
    method = cb.Penalized(Spy(gain=2, stop=cb.Steps(5)), weight=0.5, rounds=1)
    assert Stepper(problem, method, [15]).to_the_end().costs == [11]
    assert problem.seen[-1] == [5]


@pytest.mark.parametrize("wrapper", [cb.Penalized, cb.EpsilonConstrained])
def test_units_change_no_step(wrapper):
    def found(unit, first, second):
        def limits(x):
            return first * (x @ x - 1), second * (x[0] + 0.2)

        method, space = wrapper(cb.DifferentialEvolution(10)), cb.Reals(-2, 2, 3)
        problem = cb.Problem(space, lambda x: unit * x.sum(), constraints=limits)
        return cb.solve(problem, method, seed=1, evaluations=600).x

    assert (found(1, 1, 1) == found(2.0**40, 2.0**-50, 2.0**20)).all()


def test_epsilon_overlooks_less_in_each_round_and_nothing_in_the_last():
    spy, problem = Spy(stop=cb.Steps(1)), number_line(constraints=lambda x: 1 - 0.6 * (x == 5))
    cb.solve(problem, cb.EpsilonConstrained(spy, power=1, rounds=4), [5])
    # Epsilon is 1, 0.75, 0.5, 0.25 and 0, and the start's violation is 0.4.
    assert [cost == [5] for cost in spy.given] == [True, True, True, False, False]


def test_epsilon_follows_an_equality_on_which_the_usual_ranking_sticks():
    problem = cb.Problem(cb.Reals(-2, 2, 4), np.sum, equalities=lambda x: x @ x - 1, tolerance=1e-4)
    plain = cb.AdaptiveEvolution(20)
    stuck = cb.solve(problem, plain, seed=1, evaluations=6000)
    found = cb.solve(problem, cb.EpsilonConstrained(plain), seed=1, evaluations=6000)
    assert found.feasible and found.value < -1.99 and stuck.value > found.value + 0.05


def test_the_penalty_stops_growing_once_a_violation_does_not_pay():
    prices = []

    class Pricing(cb.Transform):
        def transform(self, run, population):
            found = run.assess(np.array([[9.0], [10.0]]))
            prices.append(found.cost[0] - 9)
            return found

    cb.solve(from_ten(), cb.Penalized(Pricing(), weight=0.02), seed=1)
    assert prices[1] < 1 < prices[2]
    assert np.divide(prices, prices[0]) == pytest.approx([1, 10, 100, 100, 100])


@pytest.mark.parametrize("method", [cb.DifferentialEvolution(20), cb.ParticleSwarm()])
def test_a_population_recovers_from_too_low_a_penalty(method):
    gains = np.array([3.0, 1, 2])
    problem = cb.Problem(cb.Reals(0, 4, 3), lambda x: -gains @ x, constraints=lambda x: x @ x - 1)
    found = cb.solve(problem, cb.Penalized(method, weight=0.02), seed=1, evaluations=5000)
    assert found.feasible and found.value == pytest.approx(-np.linalg.norm(gains), abs=0.02)
