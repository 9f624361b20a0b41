"""Runs, Kempe chains and ejection chains do what their definitions say, at any size."""

import itertools

import numpy as np
import pytest

import crossbreed as cb
from tests.framework.engine.models import Inside
from tests.framework.engine.test_pricing import hold_walks
from tests.probes import Around

RUNS = [cb.SwapRuns(), cb.SwapRuns(within=True), cb.FillRun(), cb.FillRun(down=True, longest=2)]
RUNS += [cb.SwapRuns(down=True), cb.SwapRuns(within=True, down=True)]


def reached(near, space, x):
    around = Around(near, space, x)
    return {tuple(row) for row in around.after(around.sample(3000))} - {tuple(np.ravel(x))}


@pytest.mark.parametrize("down", [False, True])
def test_runs_reach_just_what_they_are_defined_to(down):
    x, swapped, filled = np.arange(12).reshape(3, 4), set(), set()
    for length, row in itertools.product((1, 2), range(4 if down else 3)):
        lines = x.T if down else x
        for start, other in itertools.product(range(lines.shape[1] - length + 1), range(12)):
            run, new = slice(start, start + length), lines.copy()
            new[row, run] = other
            filled.add(tuple((new.T if down else new).ravel()))
            if other < len(lines):
                new[row, run], new[other, run] = lines[other, run], lines[row, run]
                swapped.add(tuple((new.T if down else new).ravel()))
    space, same = cb.Grid(3, 4, 12), {tuple(range(12))}
    assert reached(cb.SwapRuns(longest=2, down=down), space, x) == swapped - same
    found = reached(cb.FillRun(longest=2, down=down), space, x)
    assert found <= filled and len(found) > 0.9 * len(filled)
    for row in reached(cb.SwapRuns(within=True, down=down), space, x):
        assert (np.sort(np.reshape(row, (3, 4)), axis=int(not down)) == x).all()


def squares(line, number):
    return float((number + 1) * (line @ np.arange(1, len(line) + 1)) ** 2 % 7)


@pytest.mark.parametrize(
    "shape", [(1, 1, 1), (1, 1, 2), (1, 4, 2), (4, 1, 3), (2, 2, 1), (3, 9, 3)], ids=str
)
def test_moves_are_priced_right_at_any_size(shape):
    space = cb.Grid(*shape)
    problem = cb.Problem(space, {"a": cb.SumOverRows(squares), "b": cb.SumOverColumns(squares)})

    def cost_of(row):
        x = space.decode(row)
        return sum(squares(line, k) for lines in (x, x.T) for k, line in enumerate(lines))

    nears = [*RUNS, cb.EjectionChains()]
    cb.solve(
        problem, Inside(lambda run: hold_walks(run, nears, cost_of)), seed=0, evaluations=10**5
    )


def test_an_ejection_chain_has_two_links_or_is_a_ring():
    x, expected = (0, 1, 2), {(1, 2, 0), (2, 0, 1)}
    for (i, j), value in itertools.product(itertools.permutations(range(3), 2), range(4)):
        if value != x[j]:
            expected.add(tuple(x[j] if k == i else value if k == j else x[k] for k in range(3)))
    assert reached(cb.EjectionChains(), cb.Integers(0, 3, 3), x) == expected


def coloring(edges, size, colors, hard=True):
    def clash(x, t):
        return (1.0 if hard else np.inf) if x[edges[t][0]] == x[edges[t][1]] else 0.0

    space, terms = cb.Integers(1, colors, size), cb.SumOfTerms(clash, edges)
    costs = cb.SumOfCosts(np.arange(size))
    return cb.Problem(space, costs, constraints=terms) if hard else cb.Problem(space, terms)


@pytest.mark.parametrize("hard", [False, True])
@pytest.mark.parametrize("longest", [None, 2])
def test_a_kempe_chain_swaps_two_colours_in_a_connected_component(hard, longest):
    from scipy.sparse.csgraph import connected_components

    x, rng = np.arange(12) % 3 + 1, np.random.default_rng(0)
    joined = np.triu(rng.random((12, 12)) < 0.4) & (x != x[:, None])
    around = Around(cb.KempeChains(longest=longest), coloring(np.argwhere(joined), 12, 3, hard), x)
    moves = around.sample(200)
    for (at, color), found in zip(moves, around.after(moves), strict=True):
        two = np.isin(x, [x[at], color])
        _, parts = connected_components(joined & two & two[:, None], directed=False)
        chain = (parts == parts[at]) & ((parts == parts[at]).sum() <= (longest or 12))
        assert color != x[at]
        assert found.tolist() == np.where(chain, x[at] + color - x, x).tolist()


@pytest.mark.parametrize(("size", "colors"), [(2, 1), (2, 2), (3, 2)])
@pytest.mark.parametrize("method", [None, "mend-and-chain", "anneal-or-tabu"])
def test_the_smallest_colourings_are_solved(size, colors, method):
    problem = coloring([(0, 1)], size, colors)
    cb.check_problem(problem, moves=9)
    assert cb.solve(problem, method, seed=0, evaluations=400).feasible == (colors > 1)


@pytest.mark.parametrize("near", [*RUNS[:3], cb.EjectionChains(), cb.KempeChains()], ids=repr)
@pytest.mark.parametrize("compiled", [False, pytest.param(True, marks=pytest.mark.thorough)])
def test_tabu_search_and_descent_take_moves_that_cannot_be_listed(near, compiled):
    rule = cb.SumOfTerms(cb.compiled(corners) if compiled else corners, [(0, 11)])
    problem = cb.Problem(cb.Grid(3, 4, 3), cb.SumOfCosts(np.arange(12)), constraints=rule)
    start = np.arange(12).reshape(3, 4) % 3
    for method in (cb.Tabu(near), cb.Tabu(near, penalty=cb.AdaptivePenalty()), cb.Descent(near)):
        result = cb.solve(problem, method, initial=[start], seed=0, evaluations=300)
        assert result.feasible and result.value < np.arange(12) @ start.ravel()


def corners(x, t):
    return 1.0 if x[0, 0] == x[2, 3] else 0.0


def fee(customers, site):
    return 7.0 * bool(len(customers))


def sites(service, limits, sign=1):
    parts = {
        "fees": cb.SumOverValues(lambda customers, site: sign * fee(customers, site)),
        "service": cb.SumOfCosts(sign * np.array(service, float)),
    }
    space, rule = cb.Integers(0, 3, len(service)), cb.Capacities(np.ones(len(service)), limits)
    return cb.Problem(space, parts, constraints=rule, maximize=sign < 0)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("move", "expected"),
    [
        ((0, -1, 0), [1, 2, 1, 2]),  # the cheapest has room for one more
        ((0, -1, 1), [2, 1, 1, 2]),
        ((-1, 3, 0), [0, 0, 1, 3]),  # it draws the only one that gains
        ((1, 3, 0), [0, 0, 2, 3]),  # it is barred to the one that must leave
    ],
)
def test_opening_and_closing_follow_prices_and_room(move, expected, sign):
    service = [[1, 2, 3, 9], [1, 2, 3, 9], [5, 1, 4, np.inf], [5, 5, 2, 1]]
    around = Around(cb.OpenAndClose(), sites(service, [3, 2, 3, 1], sign), [0, 0, 1, 2])
    assert around.after(np.array([move])).tolist() == [expected]


def test_the_default_opens_the_sites_of_enumeration():
    service = np.random.default_rng(0).integers(1, 9, (7, 4))
    problem, best = sites(service, 4), np.inf
    cb.check_problem(problem, moves=30)
    for x in itertools.product(range(4), repeat=7):
        if max(map(x.count, x)) <= 4:
            best = min(best, 7 * len(set(x)) + service[range(7), x].sum())
    assert cb.OpenAndClose() in problem.neighborhoods()
    assert cb.solve(problem, seed=0, evaluations=3000).value == best
