import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.model.problem import functions_of
from crossbreed.framework.spaces.integers.delta_table import FORBIDDEN, SUM, terms_of
from crossbreed.framework.spaces.shared.hooks import named_first
from tests.probes import run_on

EDGES = np.array([[0, 1], [1, 2], [2, 3], [3, 4]])
FORMS = (lambda function: function), cb.compiled


def clash(x, t):
    return float(x[EDGES[t, 0]] == x[EDGES[t, 1]])


def place(problem, x):
    run = run_on(problem)
    walk = cb.Walk(run, cb.Conflicting())
    return run, walk, walk.walker(np.array(x), 0)


@pytest.mark.parametrize(
    ("term", "maximize"),
    [(clash, False), (lambda x, t: 7 + clash(x, t), False), (lambda x, t: 1 - clash(x, t), True)],
)
def test_only_the_ends_of_a_clashing_edge_move_or_all_if_there_is_none(term, maximize):
    problem = cb.Problem(cb.Integers(1, 3, size=5), cb.SumOfTerms(term, EDGES), maximize=maximize)
    near, (run, walk, walker) = cb.Conflicting(), place(problem, [1, 2, 2, 3, 1])
    assert near.moves(run, walker).tolist() == [[1, 1], [1, 3], [2, 1], [2, 3]]
    drawn = near.sample(run, walker, 500)
    assert (walker.x[drawn[:, 0]] != drawn[:, 1]).all() and set(drawn[:, 1]) == {1, 2, 3}
    assert np.isin(drawn[:, 0], [1, 2]).mean() > 0.85
    walk.apply(walker, np.array([2, 3]))
    assert set(near.moves(run, walker)[:, 0]) == {2, 3}
    walk.apply(walker, np.array([2, 1]))
    assert len(near.moves(run, walker)) == 5 * 2


@pytest.mark.parametrize("maximize", [False, True])
def test_after_many_moves_the_table_holds_what_brute_force_finds(maximize):
    space, rng = cb.Integers([0, -1, 2, 0, 5], [2, 1, 2, 3, 6]), np.random.default_rng(0)
    scopes = [[0, 1], [1, 0], [3], [4, 2, 0], [1, 3, 3], [], [-1, 3]]

    def term(x, t):
        mixed = t + x[scopes[t]] @ np.arange(1, len(scopes[t]) + 1)
        return np.inf if mixed % 5 == 1 else np.sin(mixed)

    problem = cb.Problem(space, cb.SumOfTerms(term, scopes), maximize=maximize)
    run, walk, walker = place(problem, space.sample(1, rng)[0])
    for _ in range(60):
        walk.apply(walker, cb.Conflicting().sample(run, walker, 1)[0])
    for at in range(5):
        for column in range(space.counts[at]):
            x = walker.x.copy()
            x[at] = space.lower[at] + column
            terms = np.array([term(x, t) for t, s in enumerate(scopes) if at in s or at - 5 in s])
            found = walker.cache.entries[:, at, column]
            assert found[SUM] == pytest.approx(problem.sign * terms[terms < np.inf].sum())
            assert found[FORBIDDEN] == np.isinf(terms).sum()


def mixed_term(x, t, scopes):
    """By turns: colouring, hard colouring, a directed cost, one with holes, and no pattern."""
    a, b, c = x[scopes[t, 0]], x[scopes[t, 1]], x[scopes[t, 2]]
    if t % 5 < 2:
        return (np.inf if t % 5 else (t - 20) / 4) if a == b else 0.0
    if t % 5 < 4:
        return np.inf if t % 5 == 3 and a + b == 1 else (t + 1) * (max(a - b, -1) + 3 * a) / 8
    return (a * t + b * b + c) % 11 / 2


def mixed_problem(form, values, maximize=False):
    """Every fourth term reads three variables, and one variable has fewer values."""
    rng, lower = np.random.default_rng(0), np.arange(12) % 3 - 2
    scopes = np.array([rng.choice(12, 3, replace=False) for _ in range(40)])
    scopes[np.arange(40) % 4 > 0, 2] = scopes[np.arange(40) % 4 > 0, 0]
    space = cb.Integers(lower, lower + values - 1 - (np.arange(12) == 5))
    terms = cb.SumOfTerms(form(mixed_term), scopes)
    return cb.Problem(space, terms, data=(scopes,), maximize=maximize)


@pytest.mark.parametrize("maximize", [False, True])
def test_patterns_give_the_table_that_calls_give(maximize):
    tables = []
    for form in FORMS:
        problem = mixed_problem(form, 4, maximize)
        run, walk, walker = place(problem, problem.encoding.lower)
        for _ in range(80):
            walk.apply(walker, cb.Conflicting().sample(run, walker, 1)[0])
        tables.append(walker.cache)
    terms = terms_of(problem, functions_of(problem), True)
    assert terms.sparse_to.any() and 0.5 < (terms.targets >= 0).mean() < 1
    for called, looked_up in zip(*tables, strict=True):
        assert np.array_equal(looked_up, called)


class ByVariable(cb.Conflicting):
    attribute = staticmethod(named_first)


@pytest.mark.parametrize(
    ("near", "values"), [(cb.Conflicting(), 5), (cb.Conflicting(), 70), (ByVariable(), 5)], ids=repr
)
def test_a_compiled_scan_finds_the_moves_of_plain_tabu_search(near, values):
    method, stop = cb.Tabu(near, tenure=6), cb.Steps(120)
    plain, compiled = (
        cb.solve(mixed_problem(form, values, values > 9), method, seed=1, stop=stop)
        for form in FORMS
    )
    assert np.isfinite(plain.value) and "compiled, its own deltas" in compiled.paths.values()
    assert plain.evaluations == compiled.evaluations
    for ours, theirs in zip(plain.history, compiled.history, strict=True):
        assert (ours.evaluations, ours.value) == (theirs.evaluations, theirs.value)


@pytest.mark.parametrize(
    ("space", "objective", "constraints", "message"),
    [
        (cb.Bits(5), np.sum, None, "a SumOfTerms"),
        (cb.Integers(0, 999, size=5), cb.SumOfTerms(clash, EDGES), None, "at most 256 values"),
    ],
)
def test_where_no_table_can_be_kept_it_is_not_offered(space, objective, constraints, message):
    problem = cb.Problem(space, objective, constraints=constraints)
    assert cb.Conflicting() not in problem.neighborhoods()
    with pytest.raises(cb.UnsuitableError, match=message):
        cb.solve(problem, cb.Tabu(cb.Conflicting()), evaluations=9)
