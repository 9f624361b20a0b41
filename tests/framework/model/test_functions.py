"""A model gives the same run whether it is plain Python or compiled."""

from functools import cache

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.engine.pricing.ways import IN_FULL
from crossbreed.framework.model.problem import functions_of
from tests.probes import run_on

WEIGHTS = np.random.default_rng(0).random((12, 12))
EDGES = np.array([(a, b) for a in range(12) for b in range(a) if WEIGHTS[a, b] < 0.6])
compiled = cache(cb.compiled)


def assert_same_runs(make, method, in_machine_code=True):
    """`make` gets what turns each function into the form that is tried, and returns a problem."""
    plain, fast = make(lambda function: function), make(compiled)
    expected, found = (cb.solve(each, method, evaluations=600, seed=1) for each in (plain, fast))
    assert functions_of(fast).compiled == in_machine_code
    assert repr(found.x) == repr(expected.x) and found.evaluations == expected.evaluations
    assert len(found.history) > 1
    for ours, theirs in zip(found.history, expected.history, strict=True):
        assert (ours.evaluations, ours.value) == (theirs.evaluations, pytest.approx(theirs.value))


def spread(x, weights):
    total = 0.0
    for i in range(len(x)):
        total += weights[i, x[i]] - 0.6
    return total


def low_start(x, weights):
    return len(x) - 6.0, (x[0] if len(x) else 0) - 1.0


@pytest.mark.parametrize("method", [cb.Annealing(), cb.Genetic()], ids=repr)
@pytest.mark.parametrize("space", [cb.Integers(0, 9, size=6), cb.Sequences([2, 3, 1])], ids=repr)
def test_an_objective_and_constraints(space, method):
    assert_same_runs(
        lambda form: cb.Problem(space, form(spread), constraints=form(low_start), data=(WEIGHTS,)),
        method,
    )


def test_a_candidate_that_is_not_its_row():
    space = cb.SubsetsUpTo(12, 8)
    assert_same_runs(
        lambda form: cb.Problem(space, form(spread), data=(WEIGHTS,), maximize=True), cb.Annealing()
    )


def mixed(x):
    return (x["rate"] - 0.3) ** 2 + (x["kind"] != 20) + x["order"][0]


def test_a_product_whose_dict_is_a_record_to_numba():
    space = cb.Product(rate=cb.Reals(0, 1), kind=cb.Categories([10, 20]), order=cb.Permutations(3))
    assert_same_runs(lambda form: cb.Problem(space, form(mixed)), cb.Annealing())


def test_a_field_that_no_record_can_hold_is_named():
    problem = cb.Problem(cb.Product(rate=cb.Reals(0, 1), bins=cb.Groups(5)), compiled(mixed))
    with pytest.raises(cb.InputError, match="cannot take the field bins"):
        cb.solve(problem, evaluations=1)


def short_route(route, weights):
    total, at = 0.0, 0
    for item in route:
        total, at = total + weights[at, item], item
    return total if len(route) <= 4 else np.inf


def test_a_sum_over_groups():
    space = cb.Groups(12, 4, ordered=True)
    assert_same_runs(
        lambda form: cb.Problem(space, cb.SumOverGroups(form(short_route)), data=(WEIGHTS,)),
        cb.Annealing(cb.Relocate()),
    )


def lopsided(x, t, edges, weights):
    """Three kinds of term, none the same from both ends, of which one forbids a pair of values."""
    a, b = x[edges[t, 0]], x[edges[t, 1]]
    return np.inf if t == 0 and a == b else np.floor(8 * weights[a + 4 * (t % 3), b])


def test_a_sum_of_terms_which_machine_code_looks_up_in_tables():
    def make(form):
        objective = cb.SumOfTerms(form(lopsided), EDGES)
        return cb.Problem(cb.Integers(1, 3, size=12), objective, data=(EDGES, WEIGHTS))

    assert_same_runs(make, cb.Annealing(cb.Conflicting()))


def draw_dearest(x, cache, rng, move):
    (weights,), move[0] = cache, 0
    for i in range(len(x)):
        if weights[i, x[i]] > weights[move[0], x[move[0]]]:
            move[0] = i
    move[1] = int(10 * rng.random())


def assign(x, cache, move):
    x[move[0]] = move[1]


def test_a_users_own_moves_that_depend_on_the_candidate():
    def make(form):
        class Dearest(cb.Neighborhood):
            draw, apply = staticmethod(form(draw_dearest)), staticmethod(form(assign))

        space = cb.Integers(0, 9, size=6)
        return cb.Problem(space, form(spread), data=(WEIGHTS,), neighborhoods=[Dearest()])

    assert_same_runs(make, cb.Annealing())
    problem = make(compiled)
    assert cb.Walk(run_on(problem), problem.neighborhoods()[0]).compiles(IN_FULL)


def test_a_compiled_objective_may_alter_its_argument():
    @cb.compiled
    def spoiling(x, weights):
        value, x[0] = weights[0, x[0]], -1
        return value

    problem = cb.Problem(cb.Integers(0, 9, size=1), spoiling, data=(WEIGHTS,))
    result = cb.solve(problem, cb.Annealing(), evaluations=200, seed=0)
    assert (result.x[0], result.value) == (WEIGHTS[0, :10].argmin(), WEIGHTS[0, :10].min())
