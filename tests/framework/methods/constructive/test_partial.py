"""Greedy construction and beam search, where the problem's parts price a partial candidate."""

import itertools

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import crossbreed as cb
from crossbreed.framework.model.construction import best_construction
from tests.toys import structured

RNG = np.random.default_rng(3)
COSTS, PAIRS = RNG.integers(1, 20, (6, 3)), np.argwhere(np.triu(RNG.random((6, 6)) < 0.6, 1))
TIMES = RNG.integers(1, 30, (6, 3))
NOTHING = np.empty(0, np.int64)


def clash(x, t):
    return 7.0 * (x[PAIRS[t, 0]] == x[PAIRS[t, 1]]) + x[PAIRS[t, 0]]


def fee(positions, value):
    return (5.0 + value) * (len(positions) > 0)


def makespan(order, times):
    free = np.zeros(times.shape[1])
    for job in order:
        end = 0.0
        for machine in range(len(free)):
            end = free[machine] = max(end, free[machine]) + times[job, machine]
    return free[-1]


def several_parts(**options):
    parts = [cb.SumOfCosts(COSTS), cb.SumOfTerms(clash, PAIRS), cb.SumOverValues(fee)]
    return cb.Problem(cb.Integers(0, 2, 6), dict(zip("abc", parts, strict=True)), **options)


def shop(space=None, function=makespan, **options):
    return cb.Problem(space or cb.Permutations(6), function, data=(TIMES,), partial=True, **options)


@pytest.mark.parametrize("maximize", [False, True])
def test_an_option_is_worth_what_it_adds_to_the_pieces_that_are_decided(maximize):
    def worth(x):
        terms = [clash(x, t) for t, pair in enumerate(PAIRS) if set(pair) <= x.keys()]
        return (
            sum(COSTS[each] for each in x.items()) + sum(terms) + sum({5 + v for v in x.values()})
        )

    problem, x = several_parts(maximize=maximize), {}
    builder = best_construction(problem)
    partial = builder.begin(problem, NOTHING)
    for pick in (1, 0, 1, 2, 0, 0):
        components, values = builder.options(problem, partial)
        after = [x | {each % 6: each // 6} for each in components.tolist()]
        assert values.tolist() == [worth(each) - worth(x) for each in after]
        builder.add(problem, partial, components[pick])
        x = after[pick]
    assert problem.evaluate(builder.finish(problem, partial)[None]) == worth(x)


def test_a_value_that_would_break_a_rule_is_passed_over():
    rule = cb.Capacities([1, 1, 1], [1, 2])
    problem = cb.Problem(cb.Integers(0, 1, 3), cb.SumOfCosts([[1, 9]] * 3), constraints=rule)
    assert cb.solve(problem, cb.Greedy()).x.tolist() == [0, 1, 1]


def test_a_build_that_runs_out_of_room_is_made_again_with_more_thrift():
    rule = cb.Capacities(
        [[4, 1], [4, 9]], [4, 4]
    )  # the first job's cheap agent is the second's only
    problem = cb.Problem(cb.Integers(0, 1, 2), cb.SumOfCosts([[1, 2], [1, 1]]), constraints=rule)
    for method in (cb.Greedy(), cb.BeamSearch(1)):
        assert cb.solve(problem, method).x.tolist() == [1, 0]


def test_bits_are_set_by_what_they_mend_or_gain_for_their_price():
    covers = np.array([[1, 1, 0, 0], [1, 1, 0, 0], [1, 0, 1, 0], [0, 0, 1, 1]])
    rule = LinearConstraint(covers, lb=1)
    cover = cb.Problem(cb.Bits(4), cb.SumOfCosts([9, 2, 5, 3]), constraints=rule)
    assert cb.solve(cover, cb.Greedy()).x.tolist() == [0, 1, 1, 0]
    rule = LinearConstraint([[10, 4, 5, 3]], ub=10)
    sack = cb.Problem(cb.Bits(4), cb.SumOfCosts([11, 8, 6, 1]), constraints=rule, maximize=True)
    assert cb.solve(sack, cb.Greedy()).x.tolist() == [0, 1, 1, 0]


def test_the_lines_of_a_grid_are_priced_with_their_open_cells_at_zero():
    parts = {"cover": cb.SumOverColumns(lambda day, _: 10.0 * abs(day.sum() - 1))}
    rule = cb.SumOverRows(lambda nurse, _: nurse.sum() - 2.0)
    found = cb.solve(cb.Problem(cb.Grid(2, 4, 2), parts, constraints=rule), cb.Greedy())
    assert found.x.tolist() == [[1, 1, 0, 0], [0, 0, 1, 1]]


@pytest.mark.parametrize(
    "function", [makespan, pytest.param(cb.compiled(makespan), marks=pytest.mark.thorough)]
)
def test_an_order_is_built_as_nawaz_enscore_and_ham_build_it(function):
    order = []
    for job in np.argsort(-TIMES.sum(axis=1), kind="stable"):
        tried = [[*order[:at], job, *order[at:]] for at in range(len(order) + 1)]
        order = min(tried, key=lambda each: makespan(each, TIMES))
    assert cb.solve(shop(function=function), cb.BeamSearch(1)).x.tolist() == order


def test_a_subset_gains_the_best_member_that_keeps_the_rules():
    def covered(members):
        return len(set().union(*(["abcd", "abc", "ef", "g", "efg"][each] for each in members)))

    def both(members):
        return (0 in members) + (4 in members) - 1

    free = cb.Problem(cb.Subsets(5, 2), covered, maximize=True, partial=True)
    ruled = cb.Problem(cb.Subsets(5, 2), covered, maximize=True, partial=True, constraints=both)
    assert [cb.solve(each, cb.Greedy()).x.tolist() for each in (free, ruled)] == [[0, 4], [0, 2]]


@pytest.mark.parametrize(
    ("problem", "candidates"),
    [
        (several_parts(), itertools.product(range(3), repeat=6)),
        (shop(cb.Permutations(5)), itertools.permutations(range(5))),
        (shop(cb.Sequences([2, 1, 2])), itertools.permutations([0, 0, 1, 2, 2])),
        (shop(cb.Subsets(6, 3), maximize=True), itertools.combinations(range(6), 3)),
    ],
)
def test_a_beam_that_is_wide_enough_finds_the_optimum(problem, candidates):
    best = (problem.sign * np.array(problem.evaluate(np.array(list(candidates))))).min()
    assert problem.sign * cb.solve(problem, cb.BeamSearch(729)).value == best


def test_a_beam_on_groups_is_no_worse_than_a_narrow_one():
    values = [cb.solve(structured("bins"), cb.BeamSearch(width)).value for width in (1, 8)]
    assert values[1] <= values[0] < np.inf


@pytest.mark.parametrize("method", [cb.Greedy(5, randomness=1.0), cb.BeamSearch(3)])
def test_what_is_fixed_and_what_must_come_first_is_kept(method):
    found = cb.solve(several_parts(), method, [2] * 6, fixed=[0, 3, 4], seed=1)
    assert (found.x[[0, 3, 4]] == 2).all() and (found.x != 2).any()
    chain = cb.Permutations(6, before=[(4, 1), (1, 0), (0, 5)])
    assert chain.valid(cb.solve(shop(chain), method, seed=1).x[None]).all()


@pytest.mark.parametrize("method", [cb.Greedy(), cb.BeamSearch()])
@pytest.mark.parametrize("space", [cb.Bits(4), cb.Permutations(4), cb.Subsets(4, 2)])
def test_a_problem_that_cannot_price_a_part_is_told_how_it_could(method, space):
    with pytest.raises(cb.UnsuitableError, match=r"by structures.*partial=True"):
        cb.solve(cb.Problem(space, np.sum), method)


def test_a_false_promise_is_named():
    with pytest.raises(IndexError, match=r"partial=True.*only 1 of the 4"):
        cb.solve(cb.Problem(cb.Permutations(4), lambda x: x[3], partial=True), cb.Greedy())
    with pytest.raises(cb.InputError, match="partial=True is for functions"):
        several_parts(partial=True)
