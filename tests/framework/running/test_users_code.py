"""Ordinary code of the user's does in our hands what it does in theirs, or is refused clearly."""

import gc
import time

import numpy as np
import pytest

import crossbreed as cb
from tests.marks import mostly_thorough

RUN = {"seed": 1, "evaluations": 3000}
EACH = np.arange(5)[:, None]
PRICE = 100.0 - np.arange(52).reshape(2, 26)
"""What lies beyond the end of its first row is harmless."""


def peak(x):
    """Beyond the prices only near one candidate, which neither a bound nor chance gives."""
    return 30 - np.abs(x - 20).sum() // 3 if np.abs(x - 20).sum() < 90 else 0


PEAK = cb.compiled(peak)


def priced(x, price):
    return price[0, PEAK(x)] + np.abs(x - 20).sum()


def priced_term(x, t, price):
    return price[0, PEAK(x)] + np.abs(x - 20).sum()


def priced_rule(x, price):
    return price[0, PEAK(x)] - 1000


def distance(x, price):
    return np.abs(x - 20).sum()


def step(x, cache, move):
    x[move[0]] = move[1]


def priced_step(x, cache, move):
    x[move[0]] = move[1] + int(cache[0][0, PEAK(x)] < 0)


def change(x, cache, move):
    return abs(move[1] - 20) - abs(x[move[0]] - 20)


def priced_change(x, cache, move):
    return abs(move[1] - 20) - abs(x[move[0]] - 20) + (cache[0][0, PEAK(x)] < 0)


def reaching_beyond(role, form):
    class Moves(cb.Neighborhood):
        stable = True
        apply = staticmethod(form(priced_step if role == "move" else step))
        delta = staticmethod(form(priced_change if role == "delta" else change))

        def sample(self, run, walker, count):
            return run.rng.integers([5, 100], size=(count, 2))

    given = {
        "objective": {"objective": form(priced)},
        "term": {"objective": cb.SumOfTerms(form(priced_term), [range(5)])},
        "constraint": {"objective": form(distance), "constraints": form(priced_rule)},
    }.get(role, {"objective": form(distance), "neighborhoods": [Moves()]})
    return cb.Problem(cb.Integers(0, 99, 5), data=(PRICE,), **given)


@pytest.mark.parametrize(
    "role", mostly_thorough(["objective", "term", "constraint", "delta", "move"], 3)
)
def test_an_index_that_only_good_candidates_reach_is_checked_unless_that_is_switched_off(role):
    with pytest.raises(IndexError, match="out of range") as caught:
        cb.solve(reaching_beyond(role, cb.compiled), cb.Annealing(), **RUN)
    assert caught.value.result.evaluations > 1
    unchecked = reaching_beyond(role, cb.compiled(boundscheck=False))
    assert abs(cb.solve(unchecked, cb.Annealing(), **RUN).x - 20).sum() < 12


def in_set(x, wanted):
    return sum([each not in wanted for each in x])


def in_lists(x, lists):
    return abs(x[0] - lists[0][1]) + abs(x[1] - lists[1][0])


def in_halves(x, halves):
    return abs(x[0] - halves[1])


@pytest.mark.parametrize(
    ("function", "item"),
    [
        (in_set, {3, 4}),
        (in_set, frozenset({3, 4})),
        (in_lists, ([1, 2], [3, 4, 5])),
        (in_lists, ([1, 2], [3.0])),
        (in_halves, np.arange(3, dtype=np.float16)),
    ],
)
def test_unusual_data_gives_the_plain_answer_or_is_refused_by_name(function, item):
    problem = cb.Problem(cb.Integers(0, 5, 2), cb.compiled(function), data=(item,))
    try:
        found = cb.solve(problem, "ga", seed=1, evaluations=300)
    except cb.InputError as error:
        assert "data" in str(error)
    else:
        assert found.value == function(found.x, item) == 0


def spread(group, places):
    return np.abs(places[group] - np.median(places[group])).sum() + places[group].argsort()[0] + 1


@pytest.mark.thorough
def test_a_piece_that_allocates_frees_its_memory():
    from numba.core.runtime import _nrt_python, rtsys

    objective = cb.SumOverGroups(cb.compiled(spread))
    problem = cb.Problem(cb.Groups(12, 3), objective, data=(np.arange(12.0),))

    def held_after(evaluations):
        cb.solve(problem, seed=1, evaluations=evaluations)
        gc.collect()
        stats = rtsys.get_allocation_stats()
        return stats.alloc - stats.free

    _nrt_python.memsys_enable_stats()
    try:
        before = held_after(100)
        assert held_after(5000) - before < 500
    finally:
        _nrt_python.memsys_disable_stats()


def shifted(x):
    x -= 1
    return (x * x).sum()


def shifted_rule(x):
    x += 2
    return 4.0 - x[0]


def test_an_objective_and_a_constraint_may_each_alter_their_argument():
    objective, rule = cb.compiled(shifted), cb.compiled(shifted_rule)
    problem = cb.Problem(cb.Integers(-3, 3, 3), objective, constraints=rule)
    assert cb.solve(problem, cb.Annealing(), **RUN).x.tolist() == [2, 1, 1]


def too_few(x):
    return np.flatnonzero(x == 0)[12:] + 1.0


@pytest.mark.parametrize("form", [cb.compiled, lambda function: function])
@pytest.mark.parametrize("structured", [False, True])
def test_a_constraint_may_list_only_its_violations(form, structured):
    terms = cb.SumOfTerms(form(lambda x, t: x[t]), np.arange(20)[:, None])
    objective = terms if structured else form(lambda x: x.sum())
    found = cb.solve(cb.Problem(cb.Bits(20), objective, constraints=form(too_few)), **RUN)
    assert (found.feasible, found.value) == (True, 8)


def noisy(x):
    return x[0] + np.random.random()  # noqa: NPY002


@pytest.mark.parametrize(
    ("method", "more"),
    [
        ("ga", {}),
        pytest.param("ga", {"workers": 2}, marks=pytest.mark.thorough),
        pytest.param(
            cb.Islands([cb.Genetic(), cb.Genetic()]), {"workers": 2}, marks=pytest.mark.thorough
        ),
    ],
)
def test_random_numbers_in_machine_code_follow_the_seed(method, more):
    problem = cb.Problem(cb.Integers(0, 9, 5), cb.compiled(noisy))
    first, again, other = (
        cb.solve(problem, method, seed=seed, evaluations=200, cache=False, **more).value
        for seed in (1, 1, 2)
    )
    assert first == again != other


def failing_term(x, t):
    if x[t] == 0:
        raise RuntimeError("no value")
    return x[t]


def failing_group(group):
    if len(group) > 2:
        raise RuntimeError("no value")
    return 1.0


def failing(name, form):
    if name == "groups":
        return cb.Problem(cb.Groups(6), cb.SumOverGroups(form(failing_group))), 3
    if name == "terms":
        return cb.Problem(cb.Integers(0, 9, 5), cb.SumOfTerms(form(failing_term), EACH)), 5
    rule = cb.SumOfTerms(form(lambda x, t: 1 // int(x[t]) - 1), EACH)
    objective = cb.SumOfTerms(form(lambda x, t: x[t]), EACH)
    return cb.Problem(cb.Integers(0, 9, 5), objective, constraints=rule), 5


@pytest.mark.parametrize(
    "form", [lambda function: function, pytest.param(cb.compiled, marks=pytest.mark.thorough)]
)
@pytest.mark.parametrize("name", ["terms", "groups", "rule"])
def test_a_piece_that_raises_ends_the_run_or_is_skipped(name, form):
    problem, best = failing(name, form)
    found = cb.solve(problem, seed=1, evaluations=1000, on_error="skip")
    assert (found.feasible, found.value) == (True, best)
    with pytest.raises((RuntimeError, ZeroDivisionError, cb.InputError), match=r"no value|zero"):
        cb.solve(problem, seed=1, evaluations=1000)


def hanging_term(x, t):
    total = 1.0
    while x[0] == 0 and total > 0:
        total = total % 7 + 1
    return x[t] + total - 1


def hanging_group(group):
    total = 1.0
    while len(group) == 4 and total > 0:
        total = total % 7 + 1
    return total


@pytest.mark.thorough
@pytest.mark.parametrize("form", [lambda function: function, cb.compiled])
@pytest.mark.parametrize("name", ["terms", "groups"])
def test_a_timeout_ends_a_piece_that_hangs_even_in_a_trial_call(name, form, clock, monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: time.clock_gettime(time.CLOCK_MONOTONIC))
    if name == "terms":
        objective = cb.SumOfTerms(form(hanging_term), [[0], [0, 1]])
        problem, starts = cb.Problem(cb.Integers(0, 50, 2), objective), [[0, 0], [1, 0]]
    else:
        problem = cb.Problem(cb.Groups(4), cb.SumOverGroups(form(hanging_group)))
        starts = [[[0, 1, 2, 3]], [[0, 1, 2], [3]]]
    found = cb.solve(problem, "random", starts, seed=1, evaluations=4, timeout=1)
    assert found.failures >= 1
    assert found.value == (1 if name == "terms" else 2)


@pytest.mark.parametrize(
    "method",
    [None, *(pytest.param(m, marks=pytest.mark.thorough) for m in (cb.Greedy(), cb.AntColony()))],
    ids=repr,
)
@pytest.mark.parametrize("ordered", [False, True])
def test_seconds_cut_a_start_of_ten_thousand_items_short(method, ordered, clock):
    def cost(group):
        clock.sleep(1e-4)
        assert clock.now < 10
        return 1.0 + len(group) ** 2

    problem = cb.Problem(cb.Groups(10_000, 200, ordered), cb.SumOverGroups(cost))
    found = cb.solve(problem, method, seed=1, seconds=0.2)
    assert found.value == sum(1.0 + len(group) ** 2 for group in found.x)
    assert found.seconds < 0.2 + 2.5  # which is two calls an item, to finish the candidate


@pytest.mark.parametrize("count", [120_000, pytest.param(10**6, marks=pytest.mark.thorough)])
def test_seconds_end_a_sum_of_many_terms_after_a_few_evaluations(count, clock):
    def term(x, t):
        clock.sleep(1 / count)
        assert clock.now < 5.5
        return x[t % 1000]

    objective = cb.SumOfTerms(term, np.arange(count)[:, None] % 1000)
    assert cb.solve(cb.Problem(cb.Integers(0, 9, 1000), objective), seconds=1.5).seconds < 4
