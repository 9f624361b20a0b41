"""The relaxation, the exact recreate, merging, and the default that is made of them."""

import itertools

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, linprog
from scipy.sparse import eye_array

import crossbreed as cb
from tests.framework.methods.exact.linear_problems import (
    assignment,
    by_scipy,
    costs_of,
    every,
    knapsack,
    optimum,
    random_problem,
)

MERGING = cb.MergeAndSolve(cb.Greedy(2, randomness=1.0))


def exact(*size, **settings):
    return cb.LargeNeighborhoodSearch(recreate=cb.ExactRecreate(*size, **settings))


@pytest.mark.parametrize("make", [knapsack, assignment])
@pytest.mark.parametrize("method", [None, exact(2), exact(solver=by_scipy), MERGING])
def test_the_optimum_is_found(make, method):
    problem = make()
    best = optimum(problem)
    result = cb.solve(problem, method, seed=1, evaluations=500_000, target=best)
    assert result.feasible and result.value == best


@pytest.mark.parametrize("sizes", ["whole", "tenths"])
@pytest.mark.parametrize("seed", range(10))
def test_subproblems_grow_until_the_whole_is_solved(seed, sizes):
    problem = random_problem(seed, sizes)
    result = cb.solve(problem, exact(1), seed=seed, evaluations=100_000)
    if sizes == "whole" and not hasattr(problem.encoding, "choices"):
        assert result.stopped_by in ("finished", "optimal") and result.value == optimum(problem)
    assert result.value == problem.evaluate(problem.encoding.encode([result.x]))[0]


def test_a_limit_that_is_passed_only_by_rounding_is_kept():
    rule = LinearConstraint([[0.1, 0.2, 0.25]], ub=0.3)
    problem = cb.Problem(cb.Bits(3), cb.SumOfCosts([2, 2, 3]), constraints=rule, maximize=True)
    result = cb.solve(problem, exact(), initial=[0, 0, 0], evaluations=5000, seed=1)
    assert result.x.tolist() == [0, 0, 1]


def test_a_run_ends_at_its_bound_and_prints_the_gap():
    sides = LinearConstraint(1 - np.eye(3), lb=1)
    proved = cb.solve(cb.Problem(cb.Bits(3), cb.SumOfCosts([1, 1, 1]), constraints=sides), seed=1)
    assert (proved.value, proved.bound, proved.gap, proved.stopped_by) == (2, 2, 0, "optimal")
    result = cb.solve(knapsack(9), seed=1, evaluations=10**6)
    assert result.stopped_by == "finished" and result.bound > result.value
    assert result.gap == pytest.approx(result.bound / result.value - 1)
    assert f"bound={result.bound}, gap='{100 * result.gap:.3g}%'" in repr(result)


def test_fixed_decisions_stay_and_the_bound_is_for_the_rest():
    problem = assignment()
    x = every(problem.encoding)
    costs = costs_of(problem, x)
    plan, fixed = x[np.where(costs < np.inf, costs, 0).argmax()], np.arange(8) < 5
    result = cb.solve(problem, initial=plan, fixed=fixed, seed=1)
    assert result.value == costs[(x == plan)[:, fixed].all(axis=1)].min() > costs.min()
    assert cb.solve(problem, "Relaxation").bound < result.bound <= result.value


def test_the_bound_of_a_region_is_not_reported():
    islands = cb.Islands(cb.Relaxation(), cb.Relaxation(), partition=True)
    assert cb.solve(assignment(), islands, seed=1, evaluations=50_000).bound is None


@pytest.mark.parametrize("seed", range(4))
def test_a_linear_program_on_reals_is_solved_and_feasible(seed):
    rng = np.random.default_rng(seed)
    costs, matrix = rng.normal(size=30), rng.normal(size=(12, 30))
    at = matrix @ rng.random(30)
    rules = [LinearConstraint(matrix[:9], ub=at[:9]), LinearConstraint(matrix[9:], at[9:], at[9:])]
    result = cb.solve(cb.Problem(cb.Reals(0, 1, 30), cb.SumOfCosts(costs), constraints=rules))
    best = linprog(costs, matrix[:9], at[:9], matrix[9:], at[9:], (0, 1)).fun
    assert result.feasible and result.value == pytest.approx(best, abs=1e-4)
    assert result.value - 1e-8 < result.bound <= result.value


def test_a_problem_with_nothing_feasible_says_so():
    rule = LinearConstraint([[2, 2, 2]], 3, 3)
    result = cb.solve(cb.Problem(cb.Bits(3), cb.SumOfCosts([1, 2, 3]), constraints=rule), seed=1)
    assert not result.feasible and result.gap is None and result.stopped_by != "optimal"


@pytest.mark.parametrize("method", [None, exact(), "cmsa"])
def test_a_run_repeats_and_resumes_exactly(method, tmp_path):
    problem, options = assignment(40, 5), {"seed": 2, "evaluations": 300_000}
    whole, steps = cb.solve(problem, method, **options), itertools.count()
    options["checkpoint"] = tmp_path / "run"
    first = cb.solve(problem, method, observers=[lambda now: next(steps) == 3], **options)
    resumed = cb.solve(problem, method, **options)
    assert first.evaluations < resumed.evaluations == whole.evaluations
    assert (resumed.history, resumed.bound) == (whole.history, whole.bound)


def test_wrong_duals_of_the_users_solver_only_weaken_the_bound():
    def solver(program, seconds):
        return program.upper, np.full(len(program.low), -3.0)

    result = cb.solve(knapsack(), cb.Relaxation(solver))
    assert result.bound > cb.solve(knapsack(), cb.Relaxation()).bound > optimum(knapsack())


PAIRS = np.random.default_rng(0).normal(size=(12, 12))
QUADRATIC = cb.Problem(cb.Bits(12), lambda x: x @ PAIRS @ x)


def by_trying_all(x, free, seconds):
    options = np.tile(x, (2 ** len(free), 1))
    options[:, free] = list(itertools.product((0, 1), repeat=len(free)))
    return options[((options @ PAIRS) * options).sum(axis=1).argmin()]


@pytest.mark.parametrize(
    "method",
    [
        exact(6, complete=by_trying_all),
        cb.MergeAndSolve(cb.RandomSearch(1, stop=cb.Steps(1)), age=1, complete=by_trying_all),
    ],
)
def test_the_users_function_completes_what_is_not_linear(method):
    result = cb.solve(QUADRATIC, method, seed=1, evaluations=40_000)
    assert result.value == pytest.approx(optimum(QUADRATIC))


def test_the_size_settles_at_what_the_users_function_can_do_in_time(clock):
    def complete(x, free, seconds):
        sizes.append(len(free))
        clock.sleep(seconds if len(free) > 30 else 0.001)
        return x

    sizes = []
    cb.solve(cb.Problem(cb.Bits(200), sum), exact(3, complete=complete), seed=1, seconds=1)
    assert sizes[0] == 3 and set(sizes[20:60]) <= set(range(26, 36)) and len(sizes) > 30


def test_merging_offers_only_the_values_of_recent_rounds():
    class Counting(cb.Transform):
        def transform(self, run, population):
            return run.assess(np.eye(9, dtype=int)[[len(offers)]])

    def complete(x, free, seconds):
        offers.append(free.tolist())
        return x

    offers, method = [], cb.MergeAndSolve(Counting(), age=2, complete=complete, stop=cb.Steps(4))
    cb.solve(cb.Problem(cb.Bits(9), sum), method, initial=[0] * 9)
    assert offers == [[0], [0, 1], [1, 2], [2, 3]]


def test_a_large_model_is_relaxed_only_if_the_budget_is_large_too():
    problem = assignment(4000, 50)
    names = [problem.default_method_for(*each) for each in [(1e5, 60), (1e7, 1), (1e7, 60)]]
    assert [name == "relax-and-search" for name in names] == [False, False, True]


@pytest.mark.parametrize(
    ("side", "name"), [("lb", "weighting-first"), ("ub", "anneal-or-weighting")]
)
def test_a_cover_that_is_too_large_to_relax_begins_with_weighting(side, name):
    rule = LinearConstraint(eye_array(20_000) + eye_array(20_000, k=1), **{side: 1})
    problem = cb.Problem(cb.Bits(20_000), cb.SumOfCosts(np.ones(20_000)), constraints=rule)
    assert problem.default_method_for(np.inf, 0.5) == name


def test_the_bound_of_a_large_model_is_near_that_of_its_relaxation():
    """A ring of 3,001 sides takes half of each corner."""
    sides = LinearConstraint(eye_array(3001) + eye_array(3001, k=1) + eye_array(3001, k=-3000), 1)
    problem = cb.Problem(cb.Bits(3001), cb.SumOfCosts(np.ones(3001)), constraints=sides)
    result = cb.solve(problem, cb.Relaxation(), seed=1)
    assert result.feasible and 1490 < result.bound <= 1501


def test_a_search_that_counts_steps_runs_under_a_limit_of_time():
    result = cb.solve(knapsack(), cb.Annealing(stop=cb.Stall(2)), initial=[0] * 11, seconds=1)
    assert result.stopped_by == "stall"
