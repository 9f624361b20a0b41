from types import ModuleType

import numpy as np
import pytest

from crossbreed.compiling.frozen import frozen_digest


def module(name, **contents):
    made = ModuleType(name)
    vars(made).update(contents)
    return made


def digest(source, **names):
    exec(source, names)
    return frozen_digest(names["f"])


@pytest.mark.parametrize(
    "source",
    [
        "def f(): return A",
        "def f(): return [A for _ in range(2)]",
        "def f(a=A): return a",
        "f = (lambda a: lambda: a)(A)",
        "def g(): return A + f()\ndef f(): return g()",
        "def f(): return settings.A",
        "def f(): return package.settings.A",
    ],
)
def test_the_digest_changes_with_what_a_function_reads_and_with_nothing_else(source):
    def with_values(a, unread):
        settings = module("package.settings", A=a, B=unread)
        settings.package = package = module("package", settings=settings)
        return digest(source, A=a, B=unread, settings=settings, package=package)

    assert with_values(1, 0) == with_values(1, 9) != with_values(2, 0)


def test_values_that_numba_tells_apart_have_different_digests():
    middle = np.zeros(5000)
    middle[2500] = 1
    arrays = [np.zeros(5000), middle, np.zeros((50, 100)), np.zeros(5000, int)]
    values = [1, 1.0, True, "1", None, (1,), (1, (2, 3)), ((1, 2), 3), *arrays]
    assert len({digest("def f(): return A", A=each) for each in values}) == len(values)


def test_the_digest_changes_with_the_code():
    sources = [f"def f(x): return x {rest}" for rest in ("+ 1", "+ 2", "- 1")]
    assert len(set(map(digest, sources))) == 3
