"""The recipes guided-local-search and iterated-greedy."""

import numpy as np
import pytest

import crossbreed as cb
from tests.framework.methods.constructive.test_partial import makespan
from tests.probes import spent

TIMES = np.random.default_rng(2).integers(1, 99, (12, 4))


def shop(function=makespan, **options):
    return cb.Problem(cb.Permutations(12), function, data=(TIMES,), **options)


@pytest.mark.parametrize(
    ("name", "notation"),
    [
        ("guided-local-search", "LRH(Guided(Descent))"),
        ("iterated-greedy", "LRH(LargeNeighborhoodSearch(Descent))"),
    ],
)
def test_each_is_a_descent_inside_a_trajectory(name, notation):
    assert cb.classify(name).notation == notation


def test_the_penalties_last_through_a_checkpoint(tmp_path):
    options = {"seed": 1, "evaluations": 3000}
    whole = cb.solve(shop(), "guided-local-search", **options)
    options["checkpoint"] = tmp_path / "run"
    cb.solve(shop(), "guided-local-search", observers=[lambda seen: seen.steps == 6], **options)
    resumed = cb.solve(shop(), "guided-local-search", **options)
    assert resumed.history == whole.history and spent(resumed) == spent(whole)


def test_iterated_greedy_inserts_into_partial_orders_only_if_it_may():
    for partial in (True, False):
        lengths = set()

        def watched(order, times, lengths=lengths):
            lengths.add(len(order))
            return makespan(order, times)

        cb.solve(shop(watched, partial=partial), "iterated-greedy", seed=1, evaluations=400)
        assert (min(lengths) < 12) == partial


def test_fitting_the_temperature_leaves_the_budget_to_the_search():
    used = spent(cb.solve(shop(), "iterated-greedy", seed=1, evaluations=2000))
    assert used["Descent"] > 1000
