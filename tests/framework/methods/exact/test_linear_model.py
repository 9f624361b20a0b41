import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint

import crossbreed as cb
from crossbreed.framework.methods.exact.linear_model import LinearModel
from tests.framework.methods.exact.linear_problems import SIZES, costs_of, every, random_problem


@pytest.mark.parametrize("seed", range(15))
def test_the_program_has_the_costs_and_the_feasible_candidates_of_the_problem(seed):
    problem = random_problem(seed, "even")
    model, x = LinearModel(problem), every(problem.encoding)
    for row, cost in zip(x, costs_of(problem, x), strict=True):
        columns = model.columns.of(row)
        allowed = (columns <= model.columns.upper).all() and abs(model.excess(columns)).max() < 1e-9
        assert (model.columns.candidate(columns) == row).all()
        if problem.encoding.view().constants and hasattr(problem.encoding, "choices"):
            allowed &= cost < np.inf  # tenths are rounded
        assert (model.costs @ columns if allowed else np.inf) == pytest.approx(cost)


def check_bounds(seed, sizes):
    problem = random_problem(seed, sizes)
    least = costs_of(problem, every(problem.encoding)).min()
    result, model = cb.solve(problem, cb.Relaxation(), seed=1), LinearModel(problem)
    assert problem.sign * result.bound <= least
    rng = np.random.default_rng(seed)
    assert model.bound(SIZES[sizes](rng, len(model.low))) <= least


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from(list(SIZES)))
def test_no_bound_passes_the_optimum(seed, sizes):
    check_bounds(seed, sizes)


@pytest.mark.thorough
@pytest.mark.parametrize("sizes", SIZES)
def test_no_bound_passes_the_optimum_of_many_more(sizes):
    for seed in range(200):
        check_bounds(seed, sizes)


def test_a_bound_allows_for_what_rounding_does_to_the_value():
    """The ones are lost beside 2**53, so the best value is 0 and not 2."""
    costs = cb.SumOfCosts([2.0**53, 1, 1, -(2.0**53)])
    result = cb.solve(cb.Problem(cb.Integers(1, 1, 4), costs), cb.Relaxation())
    assert result.bound <= result.value == 0


def test_a_bound_allows_for_what_rounding_does_to_a_rule():
    rule = LinearConstraint([[2.0**53, 1, 1]], ub=2.0**53)
    problem = cb.Problem(cb.Integers([1, 0, 0], 1), cb.SumOfCosts([0, -5, -5]), constraints=rule)
    assert not problem.violation(np.ones((1, 3), int))[0]
    assert LinearModel(problem).bound(np.array([-5.0])) <= -10


@pytest.mark.parametrize(("cost", "bound"), [(1, 2), (10, 20), (0.5, pytest.approx(0.75))])
def test_a_bound_is_rounded_up_to_what_the_costs_can_add_up_to(cost, bound):
    """To cover the sides of a triangle takes three halves of its corners."""
    sides = LinearConstraint(1 - np.eye(3), lb=1)
    problem = cb.Problem(cb.Bits(3), cb.SumOfCosts([cost] * 3), constraints=sides)
    assert cb.solve(problem, cb.Relaxation()).bound == bound


def test_a_huge_cost_that_is_not_paid_leaves_the_bound_tight():
    problem = cb.Problem(cb.Integers(0, 1, 2), cb.SumOfCosts([[1e30, 3], [4, 1e30]]))
    assert cb.solve(problem, cb.Relaxation()).bound == 7


class Squared(cb.SumOfCosts):
    fill = staticmethod(cb.SumOfCosts.fill)


class Own(cb.Problem):
    def evaluate(self, x):
        return -super().evaluate(x)


@pytest.mark.parametrize(
    "problem",
    [
        cb.Problem(cb.Bits(2), sum),
        cb.Problem(cb.Bits(2), cb.SumOfCosts([1, 2]), constraints=sum),
        cb.Problem(cb.Bits(2), cb.SumOfCosts([1, 2]), noisy=True),
        cb.Problem(cb.Bits(2), Squared([1, 2])),
        cb.Problem(cb.Permutations(2), cb.SumOfCosts([1, 2])),
        cb.Problem(cb.Reals(0, 1, 2), cb.Changes([0, 1])),
        Own(cb.Bits(2), cb.SumOfCosts([1, 2])),
    ],
)
def test_what_may_not_be_linear_is_refused(problem):
    with pytest.raises(cb.UnsuitableError, match="needs a linear problem"):
        cb.solve(problem, cb.Relaxation())
