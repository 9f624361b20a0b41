import numpy as np
import pytest
from scipy.optimize import approx_fprime

import crossbreed as cb
from crossbreed.framework.methods.surrogates.gaussian_process import _misfit
from tests.probes import logged

RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("model", "error"),
    [(cb.RadialBasis(), 0.02), (cb.GaussianProcess(0), 0.005), (cb.Forest(), 0.15)],
)
def test_a_model_predicts_points_that_it_has_not_seen(model, error):
    def truth(x):
        return np.column_stack([np.sin(3 * x[:, 0]) + x[:, 1] ** 2, x[:, 0] - x[:, 1]])

    seen, unseen = RNG.random((60, 2)), RNG.uniform(0.1, 0.9, (50, 2))
    assert abs(model.fit(seen, truth(seen), RNG)(unseen) - truth(unseen)).mean() < error


def test_a_gaussian_process_is_hopeful_only_where_it_has_no_data():
    seen = np.linspace(0, 0.4, 8)[:, None]
    plain, hopeful = (cb.GaussianProcess(k).fit(seen, np.sin(20 * seen), RNG) for k in (0, 2))
    lead = (plain(np.array([[0.0], [1.0]])) - hopeful(np.array([[0.0], [1.0]])))[:, 0]
    assert lead[0] < 0.05 and lead[1] > 0.5


def test_the_likelihoods_gradient_is_its_slope():
    logs, given = (
        RNG.normal(size=5) - 1,
        (RNG.normal(size=(12, 3)), RNG.normal(size=12), np.zeros(5)),
    )
    slope = approx_fprime(logs, lambda at: _misfit(at, *given)[0], 1e-6)
    assert _misfit(logs, *given)[1] == pytest.approx(slope, abs=1e-4)


def test_a_small_budget_gets_a_model_that_repeats_no_candidate():
    space = cb.Product(
        rate=cb.Reals(1e-6, 1, log=True), depth=cb.Integers(1, 9), kind=cb.Categories("abc")
    )
    seen = []

    def loss(x):
        seen.append(tuple(x.values()))
        return (np.log10(x["rate"]) + 4) ** 2 + (x["depth"] - 7) ** 2 / 4 + (x["kind"] != "c")

    found = cb.solve(cb.Problem(space, loss), seed=1, evaluations=40)
    assert found.value < 0.01 and len(set(seen)) == 40
    assert str(cb.classify(found.method)).startswith("LRH(Surrogate(")


def test_a_model_learns_the_constraints_too():
    found = cb.minimize(sum, [(-2, 2)] * 2, constraints=lambda x: x @ x - 1, seed=1, evaluations=50)
    assert found.feasible and found.value == pytest.approx(-np.sqrt(2), abs=0.02)


def test_screening_evaluates_its_share_of_a_batch_and_gains_by_it():
    def run(method, **budget):
        return cb.solve(logged(cb.Reals(-5, 5, 4), lambda x: x @ x), method, seed=1, **budget)

    plain = cb.DifferentialEvolution(20)
    assert run(cb.Screened(plain), stop=cb.Steps(3)).evaluations == 20 + 3 * 5
    assert run(cb.Screened(plain), evaluations=200).value < run(plain, evaluations=200).value / 5


@pytest.mark.parametrize("seed", range(2))
def test_few_combinations_of_categories_are_each_tried(seed):
    space = cb.Product(a=cb.Categories("pqrs"), b=cb.Categories("xyz"), rate=cb.Reals(0, 1))
    problem = cb.Problem(space, lambda x: "pqrs".index(x["a"]) + x["rate"] ** 2)
    tried = cb.solve(problem, seed=seed, evaluations=30, log=True).to_frame()
    assert len(set(zip(tried.a, tried.b, strict=True))) == 12
