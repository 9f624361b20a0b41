"""What each distribution learns from a few candidates, and how the method uses it."""

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import DRAWS, Stepper, assert_odds, logged, spelt

QUIET = {"noise": 1e-9}


def drawn(kind, space, good, rate=1.0):
    model = kind.learn(space, kind.even(space), space.encode(good), rate)
    x = kind.draw(space, model, DRAWS, np.random.default_rng(0))
    assert space.valid(x).all()
    return x


@pytest.mark.parametrize(
    ("kind", "space", "good", "odds"),
    [
        (
            cb.Marginals(**QUIET),
            cb.Integers([1, 0], [3, 1]),
            [[1, 0], [1, 0], [3, 1]],
            {"10": 4, "11": 2, "30": 2, "31": 1},
        ),
        (cb.Marginals(0.25), cb.Bits(1), [[1]], {"1": 7, "0": 1}),
        (cb.Memberships(**QUIET), cb.SubsetsUpTo(3, 3), [[0], [0, 1, 2]], ["0", "01", "02", "012"]),
        (cb.Memberships(**QUIET), cb.Subsets(4, 2), [[0, 1], [0, 3]], ["01", "03"]),
        (
            cb.Positions(**QUIET),
            cb.Permutations(4),
            [[0, 1, 2, 3], [1, 0, 3, 2]],
            ["0123", "0132", "1023", "1032"],
        ),
        (cb.Positions(**QUIET), cb.Sequences([2, 0, 1]), [[0, 2, 0]], ["020"]),
        (cb.Successors(**QUIET), cb.Permutations(3), [[1, 2, 0], [0, 1, 2]], ["120", "012"]),
        (
            cb.Successors(symmetric=True, **QUIET),
            cb.Permutations(3),
            [[1, 2, 0], [0, 1, 2]],
            {"120": 2, "102": 1, "012": 1.5, "021": 1.5},
        ),
    ],
    ids=str,
)
def test_candidates_are_drawn_with_the_odds_worked_out_on_paper(kind, space, good, odds):
    assert_odds((spelt(space.decode(row)) for row in drawn(kind, space, good)), odds)


def test_the_rate_is_how_far_the_model_moves():
    assert_odds(drawn(cb.Marginals(**QUIET), cb.Bits(1), [[1]], rate=0.6).flat, {1: 8, 0: 2})


@pytest.mark.parametrize("diagonal", [False, True])
def test_a_normal_model_has_the_new_mean_and_the_spread_around_the_last(diagonal):
    good = [[3, 2], [1, 0], [-1, 0], [1, 2]]  # and the last mean was zero
    x = drawn(cb.Normal(diagonal), cb.Reals(-50, 50, size=2), good)
    link = 0 if diagonal else 2
    assert x.mean(axis=0) == pytest.approx([1, 1], abs=0.1)
    assert np.cov(x.T) == pytest.approx(np.array([[3, link], [link, 2]]), abs=0.2)


def test_each_field_has_its_own_model():
    space = cb.Product(order=cb.Permutations(30), size=cb.Integers(0, 100))
    x = drawn(cb.FieldDistributions(), space, [{"order": range(30), "size": 50}] * 4)
    assert (x["order"][:, 0] == np.arange(30)).mean() > 0.95
    assert set(x["size"].flat) == {49, 50, 51}  # a whole number keeps a chance of another


def test_only_the_best_share_is_learnt_from():
    problem = logged(cb.Integers(0, 9))
    method = cb.EstimationOfDistribution(10, 0.3, 1, cb.Marginals(**QUIET))
    Stepper(problem, method, np.arange(10)[::-1, None]).step()
    assert set(np.ravel(problem.seen[10:])) == {0, 1, 2}


@pytest.mark.parametrize("fitting", ["Positions", "Successors"])
def test_on_orders_the_model_that_fits_the_objective_draws_the_most(fitting):
    costs = np.random.default_rng(0).random((20, 20))
    before = {"Positions": lambda x: np.arange(20), "Successors": lambda x: np.roll(x, 1)}[fitting]
    problem = cb.Problem(cb.Permutations(20), lambda x: costs[before(x), x].sum())
    (account,) = cb.solve(problem, "eda", seed=1, evaluations=2050).components.values()
    assert sum(each.evaluations for each in account.operators.values()) == 2000
    assert account.operators[fitting].evaluations > 1200


def test_an_encoding_with_no_distribution_is_sent_to_random_keys():
    with pytest.raises(cb.UnsuitableError, match="Groups has none; RandomKeys"):
        cb.solve(cb.Problem(cb.Groups(4), len), "eda")
