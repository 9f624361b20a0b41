import numpy as np
import pytest

import crossbreed as cb
from tests.probes import LINE, Around, Shift, Stepper, assert_odds, logged, number_line, spelt

WEIGHTED = cb.Problem(cb.Bits(4), lambda x: x @ [2, 8, 1, 4])


def test_the_best_rule_makes_the_steepest_move_of_each_pass():
    descent = Stepper(WEIGHTED, cb.Descent(cb.Flip(), "best"), [1, 1, 1, 1])
    assert [descent.step().costs[0] for _ in range(4)] == [7, 3, 1, 0]
    assert not descent.job.stopped_by and descent.step().job.stopped_by == "finished"


def test_the_first_rule_makes_whichever_improving_move_it_meets_first():
    method = cb.Descent(Shift([-1.0, -2.0, -3.0, 5.0]), "first")
    ends = [Stepper(number_line(), method, [0], seed).step().costs[0] for seed in range(60)]
    assert_odds(ends, [-1, -2, -3])


def test_the_first_rule_goes_on_through_a_pass_whose_moves_stay_valid():
    class SmallBlocks(cb.Flip):
        block = 3

    problem = logged(cb.Bits(8))
    assert Stepper(problem, cb.Descent(SmallBlocks(), "first"), [1] * 8).step().costs == [0]
    assert len(problem.seen) == 1 + 8


@pytest.mark.parametrize("rule", ["first", "best"])
def test_it_ends_by_itself_at_a_local_optimum(rule):
    weights = np.random.default_rng(0).normal(size=(7, 7))
    problem = cb.Problem(cb.Permutations(7), lambda x: x @ weights @ x)
    found = cb.solve(problem, cb.Descent(cb.Swap(), rule), seed=1)
    around = Around(cb.Swap(), problem.encoding, found.x)
    assert found.stopped_by == "finished"
    assert min(problem.evaluate(around.after(around.moves()))) > found.value


@pytest.mark.parametrize("rule", ["first", "best", "stochastic"])
def test_a_move_must_gain_more_than_the_least_gain(rule):
    method = cb.Descent(cb.Flip(), rule, min_gain=2)
    assert spelt(Stepper(WEIGHTED, method, [1] * 4).step(3).population.x) == "1010"


@pytest.mark.parametrize("rule", ["first", "best"])
@pytest.mark.parametrize(("step", "moves"), [(0.0, False), (-1e-11, False), (-1e-7, True)])
def test_a_tie_or_a_rounding_error_is_no_gain(rule, step, moves):
    descent = Stepper(number_line(), cb.Descent(Shift([step]), rule), [1000]).step()
    assert (descent.costs[0] < 1000) == moves


def test_a_pass_over_moves_that_cannot_be_listed_is_as_long_as_the_patience():
    method = cb.Descent(cb.Mutated(cb.Gaussian()), patience=7)
    found = cb.solve(cb.Problem(LINE, lambda x: 0), method, seed=1)
    assert (found.evaluations, found.stopped_by) == (1 + 7, "finished")


def test_the_stochastic_rule_never_knows_that_it_is_done():
    method = cb.Descent(cb.Flip(), "stochastic")
    assert cb.solve(WEIGHTED, method, [0] * 4, seed=1, evaluations=50).evaluations == 50
    assert not method.ends_itself(WEIGHTED) and cb.Descent(cb.Flip()).ends_itself(WEIGHTED)


@pytest.mark.parametrize("rule", ["first", "best"])
def test_it_leaves_a_start_that_has_no_value(rule):
    problem = cb.Problem(LINE, lambda x: abs(x[0] - 3) if x[0] else np.inf)
    assert cb.solve(problem, cb.Descent(Shift([1.0]), rule), [0], seed=1).value == 0


def test_a_walker_at_an_optimum_rests_until_a_migrant_comes():
    problem = logged(LINE, lambda x: 50 if x[0] > 100 else x[0])
    descent = Stepper(problem, cb.Descent(Shift([-1.0])), [[200], [10]]).step(3)
    assert problem.seen.count([199]) == 1
    assert descent.receive([20]).step().costs == [19, 6]
