"""Each source makes a value `v` from a number K. Its digest must follow K, and nothing else."""

import ctypes
import os
import sqlite3
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from crossbreed.compiling.disk_cache import disk_cache
from crossbreed.compiling.dispatchers import compiled
from crossbreed.compiling.frozen import Frozen, frozen_digest
from crossbreed.compiling.identity import Identity

HEAD = """
import collections, dataclasses, datetime, enum, fractions, functools, operator, re, types
import numba, numba.extending, numpy as np, pandas as pd, scipy.sparse
"""
SOURCES = [
    "v = pd.DataFrame({'a': [1, K], 'b': ['x', 'y']})",
    "v = pd.DataFrame({f'a{K}': [1, 2]})",
    "v = pd.Series([1, 2], [0, K])",
    "v = pd.Series(['a', f'b{K}'], dtype='category')",
    "v = pd.MultiIndex.from_tuples([(1, 2), (3, K)])",
    "v = scipy.sparse.csr_array(([1.0], ([0], [K])), (9, 9))",
    "v = {'a', 'b', ('c', K), frozenset('de')}",
    "v = collections.defaultdict(list, a=[K])",
    "v = {K: 0}.keys()",
    "import scipy.spatial; v = scipy.spatial.KDTree(K * np.eye(40))",
    "v = collections.deque([K])",
    "v = np.array([{1: K}, None])",
    "v = np.array([(1, K)], np.dtype('i1, f8', align=True))",
    "v = np.ma.masked_equal([1, 2, 3], K)",
    "v = np.zeros(2, ['i8', 'f8'][K - 1])",
    "v = np.datetime64(K, 'D'), datetime.date(2000, 1, 1), re.compile('a')",
    "v = fractions.Fraction(1, K)",
    "v = operator.itemgetter(K)",
    "v = K\nfor _ in range(5000): v = [v]",
    "v = [K]; v.append(v)",
    "v = dataclasses.make_dataclass('A', ['a'], slots=True)(K)",
    "v = dataclasses.make_dataclass('A', [], namespace={'f': lambda self: K})()",
    "v = collections.namedtuple('A', 'a')(K)",
    "class v(enum.IntEnum): A = K",
    "class E(enum.Enum): A = (K, 0)\nv = E.A",
    "class A:\n def f(self): return K\nclass B(A): pass\nv = B()",
    "class A:\n @property\n def f(self): return K\nv = A()",
    "class A:\n @classmethod\n def f(cls): return K\nv = A.f",
    "class A:\n def __getstate__(self): return {}\nv = A(); v.a = K",
    "v = {1: K}.get",
    "v = functools.partial(max, key=lambda x: K)",
    "v = functools.cache(lambda: K)",
    "v = np.vectorize(lambda x: K)",
    "v = functools.wraps(np.sum)(lambda x: K)",
    "def v(*, a=K): return a",
    "def v(): return globals()['K']",
    "m = types.ModuleType('m'); m.a = K\ndef v(): return getattr(m, 'a')",
    "import os; os.environ['RATE_'] = str(K)\ndef v(): return os.environ['RATE_']",
    "v = numba.vectorize(lambda x: x + K)",
    "v = numba.guvectorize('(n)->(n)')(lambda x, out: K)",
    "v = numba.njit(['i8(i8)', 'f8(f8)'][K - 1])(lambda x: x)",
    "v = numba.njit(locals={'y': [numba.int8, numba.int64][K - 1]})(lambda x: x)",
    "v = numba.cfunc('f8(f8)')(lambda x: x + K)",
    "@numba.experimental.jitclass([])\nclass v:\n def __init__(self): pass\n def f(self): return K",
    "def v(x): pass\nnumba.extending.overload(v)(lambda x: lambda x: K)",
    "v = numba.extending.register_jitable(lambda x: K)",
]


def digest(source, k):
    names = {"K": k, "__name__": "model"}
    exec(HEAD + source, names)
    return Identity(names["v"]).known


@pytest.mark.parametrize("source", SOURCES)
def test_the_digest_follows_the_contents(source, monkeypatch):
    monkeypatch.setenv("RATE_", "")
    first, again, other = (digest(source, k) for k in (1, 1, 2))
    assert None not in (first, other) and first == again != other


@pytest.mark.thorough
def test_the_digest_is_the_same_in_another_process(monkeypatch):
    monkeypatch.setenv("RATE_", "")
    code = "from tests.compiling.test_identity import *; print(*(digest(s, 1) for s in SOURCES))"
    there = subprocess.check_output(
        [sys.executable, "-c", code],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"PYTHONHASHSEED": "7"},
        text=True,
    )
    here = [digest(each, 1) for each in SOURCES]
    assert dict(zip(SOURCES, there.split(), strict=True)) == dict(zip(SOURCES, here, strict=True))


def test_a_global_that_shares_its_name_with_an_attribute_does_not_count():
    assert digest("def v(x): return x.K", 1) == digest("def v(x): return x.K", 2)


def test_what_is_not_understood_has_no_digest():
    connection = sqlite3.connect(":memory:")
    for thing in (connection, (each for each in "ab"), ctypes.pointer(ctypes.c_int())):
        assert Identity({"deep": [lambda thing=thing: thing]}).known is None
    connection.close()
    one, other = ((each for each in "ab") for _ in range(2))
    assert frozen_digest(one) == frozen_digest(one) != frozen_digest(other)


def test_code_that_numba_may_link_from_earlier_is_not_kept():
    helper = numba.vectorize(lambda x: x + 1)
    assert Frozen(lambda x: helper(x)).borrows and not Frozen(lambda x: np.sin(x)).borrows


@pytest.fixture
def maker(tmp_path, monkeypatch):
    """Compiles a file's function anew, with a global as given, and says if the disk had it."""
    (file := tmp_path / "kept.py").write_text("def f(x):\n    return x + K\n")

    def run(k):
        names = {"K": k, "__name__": __name__}
        exec(compile(file.read_text(), file, "exec"), names)
        function = compiled(names["f"])
        assert isinstance(function._cache, disk_cache())
        return function(0), bool(function.stats.cache_hits)

    return run


def test_a_write_that_failed_leaves_no_old_code_behind(maker, tmp_path, monkeypatch):
    assert [maker(1), maker(1)] == [(1, False), (1, True)]
    with (tmp_path / "kept.py").open("a") as file:
        file.write("# edited, so that the index begins anew\n")
    with monkeypatch.context() as full:
        full.setattr(numba.core.caching.IndexDataCacheFile, "_save_data", lambda *_: 1 / 0)
        assert maker(2) == (2, False)
    assert [maker(2), maker(2)] == [(2, False), (2, True)]


def test_numbas_settings_are_part_of_the_key(maker, monkeypatch):
    maker(1)
    monkeypatch.setattr(numba.core.config, "BOUNDSCHECK", 0)
    assert maker(1) == (1, False)
