"""Costs, capacities and linear rules are what their formulas say."""

import itertools

import numpy as np
import pytest
from scipy.optimize import LinearConstraint
from scipy.sparse import coo_array, csr_matrix

import crossbreed as cb
from tests.framework.engine.models import Inside
from tests.framework.engine.test_pricing import hold_walks
from tests.probes import run_on

RNG = np.random.default_rng(0)
COSTS, LOADS = RNG.integers(-9, 9, (6, 6)), RNG.integers(-1, 6, (6, 4))
A = RNG.integers(-2, 3, (4, 6)) * np.array([[1], [1], [1], [0]])
LOW, HIGH = np.array([-np.inf, -1, 1, -1]), np.array([2, 3, 1, np.inf])


def hold(problem, value, excesses):
    """Along walks in every neighbourhood, under a penalty that shows both functions."""

    def cost_of(row):
        x = problem.encoding.decode(row)
        return problem.sign * value(x) + 3 * np.maximum(excesses(x), 0).sum()

    def act(run):
        run.session.record.units.learns = False
        hold_walks(run.view(penalty=3.0), problem.neighborhoods(), cost_of)

    found = cb.solve(problem, Inside(act), seed=0, evaluations=10**5)
    assert found.value == pytest.approx(value(found.x))
    assert found.violation == pytest.approx(np.maximum(excesses(found.x), 0).sum())
    assert found.explain().query("hard")["value"].sum() == pytest.approx(found.violation)


VECTORS = [cb.Bits(6), cb.Integers(-2, 3, 6), cb.Reals(-1, 1, 6), cb.Permutations(6)]
VECTORS += [cb.Grid(2, 3, 3), cb.Categories([0.5, 2, -1], 6)]


@pytest.mark.one_in(5)
@pytest.mark.parametrize("space", VECTORS, ids=repr)
@pytest.mark.parametrize("form", [np.array, csr_matrix, coo_array])
def test_a_vector_of_costs_under_linear_rules(space, form):
    costs = COSTS[0].reshape(getattr(space, "table", 6))
    more = {"constraints": LinearConstraint(form(A), LOW, HIGH), "maximize": form is coo_array}
    hold(
        cb.Problem(space, cb.SumOfCosts(costs), tolerance=0.25, **more),
        lambda x: COSTS[0] @ np.ravel(x),
        lambda x: np.fmax(A @ np.ravel(x) - HIGH, LOW - A @ np.ravel(x)) - 0.25 * (LOW == HIGH),
    )


@pytest.mark.parametrize("space", [cb.Integers(1, 3, 6), cb.Grid(2, 3, 4)], ids=repr)
@pytest.mark.parametrize("loads", [LOADS, LOADS[:, 0]], ids=np.ndim)
@pytest.mark.parametrize("limits", [4, [0, 3, np.inf, 5.5]], ids=str)
def test_a_table_of_costs_under_capacities(space, loads, limits):
    def excesses(x):
        x, each = np.ravel(x), np.broadcast_to(loads.reshape(6, -1), (6, 4))
        return np.bincount(x, each[range(6), x], 4) - limits

    costs = cb.SumOfCosts(COSTS.reshape(*getattr(space, "table", [6]), 6))
    problem = cb.Problem(space, costs, constraints=cb.Capacities(loads, limits))
    hold(problem, lambda x: COSTS[range(6), np.ravel(x)].sum(), excesses)


def test_capacities_on_a_field_and_as_an_equality():
    space = cb.Product(b=cb.Reals(0, 1, 2), a=cb.Categories("wxyz", 6))
    rule = cb.Capacities(LOADS[:, 0], 3, field="a")
    hold(
        cb.Problem(space, cb.SumOfCosts([2, -1], field="b"), equalities=rule, tolerance=0.5),
        lambda x: x["b"] @ [2, -1],
        lambda x: [abs(LOADS[np.equal(x["a"], v), 0].sum() - 3) - 0.5 for v in "wxyz"],
    )


def test_capacities_as_a_part_are_the_loads_less_the_limits():
    problem = cb.Problem(cb.Integers(0, 3, 6), cb.Capacities(LOADS, 2), maximize=True)
    hold(problem, lambda x: LOADS[range(6), x].sum() - 8, lambda x: 0)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("method", [None, cb.Weighting(), cb.Tabu()], ids=repr)
def test_an_infinite_cost_forbids_its_choice(maximize, method):
    sign = -1 if maximize else 1
    costs = np.where(LOADS > 3, sign * np.inf, COSTS[:, :4])
    rule = cb.Capacities(np.ones(6), 2)
    problem = cb.Problem(
        cb.Integers(0, 3, 6), cb.SumOfCosts(costs), constraints=rule, maximize=maximize
    )
    every = np.array([*itertools.product(range(4), repeat=6)])
    allowed = every[np.all([(every == v).sum(axis=1) <= 2 for v in range(4)], axis=0)]
    best = sign * (sign * costs[range(6), allowed].sum(axis=1)).min()
    assert cb.solve(problem, method, seed=0, evaluations=2000).value == best


def line(*_):
    return 0.0


@pytest.mark.parametrize(
    ("space", "make", "said"),
    [
        (cb.Bits(5), lambda: LinearConstraint(A, LOW, HIGH), "6 columns for 5 variables"),
        (cb.Bits(5), lambda: cb.SumOfCosts(COSTS), "there are 5 variables"),
        (cb.Bits(2), lambda: cb.SumOfCosts([1, np.nan]), "no NaN"),
        (cb.Bits(2), lambda: cb.SumOfCosts([[1, 2], [3]]), "array of numbers"),
        (cb.Integers(0, 6, 6), lambda: cb.SumOfCosts(COSTS), "from 0 to 5"),
        (cb.Integers(-1, 3, 6), lambda: cb.SumOfCosts(COSTS), "from 0 to 5"),
        (cb.Permutations(6), lambda: cb.SumOfCosts(LOADS), "from 0 to 3"),
        (cb.Reals(0, 1, 6), lambda: cb.SumOfCosts(COSTS), "whole values"),
        (cb.Categories("ab", 2), lambda: cb.SumOfCosts([1, 2]), "choices"),
        (cb.Groups(6), lambda: cb.SumOfCosts(COSTS), "not Groups"),
        (cb.Bits(6), lambda: cb.Capacities(LOADS, 1), r"needs \(6,\) or \(6, 2\)"),
        (cb.Bits(6), lambda: cb.Capacities(LOADS[:, 0], [1, 2, 3]), "from 0 to 1"),
        (cb.Bits(2), lambda: cb.Capacities([1, np.inf], 1), "finite"),
        (cb.Integers(-1, 1, 2), lambda: cb.Capacities([1, 1], 1), "negative"),
        (cb.Permutations(6), lambda: cb.SumOverValues(line), "not Permutations"),
        (cb.Integers(0, 10**9, 2), lambda: cb.SumOverValues(line), "at most"),
        (cb.Bits(6), lambda: cb.SumOverRows(line), "not Bits"),
        (cb.Bits(6), lambda: cb.SumOverColumns(line, field="a"), "Product"),
    ],
)
def test_a_rule_that_does_not_fit_is_refused(space, make, said):
    with pytest.raises((cb.InputError, cb.UnsuitableError), match=said):
        cb.Problem(
            space,
            cb.SumOfCosts(np.ones(space.size)) if said[0] == "6" else line,
            constraints=make(),
        )


def test_a_linear_rule_of_the_wrong_width_is_refused_beside_any_objective():
    with pytest.raises(cb.InputError, match="6 columns for 5 variables"):
        cb.solve(
            cb.Problem(cb.Bits(5), line, constraints=LinearConstraint(A, LOW, HIGH)), evaluations=9
        )


def pair_cost(x, t, pairs, weights, odd):
    gap = x[pairs[t, 0]] - x[pairs[t, 1]]
    if gap == 0 and t % 3 == 0:
        return odd
    return weights[t] * (4.0 if gap == 1 else 1.0 if gap == -2 else 0.0)


@pytest.mark.thorough
@pytest.mark.parametrize("odd", [0.0, np.inf])
@pytest.mark.parametrize("maximize", [False, True])
def test_tables_of_pairs_price_as_calls_do(odd, maximize, monkeypatch):
    from crossbreed.framework.model import terms

    pairs, made, tabulate = np.argwhere(np.tri(15, k=-1)), [], terms.pair_tables
    monkeypatch.setattr(terms, "pair_tables", lambda *a: made.append(tabulate(*a)) or made[-1])
    weights, changes = np.arange(len(pairs)) % 5 - 1.0, []
    for function in (pair_cost, cb.compiled(pair_cost)):
        soft = cb.SumOfTerms(function, pairs, data=(pairs, weights, odd))
        hard = cb.SumOfTerms(function, pairs, data=(pairs, weights[::-1].copy(), 0.0))
        problem = cb.Problem(cb.Integers(-3, 20, 15), soft, constraints=hard, maximize=maximize)
        run = run_on(problem)
        run.session.record.units.learns = False
        run, x = run.view(penalty=3.0), np.arange(15)
        for near in problem.neighborhoods():
            walk = cb.Walk(run, near)
            walker = walk.walker(x, run.evaluate(x[None].copy())[0])
            for _ in range(20):
                moves = walk.neighborhood.sample(run, walker, 10)
                changes = run.evaluate(walk.neighbors(walker, moves)) - walker.cost
                assert walk.changes(walker, moves) == pytest.approx(changes)
                walk.wander(walker, np.full(5, 30.0))
    assert made and all(made)


def test_with_rules_first_the_objective_sees_only_feasible_candidates():
    def objective(x):
        assert x.sum() <= 3
        return COSTS[0] @ x

    best = np.minimum(np.sort(COSTS[0])[:3], 0).sum()
    methods = None, cb.Genetic(10), cb.Tabu(), cb.Weighting(), cb.Penalized()
    methods += cb.Annealing(penalty=cb.AdaptivePenalty()), cb.EpsilonConstrained()
    for rule in (lambda x: x.sum() - 3, cb.Capacities(np.ones(6), [np.inf, 3])):
        for stated in (objective, {"a": objective}):
            problem = cb.Problem(cb.Bits(6), stated, constraints={"few": rule}, rules_first=True)
            cb.check_problem(problem, moves=5)
            for method in methods:
                assert cb.solve(problem, method, seed=0, evaluations=400).value == best, method
            stuck = cb.solve(problem, cb.Keep(), initial=[np.ones(6)], seed=0)
            assert "broken={'few': 3.0}" in repr(stuck)
            assert stuck.explain()["value"].tolist() == [3]


def test_check_problem_finds_a_wrong_delta_where_no_candidate_is_feasible(capsys):
    class Forgetful(cb.SumOverRows):
        def tables(self, encoding):  # as if the first row read every cell
            starts, readers = super().tables(encoding)
            return starts, 0 * readers

    def broken(row, number):
        return 1.0 + row.sum()

    def check(kind):
        rules = {"never": kind(broken)}
        cb.check_problem(cb.Problem(cb.Grid(3, 2, 3), cb.SumOfCosts(COSTS[0]), constraints=rules))

    check(cb.SumOverRows)
    said = capsys.readouterr().out
    assert "part 'objective', 6 pieces" in said and "rule 'never', 3 pieces: 20 of 20 break" in said
    assert "SwapRuns(): its moves are valid, and their deltas right" in said
    with pytest.raises(cb.InputError, match="delta gave"):
        check(Forgetful)
