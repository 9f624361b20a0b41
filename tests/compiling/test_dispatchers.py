"""Numba freezes globals into machine code, and keeps that code in memory and on disk."""

import importlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import crossbreed as cb

FILES = {
    "rates": """
import os, numba
RATE = float(os.environ["RATE"])

@numba.njit
def taxed(x, at):
    return RATE * x[at]
""",
    "model": """
import crossbreed as cb, rates

@cb.compiled
def price(x):
    return rates.taxed(x, 0)

@cb.compiled
def beyond(x):
    return rates.taxed(x, 1)

@cb.compiled
def steady(x):
    return x + 1
""",
}


def value_of(function):
    return cb.solve(cb.Problem(cb.Integers(1, 1), function), "random", evaluations=1).value


@pytest.fixture
def model(tmp_path, monkeypatch):
    """A module whose functions call one in another module, which reads a global there."""
    for name, text in FILES.items():
        (tmp_path / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("RATE", "2")
    yield importlib.import_module("model")
    for name in FILES:
        del sys.modules[name]


def test_a_global_of_another_module_is_seen_to_change_here_and_in_a_new_process(model, monkeypatch):
    assert (model.price(np.ones(1)), model.steady(1), value_of(model.price)) == (2, 2, 2)
    model.rates.RATE = 3.0
    assert value_of(model.price) == 3

    monkeypatch.setenv("RATE", "5")
    code = (
        "import numpy as np; from model import *;"
        "print(price(np.ones(1)), steady(1), sum(steady.stats.cache_hits.values()))"
    )
    folder = Path(model.__file__).parent
    found = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert found.stdout.split() == ["5.0", "2", "1"], found.stderr


def test_indices_are_checked_in_a_function_of_another_module(model):
    with pytest.raises(cb.InputError, match=r"out of range at line 7 of rates\.py"):
        value_of(model.beyond)


def test_an_array_that_was_altered_is_seen_by_the_next_run_of_the_same_problem():
    weights = np.array([2.0])
    problem = cb.Problem(cb.Integers(1, 1), cb.compiled(lambda x: weights[0] * x[0]))
    assert cb.solve(problem, "random", evaluations=1).value == 2
    weights[0] = 7
    assert cb.solve(problem, "random", evaluations=1).value == 7
