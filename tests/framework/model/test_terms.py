import math

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.model.measure import measure
from tests.moves import assert_deltas_hold
from tests.probes import run_on

SCOPES = [[0, 1], [1, 0], [2], [3, 5, 1], [4, 4], [], [-1, 2], [0, 1, 2, 3, 4, 5], [5, 3]]
SPACES = {
    "integers": cb.Integers(-1, 2, size=7),
    "uneven integers": cb.Integers([0, -3, 2, 0, 0, 1, 0], [2, 1, 2, 100, 1, 4, 3]),
    "bits": cb.Bits(7),
    "categories": cb.Categories([0.5, 4, -2], size=7),
    "permutations": cb.Permutations(7),
    "sequences": cb.Sequences([3, 2, 2]),
    "reals": cb.Reals(-3, 3, size=7),
}


def wave(x, t, lowest):
    """It tells all the positions of its scope apart. The second term is forbidden if it is low."""
    value = math.sin(t + sum((k + 1) * x[at] for k, at in enumerate(SCOPES[t])))
    return math.nan if t == 1 and value < lowest else value


def too_high(x, lowest):
    return wave(x, 3, lowest) - 0.4


RULES = {
    "free": (-1, {}),
    "forbidden terms": (0, {}),
    "maximized": (0, {"maximize": True}),
    "constrained": (-1, {"constraints": too_high}),
}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("space", SPACES)
def test_each_delta_is_the_change_in_the_full_sum(space, rule):
    lowest, options = RULES[rule]
    problem = cb.Problem(SPACES[space], cb.SumOfTerms(wave, SCOPES), data=(lowest,), **options)
    more = {"bits": [cb.Flip()], "permutations": [cb.Insert(reach=2)]}.get(space, [])

    def value(x):
        if problem.constrained and too_high(x, lowest) > 0:
            return math.inf
        return sum(wave(x, t, lowest) for t in range(len(SCOPES)))

    met = [
        assert_deltas_hold(problem, near, value, rounds=30 if space == "reals" else 12)
        for near in [*problem.neighborhoods(), *more]
    ]
    assert bool(sum(met)) == (rule != "free")


def test_deltas_follow_for_a_subclass_whose_move_changes_more_than_its_parents():
    class FlipTwo(cb.Flip):
        def apply(self, x, cache, move):
            x[[move, move - 3]] ^= 1

    problem = cb.Problem(cb.Bits(7), cb.SumOfTerms(wave, SCOPES), data=(-1,))
    assert_deltas_hold(problem, FlipTwo(), lambda x: sum(wave(x, t, -1) for t in range(9)))


def test_a_move_costs_only_the_terms_that_read_what_it_changes():
    called = []
    chain = cb.SumOfTerms(lambda x, t: called.append(t) or 0, [[t, t + 1] for t in range(9)])
    walk = cb.Walk(run_on(cb.Problem(cb.Permutations(10), chain)), cb.Swap())
    walker = walk.walker(np.arange(10), 0)
    walk.changes(walker, np.array([[0, 1]]))
    called.clear()
    walk.changes(walker, np.array([[3, 4], [0, 9]]))
    assert called == [2, 3, 4, 0, 8]


def test_a_term_sees_the_choices_and_each_forbidden_term_is_one_violation():
    prices = {"tea": 2, "gin": math.inf, "water": 0}
    space = cb.Categories(list(prices), size=3)
    problem = cb.Problem(space, cb.SumOfTerms(lambda x, t: prices[x[t]], range(3)))
    found = measure(problem, space.encode([["tea", "water", "tea"], ["gin", "tea", "gin"]]))
    assert (found.values.tolist(), found.violation.tolist()) == ([4, math.inf], [0, 2])


@pytest.mark.parametrize("space", ["bits", "categories", "permutations", "reals"])
def test_check_problem_names_a_term_that_reads_outside_its_scope(space):
    cb.check_problem(cb.Problem(SPACES[space], cb.SumOfTerms(wave, SCOPES), data=(-1,)), moves=9)
    narrow = cb.SumOfTerms(wave, [*SCOPES[:3], [3, 1], *SCOPES[4:]])
    with pytest.raises(cb.InputError, match=r"term 3 reads x\[5\], .* outside its scope \[1, 3\]"):
        cb.check_problem(cb.Problem(SPACES[space], narrow, data=(-1,)))


@pytest.mark.parametrize(
    ("space", "scopes", "message"),
    [
        (cb.Bits(3), [], "at least one term"),
        (cb.Bits(3), 5, "whole positions"),
        (cb.Bits(3), [[0, 0.5]], "whole positions"),
        (cb.Bits(3), [["a"]], "whole positions"),
        (cb.Bits(3), [[0], [], [1, 3]], r"scopes\[2\] holds 3, but there are 3 variables"),
        (cb.Bits(3), np.array([[0, 1], [-4, 1]]), r"scopes\[1\] holds -4"),
        (cb.Subsets(5, 3), [[0]], "positions stay put"),
        (cb.Groups(3), [[0]], "positions stay put"),
    ],
)
def test_mistakes_are_named(space, scopes, message):
    with pytest.raises(cb.InputError, match=message):
        cb.Problem(space, cb.SumOfTerms(wave, scopes))
