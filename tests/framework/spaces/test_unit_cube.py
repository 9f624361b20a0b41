"""Log scales, conditional fields, and methods of real vectors on other spaces."""

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.running.options import as_method
from tests.probes import assert_odds, logged

RNG = np.random.default_rng(0)
MODEL = cb.Product(
    kernel=cb.Categories(["linear", "poly"]),
    degree=cb.When("kernel", "poly", cb.Integers(2, 5)),
    shift=cb.When("degree", [3, 4], cb.Reals(1e-3, 10, log=True)),
)


def test_a_log_scale_gives_each_power_of_ten_the_same_share():
    reals = cb.Reals(1e-6, 1e-2, log=True).sample(4000, RNG)
    assert_odds(np.floor(np.log10(reals)).ravel().tolist(), dict.fromkeys(range(-6, -2), 1 / 4))
    whole = cb.Integers(1, 4, log=True).sample(4000, RNG)
    assert_odds(
        whole.ravel().tolist(), {k: np.log((k + 0.5) / (k - 0.5)) / np.log(9) for k in range(1, 5)}
    )


@pytest.mark.parametrize("method", [None, "de", "pso", "cma", "nelder-mead", "ga", "annealing"])
def test_methods_search_a_log_scale_by_its_exponents(method):
    problem = cb.Problem(
        cb.Reals(1e-12, 1e3, 2, log=True), lambda x: ((np.log10(x) + 9) ** 2).sum()
    )
    assert cb.solve(problem, method, seed=1, evaluations=1500, target=0.05).value <= 0.05


def test_a_field_exists_only_when_its_condition_holds():
    seen = [MODEL.decode(row) for row in MODEL.sample(100, RNG)]
    assert {len(x) for x in seen} == {1, 2, 3}
    for x in seen:
        assert ("degree" in x) == (x["kernel"] == "poly")
        assert ("shift" in x) == (x.get("degree") in (3, 4))
        assert MODEL.decode(MODEL.encode(x)[0]) == x


def test_candidates_that_differ_only_in_absent_fields_are_one_to_the_cache():
    calls = []
    problem = cb.Problem(MODEL, lambda x: calls.append(x) or len(x))
    cb.solve(problem, "random", seed=1, evaluations=100, cache=True)
    assert calls.count({"kernel": "linear"}) == 1


@pytest.mark.parametrize("method", ["de", "pso", "cma", "nelder-mead"])
def test_methods_of_real_vectors_run_on_integers_and_products(method):
    grid = logged(cb.Integers(-20, 20, 3), lambda x: ((x - [3, -7, 20]) ** 2).sum())
    assert (
        cb.solve(grid, cb.Restarts(as_method(method)), seed=1, evaluations=9000, target=0).value
        == 0
    )
    assert all(isinstance(number, int) and abs(number) <= 20 for x in grid.seen for number in x)
    space = cb.Product(count=cb.Integers(0, 9), size=cb.Reals(0, 1), fixed=cb.Reals(2, 2))
    mixed = cb.Problem(space, lambda x: (x["count"] - 4) ** 2 + (x["size"] - 0.3) ** 2)
    found = cb.solve(mixed, cb.Restarts(as_method(method), 3), seed=1, evaluations=3000)
    assert found.x == {"count": 4, "size": pytest.approx(0.3, abs=0.01), "fixed": 2}


@pytest.mark.parametrize("method", [None, "l-bfgs-b", "slsqp", "nelder-mead", "cma"])
def test_wide_bounds_and_unlike_scales_around_a_good_start(method):
    def misfit(x):
        return (x[0] / 1e-7 - 3) ** 2 + (x[1] / 1e4 - 2) ** 2 + (x[2] - 1) ** 2

    bounds, start = [(-1e9, 1e9)] * 3, [8e-7, 7e4, 0.5]
    assert (
        cb.minimize(misfit, bounds, initial=start, method=method, seed=1, evaluations=3000).value
        < 1e-6
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cb.Reals(0, 1, log=True), "above zero"),
        (lambda: cb.Product(a=cb.When("b", 1, cb.Bits(1))), "unknown field"),
        (lambda: cb.Product(a=cb.Reals(0, 1), b=cb.When("a", 1, cb.Bits(1))), "one category"),
        (lambda: cb.Product(a=cb.Bits(1), b=cb.When("a", 2, cb.Bits(1))), "not values of a"),
        (
            lambda: cb.Product(a=cb.When("b", 1, cb.Bits(1)), b=cb.When("a", 1, cb.Bits(1))),
            "circle",
        ),
        (lambda: MODEL.encode({"kernel": "poly"}), "keys"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(cb.InputError, match=message):
        make()
