"""Feasibility, bounds and `exact`, against rational arithmetic."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.problems.entropy import BOUNDS, EntropySampling, GramSwap

SUBSETS = [list(each) for each in itertools.combinations(range(8), 3)]
COSTS = np.array([4.0, 9, 2, 7, 5, 8, 1, 6])
FIRST, SECOND = np.eye(8)[:2]


def gram(n, scales=1.0):
    factor = np.random.default_rng(3).normal(size=(n, n + 2)) * scales
    return factor @ factor.T


def true_log_det(matrix, subset):
    block, total = np.vectorize(Fraction, "O")(matrix[np.ix_(subset, subset)]), 0.0
    while len(block):
        total += math.log(block[0, 0])
        block = block[1:, 1:] - np.outer(block[1:, 0], block[0, 1:]) / block[0, 0]
    return total


@pytest.mark.parametrize(
    ("row", "limit"),
    [
        (COSTS + 1e13 * FIRST, 11),
        (COSTS + 1e200 * FIRST, 11),
        (COSTS + 1e14, 3e14 + 11),
        (COSTS - 1e14 * SECOND, 13 - 1e14),
        (COSTS + 1e14 * (FIRST - SECOND), 11),
        (COSTS * 2.0**-600, 11 * 2.0**-600),
    ],
)
@pytest.mark.parametrize("prove", [False, True])
def test_a_lopsided_row_binds_as_it_was_given(row, limit, prove):
    matrix = gram(8, COSTS[:, None])
    allowed = [each for each in SUBSETS if sum(map(Fraction, row[each])) <= Fraction(limit)]
    options = {"constraints": (row, limit), "prove": prove, "evaluations": 500, "seed": 0}
    found = cb.max_entropy_sample(matrix, 3, **options)
    best = max(true_log_det(matrix, each) for each in allowed)
    assert sorted(found.subset) in allowed and found.upper_bound >= best
    assert not prove or (found.exact and found.log_det == pytest.approx(best))


def test_tenths_that_must_add_up():
    matrix, costs = gram(13), np.random.default_rng(1).integers(1, 40, 13)
    subsets = map(list, itertools.combinations(range(13), 6))
    best = max(true_log_det(matrix, each) for each in subsets if costs[each].sum() == 103)
    rows = np.array([costs, -costs]) / 10
    found = cb.max_entropy_sample(matrix, 6, constraints=(rows, [10.3, -10.3]), seed=0)
    assert found.exact and found.log_det == pytest.approx(best)


@pytest.mark.parametrize(
    "matrix",
    [
        gram(8, [3e6, *[1] * 9]),
        gram(8, 10.0 ** np.arange(-8, 8, 2)[:, None]),
        gram(8, 1e100),
        gram(8, 1e-3 ** np.arange(10)),
    ],
)
def test_bounds_and_proofs_allow_for_rounding(matrix):
    pairs = [list(each) for each in itertools.combinations(range(8), 2)]
    best = max(true_log_det(matrix, each) for each in pairs)
    for bound in BOUNDS:
        options = {"bound": bound, "prove": bound == "auto", "evaluations": 20, "seed": 0}
        found = cb.max_entropy_sample(matrix, 2, **options)
        assert found.upper_bound >= best, bound
        assert not found.exact or true_log_det(matrix, found.subset) >= best - 2e-6


def test_no_proof_where_rounding_is_wider_than_the_tolerance():
    assert not cb.max_entropy_sample(gram(8, [1e6, *[1] * 9]), 3, prove=True, seed=0).exact


def test_a_large_subset_in_little_time(clock):
    matrix, costs = gram(700), np.arange(700) % 7
    problem, x = EntropySampling(matrix, 400), np.arange(400)
    swapped = np.array([650, *x[1:]])
    delta = GramSwap.delta(x, GramSwap().prepare(problem, x), np.array([0, 650]))
    assert delta == pytest.approx(np.diff(problem.evaluate(np.array([x, swapped])))[0])
    for constraints in (None, (costs, 800)):
        options = {"constraints": constraints, "seconds": 0.1, "evaluations": 1, "seed": 0}
        found = cb.max_entropy_sample(matrix, 400, **options)
        assert found.upper_bound == pytest.approx(np.log(np.sort(matrix.diagonal())[-400:]).sum())
        assert len(set(found.subset)) == 400 and np.isfinite(found.log_det)
    assert costs[found.subset].sum() <= 800
