"""The defaults for many reals hold no matrix of the variables, nor all that they evaluated."""

import tracemalloc

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.methods import noise

SIZE = 4000
KINDS = {
    "plain": {},
    "constrained": {"constraints": lambda x: 1 - x.sum()},
    "noisy": {"noisy": True},
    "front": {"objectives": 2, "constraints": lambda x: 1 - x.sum()},
}


@pytest.mark.parametrize("kind", KINDS)
def test_memory_is_linear(kind):
    def solve(size):
        objective = (lambda x: (x @ x, x[0])) if kind == "front" else lambda x: x @ x
        problem = cb.Problem(cb.Reals(-1e5, 1e5, size), objective, **KINDS[kind])
        cb.solve(problem, initial=np.zeros(size), seed=1, evaluations=200)

    solve(501)  # for the imports
    tracemalloc.start()
    try:
        solve(SIZE)
        assert tracemalloc.get_traced_memory()[1] < 8 * SIZE**2 / 2
    finally:
        tracemalloc.stop()


def test_a_few_gradients_settle_a_constrained_sphere():
    problem = cb.Problem(cb.Reals(-5, 5, 600), lambda x: x @ x, constraints=lambda x: 600 - x.sum())
    found = cb.solve(problem, seed=1, evaluations=4000)
    assert found.feasible and found.value == pytest.approx(600)


def test_under_noise_old_evaluations_are_forgotten_unless_they_are_logged(monkeypatch):
    monkeypatch.setattr(noise, "_MOST_ENTRIES", 200)
    problem, options = cb.Problem(cb.Reals(0, 1, 5), np.sum, noisy=True), {"evaluations": 1000}
    found = cb.solve(problem, "ga", seed=1, **options)
    assert len(found._archive.x) < 150
    assert found.samples >= 100 and found.value == pytest.approx(found.x.sum())
    assert len(cb.solve(problem, "ga", seed=1, log=True, **options).to_frame()) > 990
