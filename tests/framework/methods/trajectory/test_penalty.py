"""Weights lead a walk across infeasible ground, and the answer is still the true one."""

import itertools
import tomllib

import numpy as np
import pytest
import tomli_w
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint

import crossbreed as cb
from crossbreed.framework.parts.registry import find_part
from tests.framework.engine.models import MODELS, table
from tests.framework.methods.test_every_method import HOSTS, built_in, make, suits
from tests.marks import mostly_thorough

RNG = np.random.default_rng(1)
COSTS, LOADS = RNG.integers(1, 30, (7, 3)).astype(float), RNG.integers(2, 9, 7).astype(float)
LIMIT, EVERY = LOADS.sum() / 3 + 2.5, np.array([*itertools.product(range(3), repeat=7)])
RING = np.array([(i, (i + 1) % 7) for i in range(7)])
SPACE, PENALTY = cb.Integers(0, 2, 7), cb.AdaptivePenalty()


def cost(x):
    return sum([COSTS[i, x[i]] for i in range(7)])


def overloads(x):
    return np.array([LOADS[x == v].sum() - LIMIT for v in range(3)])


def clash(x, t):
    return 1.0 if x[RING[t, 0]] == x[RING[t, 1]] else 0.0


class Own(cb.Problem):
    def evaluate(self, x):
        return np.array([cost(row) for row in x])

    def violation(self, x):
        return np.array([np.maximum(overloads(row), 0).sum() for row in x])


def in_batches(function):
    return lambda x: np.array([function(row) for row in x])


def assignment(objective=None, rule=None, **more):
    rules = {"room": rule or cb.Capacities(LOADS, LIMIT)}
    return cb.Problem(SPACE, objective or cb.SumOfCosts(COSTS), constraints=rules, **more)


FORMS = {
    "structures": assignment,
    "plain": lambda: assignment(cost, overloads),
    "plain objective": lambda: assignment(cost),
    "plain rule": lambda: assignment(rule=overloads),
    "one number": lambda: assignment(cost, lambda x: overloads(x).max()),
    "vectorised": lambda: assignment(in_batches(cost), in_batches(overloads), vectorized=True),
    "subclass": lambda: Own(SPACE),
    "rules first": lambda: assignment(rules_first=True),
    "compiled": lambda: assignment(cb.compiled(cost), cb.compiled(overloads)),
    "compiled rule": lambda: assignment(rule=cb.compiled(overloads)),
    "compiled objective": lambda: assignment(cb.compiled(cost), overloads),
}
WALKS = cb.Annealing, cb.ThresholdAccepting, cb.LateAcceptance, cb.LocalSearch, cb.Tabu
METHODS = [kind(penalty=PENALTY) for kind in (*WALKS, cb.LargeNeighborhoodSearch)]
METHODS += [cb.Weighting(), "anneal-with-weights", "anneal-or-weighting", "warm-or-weighting"]
METHODS += [None]
FEASIBLE = np.sort([cost(x) for x in EVERY if overloads(x).max() <= 0])


def named(each):
    return type(each).__name__ if isinstance(each, cb.Method) else str(each)


def assert_true(result, evaluations):
    assert result.value == cost(result.x)
    assert result.feasible == (overloads(result.x).max() <= 0)
    assert result.evaluations == evaluations
    assert sum(each.evaluations for each in result.components.values()) == result.evaluations


def pairs(rows, every):
    return mostly_thorough(itertools.product(rows, METHODS), every)


THOROUGH_TINY = [pytest.param(("compiled rule", m), marks=pytest.mark.thorough) for m in METHODS]


def both(case):
    return "-".join(map(named, case))


@pytest.mark.one_in(5)
@pytest.mark.parametrize("case", pairs([f for f in FORMS if "compiled" not in f], 5), ids=both)
def test_a_tight_assignment_is_solved_however_it_is_stated(case):
    result = cb.solve(FORMS[case[0]](), case[1], seed=0, evaluations=1500)
    assert_true(result, 1500)
    assert result.feasible and result.value <= np.quantile(FEASIBLE, 0.2)


@pytest.mark.thorough
@pytest.mark.parametrize("form", [each for each in FORMS if "compiled" in each])
def test_so_it_is_by_compiled_functions(form):
    problem = FORMS[form]()
    for method in METHODS:
        result = cb.solve(problem, method, seed=0, evaluations=3000)
        assert_true(result, 3000)
        assert result.feasible and result.value <= np.quantile(FEASIBLE, 0.2), method


@pytest.mark.parametrize(
    "case", pairs(["structures", "plain", "vectorised"], 4) + THOROUGH_TINY, ids=both
)
def test_tiny_budgets_are_spent_exactly(case):
    for budget in (1, 2, 3, 4, 5, 9, 40):
        assert_true(cb.solve(FORMS[case[0]](), case[1], seed=budget, evaluations=budget), budget)


def fragile(x):
    return 1 / 0 if x[0] == x[1] == 0 else cost(x)


CARES = {"log": {"log": True}, "skip": {"on_error": "skip"}, "cache": {"cache": True}}
CARES |= {"timeout": {"timeout": 60}, "workers": {"workers": 2}}


@pytest.mark.parametrize("case", pairs(CARES, 12)[:33] + pairs(CARES, 99)[33:], ids=both)
def test_careful_evaluation_changes_nothing_of_that(case):
    care, method = case
    for problem in (assignment(fragile if care == "skip" else cost, overloads), assignment()):
        result = cb.solve(problem, method, seed=0, evaluations=300, **CARES[care])
        assert_true(result, 300)
        assert result.feasible


@pytest.mark.parametrize("case", pairs(["structures", "plain"], 5), ids=both)
def test_a_checkpoint_resumes_exactly(case, tmp_path):
    (form, method), options = case, {"seed": 1, "evaluations": 900, "cache": False}
    whole = cb.solve(FORMS[form](), method, **options)
    options["checkpoint"] = tmp_path / "run"
    cb.solve(FORMS[form](), method, observers=[lambda now: now.evaluations > 150], **options)
    resumed = cb.solve(FORMS[form](), method, **options)
    assert (resumed.history, resumed.components) == (whole.history, whole.components)


@pytest.mark.parametrize("case", pairs(filter(None, HOSTS), 5), ids=both)
def test_weights_work_in_every_class_of_hybrid_and_in_specs(case):
    kind, method = case
    method = method if isinstance(method, cb.Method) else find_part(method or "anneal")()
    hybrid = HOSTS[kind](method)
    reread = cb.from_spec(tomllib.loads(tomli_w.dumps(cb.to_spec(hybrid))))
    result = cb.solve(assignment(), hybrid, seed=0, evaluations=400)
    assert_true(result, 400)
    assert cb.solve(assignment(), reread, seed=0, evaluations=400).history == result.history
    assert cb.classify(reread).kind == kind


@pytest.mark.parametrize("kind", mostly_thorough(built_in(cb.Method), 4), ids=lambda k: k.__name__)
def test_every_method_that_takes_constraints_takes_rules(kind):
    if suits(make(kind), FORMS["plain"]()):
        result = cb.solve(assignment(), make(kind), seed=0, evaluations=60)
        assert_true(result, result.evaluations if result.stopped_by == "finished" else 60)


@pytest.mark.thorough
def test_islands_on_workers_find_what_they_find_here():
    islands = cb.Islands(cb.Weighting(), cb.Annealing(penalty=PENALTY), interval=100)
    here, there = (
        cb.solve(assignment(), islands, seed=0, evaluations=900, workers=n) for n in (1, 2)
    )
    assert_true(there, 900)
    assert here.history == there.history


@pytest.mark.parametrize("method", [None, *map(cb.Decomposition, METHODS[:7:2])], ids=repr)
def test_a_front_keeps_the_rules(method):
    parts = {"a": cb.SumOfCosts(COSTS), "b": cb.SumOfCosts(COSTS[::-1])}
    front = cb.solve(
        assignment(parts, objectives=["a", "b"]), method, seed=0, evaluations=1500
    ).front
    assert len(front.x) > 1
    for x, values in zip(front.x, front.values, strict=True):
        assert overloads(x).max() <= 0
        assert values.tolist() == [cost(x), cost(x[::-1])]


@settings(max_examples=20, phases=[Phase.generate], deadline=None, derandomize=True, database=None)
@given(st.sampled_from(list(MODELS)), st.sampled_from(METHODS), st.integers(0, 99), st.booleans())
def test_the_answer_is_what_the_users_functions_say(name, method, seed, maximize):
    model, w, limits = MODELS[name], table(seed), table(seed + 1, -6, 4)
    rules = {"limit": model.structure(limits)}
    problem = cb.Problem(model.space, model.structure(w), constraints=rules, maximize=maximize)
    try:
        result = cb.solve(problem, method, seed=seed, evaluations=100 * model.space.size)
    except cb.UnsuitableError:
        assert method is not None
        return
    assert result.evaluations == 100 * model.space.size
    violation = sum(max(value, 0) for value, _ in model.pieces(result.x, limits))
    assert (result.value, result.violation) == (model.total(result.x, w), violation)
    assert result.feasible == (violation == 0)
    assert result.explain()["value"].sum() == result.value + violation


def test_a_walk_with_weights_leaves_an_island_of_feasibility():
    """No single change keeps the number of ones."""
    costs, start = np.arange(12.0), [np.arange(12) >= 8]
    rule = LinearConstraint(np.ones((1, 12)), 4, 4)
    problem = cb.Problem(cb.Bits(12), cb.SumOfCosts(costs), constraints=rule)
    for penalty, best in ((None, 38), (PENALTY, 6)):
        method = cb.Annealing(cb.Reassign(), penalty=penalty)
        assert cb.solve(problem, method, initial=start, seed=0, evaluations=3000).value == best


@pytest.mark.parametrize("method", [None, cb.Weighting(), METHODS[0]], ids=named)
def test_with_no_feasible_candidate_the_least_violating_is_the_answer(method):
    result = cb.solve(
        assignment(rule=cb.Capacities(np.ones(7), 2)), method, seed=0, evaluations=900
    )
    assert (result.feasible, result.violation) == (False, 1)


@pytest.mark.parametrize("method", [None, "mend-and-chain", cb.Weighting()], ids=named)
def test_a_ring_is_coloured_at_the_least_cost(method):
    best = min(cost(x) for x in EVERY if (x != np.roll(x, 1)).all())
    problem = assignment(rule=cb.SumOfTerms(clash, RING))
    assert cb.solve(problem, method, seed=0, evaluations=3000).value == best


def test_the_feasible_stop_ends_a_run_at_its_first_feasible_candidate():
    method = cb.RandomSearch(1, stop=cb.Feasible())
    result = cb.solve(assignment(), method, seed=0, evaluations=999, log=True)
    assert result.feasible and result.history[-1].evaluations == result.evaluations
    assert 1 < result.evaluations < 999
    assert cb.from_spec(cb.to_spec(method)) == method


@pytest.mark.parametrize("objective", [cb.SumOfCosts(COSTS), cost], ids=["structure", "plain"])
def test_weighting_needs_no_rules(objective):
    result = cb.solve(cb.Problem(SPACE, objective), cb.Weighting(), seed=0, evaluations=500)
    assert (result.value, result.evaluations) == (COSTS.min(axis=1).sum(), 500)


@pytest.mark.parametrize("objective", [cb.SumOfCosts([2, 3]), lambda x: x @ [2, 3]], ids=callable)
def test_weighting_crosses_wide_domains(objective):
    rule = LinearConstraint(np.eye(2), [1000, 54321])
    problem = cb.Problem(cb.Integers(-(10**6), 10**6, 2), objective, constraints=rule)
    result = cb.solve(problem, cb.Weighting(), seed=0, evaluations=6000)
    assert result.feasible and result.x.tolist() == [1000, 54321]


def test_weighting_finds_the_cheapest_cover():
    rng = np.random.default_rng(0)
    covers, costs = rng.random((15, 12)) < 0.45, rng.integers(1, 20, 12)
    every = np.array([*itertools.product((0, 1), repeat=12)])
    best = (every @ costs)[(every @ covers.T >= 1).all(axis=1)].min()
    problem = cb.Problem(cb.Bits(12), cb.SumOfCosts(costs), constraints=LinearConstraint(covers, 1))
    assert cb.solve(problem, cb.Weighting(), seed=0, evaluations=1000).value == best


@pytest.mark.parametrize(
    "method", [None, METHODS[5], cb.LargeNeighborhoodSearch(), "anneal"], ids=repr
)
@pytest.mark.parametrize("ordered", [False, True])
def test_a_rule_on_groups_limits_each_bin(method, ordered):
    sizes = np.array([5, 5, 4, 6, 3, 7, 2, 8, 1, 9])
    rule = cb.SumOverGroups(lambda group: sizes[group].sum() - 10)
    problem = cb.Problem(
        cb.Groups(10, ordered=ordered), cb.SumOverGroups(lambda _: 1), constraints=rule
    )
    result = cb.solve(problem, method, seed=0, evaluations=2000)
    assert result.feasible and result.value == len(result.x) <= 6
    assert max(sizes[group].sum() for group in result.x) <= 10


def test_weighting_moves_although_a_choice_takes_several_steps_to_price():
    problem = cb.Problem(cb.Bits(40), np.sum, constraints=lambda x: x.sum() - 9, maximize=True)
    result = cb.solve(problem, cb.Weighting(), seed=0, evaluations=1200)
    assert (result.feasible, result.value) == (True, 9)


def test_the_recipe_for_pairs_resumes_from_a_checkpoint_and_from_its_spec(tmp_path):
    problem, recipe = assignment(rule=cb.SumOfTerms(clash, RING)), find_part("mend-and-chain")()
    options = {"seed": 1, "evaluations": 900, "cache": False}
    whole = cb.solve(problem, cb.from_spec(cb.to_spec(recipe)), **options)
    options["checkpoint"] = tmp_path / "run"
    cb.solve(problem, recipe, observers=[lambda now: now.evaluations > 150], **options)
    resumed = cb.solve(problem, recipe, **options)
    assert (resumed.history, resumed.components) == (whole.history, whole.components)
    with pytest.raises(cb.UnsuitableError, match="keep two variables apart"):
        cb.solve(assignment(), recipe, evaluations=9)
