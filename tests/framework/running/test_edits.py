"""One thing in a problem is edited. Nothing that was kept may give a value of the old problem."""

import importlib
import sys
import uuid
from contextlib import suppress

import numpy as np
import pytest

import crossbreed as cb

HEAD = """
import dataclasses, enum, functools, numba, numpy as np, pandas as pd, scipy.sparse
import crossbreed as cb
import {helpers} as helpers
data = ()
"""
HELPERS = """
import enum, numba
RATE = {0}
class Level(enum.IntEnum):
    HIGH = {0}
class Tariff:
    rate = {0}
    def price(self): return self.rate
def plain(): return {0}
@numba.njit
def jitted(): return RATE
@numba.vectorize
def spread(v): return v * 0 + {0}
"""
# What is defined, with # for the number that is edited; and how a function reads it.
NUMBA_TAKES = [
    ("K = #", "K"),
    ("K = np.array([0, #])", "K[1]"),
    ("K = (0, (1, #))", "K[1][1]"),
    ("data = (np.array([#]),)", "data[0][0]"),
    ("class E(enum.Enum): A = #", "E.A.value"),
    ("h = numba.njit('f8()')(lambda: #)", "h()"),
    ("", "helpers.RATE"),
    ("", "helpers.Level.HIGH.value"),
    ("", "helpers.jitted()"),
    ("", "helpers.spread(x)[0]"),
]
PYTHON_TAKES = [
    ("data = (pd.DataFrame({'w': [0, #]}),)", "data[0].w[1]"),
    ("data = (scipy.sparse.csr_array([[0, #]]),)", "data[0].data[0]"),
    ("data = ({#},)", "max(data[0])"),
    ("data = (np.array([{'a': [[[[[[[#]]]]]]]}]),)", "np.sum(data[0][0]['a'])"),
    ("K = pd.Series({'a': #})", "K['a']"),
    ("K = {'a': [#]}", "K['a'][0]"),
    ("K = dataclasses.make_dataclass('K', ['a'])(#)", "K.a"),
    ("class A:\n    def f(self): return #\nh = A().f", "h()"),
    ("h = functools.partial(max, 0, #)", "h()"),
    ("h = functools.cache(lambda: #)", "h()"),
    ("", "helpers.plain()"),
    ("", "helpers.Tariff().price()"),
]
# Where the number K is read: the functions, and the arguments of `Problem`.
ROLES = {
    "objective": ("@jit\ndef f(x, *data): return K * (1.0 + x.sum())", "f"),
    "term": ("@jit\ndef f(x, t, *data): return K * (1.0 + x[t])", "cb.SumOfTerms(f, np.c_[:6])"),
    "constraint": (
        "@jit\ndef f(x, *data): return 1.0 + x.sum()\n"
        "@jit\ndef g(x, *data): return 3 * K - x.sum()",
        "f, constraints=g",
    ),
}


class Model:
    """Two modules of a user's, which are written, edited and imported anew as in a notebook."""

    def __init__(self, folder, holder, role, jit):
        self.folder, self.role, self.name = folder, role, f"model_{uuid.uuid4().hex}"
        (defined, read), (functions, arguments) = holder, ROLES[role]
        functions = functions.replace("K", read).replace("@jit\n", "@cb.compiled\n" * jit)
        self.text = "\n".join([HEAD.format(helpers=f"{self.name}_helpers"), defined, functions])
        self.text += f"\nproblem = cb.Problem(cb.Integers(0, 9, 6), {arguments}, data=data)\n"

    def problem(self, k):
        for name, text in {
            f"{self.name}_helpers": HELPERS.format(k),
            self.name: self.text.replace("#", str(k)),
        }.items():
            file = self.folder / f"{name}.py"
            if not file.exists() or file.read_text() != text:
                file.write_text(text)
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module(self.name).problem

    def check(self, result, k):
        total = result.x.sum()
        if self.role == "constraint":
            assert (result.value, result.violation) == (1 + total, max(3 * k - total, 0))
        else:
            assert result.value == k * (total + (6 if self.role == "term" else 1))


def through_the_cache(model, k):
    model.check(cb.solve(model.problem(k), "ga", seed=1, evaluations=300), k)


def through_workers(model, k):
    model.check(cb.solve(model.problem(k), "ga", seed=1, evaluations=100, workers=2), k)


def through_a_timeout(model, k):
    model.check(cb.solve(model.problem(k), "ga", seed=1, evaluations=30, timeout=600), k)


def through_a_checkpoint(model, k):
    file = model.folder / "run"
    edited = file.exists()
    with suppress(*[cb.InputError] * edited):
        for evaluations in (600 + 300 * edited, 700 + 300 * edited):
            call = {"seed": 1, "evaluations": evaluations, "checkpoint": file}
            model.check(cb.solve(model.problem(k), "ga", **call), k)


def through_a_study(model, k):
    def runs(folder):
        study = cb.Study({"ga": "ga"}, {"p": model.problem(k)}, [1], evaluations=300)
        return [(run.value, run.feasible, run.seconds) for run in study.run(folder).runs]

    first = runs(model.folder / "study")
    assert first[0][:2] == runs(None)[0][:2]
    kept = sorted((model.folder / "study" / "runs").iterdir())
    assert runs(model.folder / "study") == first
    assert sorted((model.folder / "study" / "runs").iterdir()) == kept


WAYS = [
    through_a_checkpoint,
    through_a_study,
    through_workers,
    through_a_timeout,
    through_the_cache,
]


@pytest.mark.parametrize(
    "seed", [pytest.param(n, marks=[pytest.mark.thorough] * (n >= 10)) for n in range(100)]
)
def test_an_edit_never_gives_a_value_that_the_function_does_not(seed, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # Python would miss so quick an edit
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    rng, way = np.random.default_rng(seed), WAYS[seed % len(WAYS)]
    jit = way is through_the_cache or (seed >= 10 and rng.random() < 0.25)
    holders = NUMBA_TAKES if jit else NUMBA_TAKES + PYTHON_TAKES
    model = Model(tmp_path, holders[rng.integers(len(holders))], rng.choice(list(ROLES)), jit)
    for k in rng.choice(np.arange(1, 10), 2, replace=False).tolist():
        way(model, k)
