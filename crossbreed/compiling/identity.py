"""A digest of a value and of all that it leads to, which is the same from process to process.

Data counts by its contents. A function counts with its code, the variables that it reads and the
functions that it calls; a class, with its methods. What a library offers under a name counts by
that name. Any other object counts as what it would be pickled as, and if it cannot be, it is
*unknown*: then the digest is no proof that two things are the same.
"""

import copyreg
import functools
import hashlib
import logging
import marshal
import random
import sys
import threading
from collections.abc import Generator
from enum import Enum
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np

from crossbreed.compiling.numba_objects import overloads_of, sources_of
from crossbreed.compiling.reads import LIBRARIES, Read, contents, is_installed, is_ours, read_by
from crossbreed.optional import is_instance

_ATOMS = {type(None), bool, int, float, complex, str, bytes, type(...)}
_NO_DATA = (
    *(np.random.Generator, np.random.RandomState, random.Random),  # each draw is as good as another
    *(type(threading.Lock()), type(threading.RLock()), logging.Logger),
)
_CACHED: Any = type(functools.lru_cache(len))
_MOST_OBJECTS = 3_000_000


class Identity:
    """The digest of some values, and what was met on the way.

    Crossbreed's own code counts by its name, so that stored runs outlive an upgrade.

    Attributes:
        unknown: The objects that were not understood. Only their types are in the `digest`.
        reads: The variables of modules that the code reads.
        classes: The user's classes.
        functions: The user's functions.
    """

    def __init__(self, *values: Any) -> None:
        self.unknown: list[Any] = []
        self.reads: list[Read] = []
        self.classes: list[type] = []
        self.functions: list[FunctionType] = []
        self._done: dict[int, tuple[bytes, Any]] = {}  # each value is kept, to keep its id
        self.digest = self._walk(values).hex()[:20]

    @property
    def known(self) -> str | None:
        """The digest, if everything was understood."""
        return None if self.unknown else self.digest

    def goes_by_name(self, module: object) -> bool:
        """Whether the code in this module is taken on trust."""
        return is_ours(module) or is_installed(module)

    def _walk(self, root: Any) -> bytes:
        """Depth first, on a stack of its own, since data may be nested deeply."""
        stack, answer = [self._hashed(root, 0)], None
        while stack:
            try:
                inner = stack[-1].send(answer)  # type: ignore[arg-type]
            except StopIteration as end:
                stack.pop()
                answer = end.value
            else:
                stack.append(self._hashed(inner, len(stack)))
                answer = None
        return answer or b""

    def _hashed(self, value: Any, depth: int) -> Generator[Any, bytes, bytes]:
        """Yields what the value is made of, and is sent the hash of each."""
        if id(value) in self._done:
            return self._done[id(value)][0]
        self._done[id(value)] = b"<circle %d>" % depth, value
        try:
            parts = self.parts(value) if len(self._done) < _MOST_OBJECTS else None
        except Exception:  # an object may refuse in any way to be taken apart
            parts = None
        if parts is None:
            self.unknown.append(value)
            parts = ["unknown", type(value).__qualname__]
        pieces = []
        for part in parts:
            if type(part) in _ATOMS:
                pieces.append(marshal.dumps(part, 2))
            else:
                pieces.append(b"#" + (yield part))
        if type(value) in (set, frozenset):
            pieces.sort()
        self._done[id(value)] = hashlib.sha256(b"".join(pieces)).digest(), value
        return self._done[id(value)][0]

    def parts(self, value: Any) -> list[Any] | None:
        """A label, and what the value is made of; or None if it is unknown."""
        kind = type(value)
        if kind in (tuple, list, set, frozenset):
            return [kind.__name__, *value]
        if kind.__name__ in ("dict_keys", "dict_values", "dict_items"):
            return [kind.__name__, *value]
        if kind in (dict, MappingProxyType):
            return ["dict", *value, *value.values()]
        if kind is np.ndarray or kind is np.memmap or isinstance(value, np.generic):
            return [kind.__name__, *self.array(np.asarray(value))]
        if (sources := sources_of(value)) is not None:
            return ["numba", *sources]
        if kind is CodeType:
            return code_parts(value)
        if kind is FunctionType:
            return [*self._function(value), *overloads_of(value)]
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, ModuleType):
            if self.goes_by_name(value.__name__):
                return _named(value.__name__, "")
            entries = [Read(value.__name__, *each) for each in contents(vars(value))]
            return ["module", *self._noted(entries)]
        return _wrapped(value) or _table(value) or self.instance(value)

    def array(self, array: np.ndarray[Any, Any]) -> list[Any]:
        """An array's type, shape and contents."""
        if array.dtype.names:  # the padding between fields holds anything
            return [str(array.dtype), *(array[name] for name in array.dtype.names)]
        if array.dtype.hasobject:
            return [array.shape, *array.flat]
        flat = np.ascontiguousarray(array).reshape(-1).view(np.uint8)
        return [array.dtype.str, array.shape, hashlib.sha256(flat.data).digest()]

    def _function(self, function: FunctionType) -> list[Any]:
        home = function.__globals__.get("__name__")  # `functools.wraps` alters `__module__`
        if self.goes_by_name(home):
            if _is_found_as(function, function.__module__, function.__qualname__) and (
                self.goes_by_name(function.__module__)
            ):
                return _named(function.__module__, function.__qualname__)
            cells = [cell.cell_contents for cell in function.__closure__ or ()]
            return [*_named(home, function.__code__.co_qualname), function.__defaults__, *cells]
        self.functions.append(function)
        code, defaults = function.__code__, (function.__defaults__, function.__kwdefaults__)
        methods = [each for name in code.co_names for each in overloads_of(name)]
        reads = self._noted(list(read_by(function)))
        return ["function", code, *defaults, contents(vars(function)), *reads, *methods]

    def _noted(self, reads: list[Read]) -> list[Any]:
        self.reads += reads
        return [each for read in reads for each in read[1:]]

    def _class(self, kind: type) -> list[Any]:
        if self.goes_by_name(kind.__module__) and _is_librarys_own(kind):
            return _named(kind.__module__, kind.__qualname__)
        self.classes.append(kind)
        entries = [each for entry in contents(vars(kind)) for each in entry]
        members = dict(kind.__members__) if issubclass(kind, Enum) else None
        return ["class", kind.__name__, kind.__bases__, members, *entries]

    def instance(self, value: Any) -> list[Any] | None:
        """What an object of any other kind is made of."""
        kind = type(value)
        if isinstance(value, _NO_DATA) or any(value is each for each in (sys.stdout, sys.stderr)):
            return ["tool", kind.__name__]
        if isinstance(value, Enum):
            return ["member", kind, value.name, value.value, contents(vars(value))]
        if isinstance(value, np.ufunc):
            homes = (sys.modules.get(name) for name in ("numpy", "scipy.special"))
            known = any(getattr(home, value.__name__, None) is value for home in homes)
            return ["ufunc", value.__name__, *overloads_of(value)] if known else None
        if kind.__name__ == "_Environ":  # `read_by` gives the variables that the code names
            return ["environment"]
        reduce = copyreg.dispatch_table.get(kind)
        recipe = reduce(value) if reduce else value.__reduce_ex__(4)
        if isinstance(recipe, str):
            home = getattr(value, "__module__", None) or kind.__module__
            return [*_named(home, recipe), *overloads_of(value)] if is_installed(home) else None
        maker, arguments, state, items, entries = (*recipe, None, None, None)[:5]
        if not self.goes_by_name(kind.__module__) and hasattr(value, "__dict__"):
            state = (None if state is vars(value) else state), sorted(vars(value).items())
        elif isinstance(state, dict):
            lazy = functools.cached_property
            state = {k: v for k, v in state.items() if not isinstance(getattr(kind, k, 0), lazy)}
        if isinstance(value, set | frozenset):
            arguments = frozenset(value)
        return ["object", kind, maker, arguments, state, list(items or ()), list(entries or ())]


def code_parts(code: CodeType) -> list[Any]:
    """What some code does, without where it was written."""
    counts = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags & 15
    names = code.co_names, code.co_varnames, code.co_freevars
    return ["code", code.co_code, code.co_exceptiontable, *counts, *names, *code.co_consts]


def _named(module: object, name: str) -> list[Any]:
    """Of a package that is not among our own needs, another version may compute otherwise."""
    top = str(module).partition(".")[0]
    steady = is_ours(top) or top in (*LIBRARIES, "pandas") or top in sys.stdlib_module_names
    if steady:
        return ["name", top if is_ours(top) else str(module), name]
    version = getattr(sys.modules.get(top), "__dict__", {}).get("__version__")
    return ["name", str(module), name, str(version), _source(str(module))]


@functools.cache
def _source(module: str) -> bytes:
    file = Path(getattr(sys.modules.get(module), "__file__", None) or "")
    return hashlib.sha256(file.read_bytes()).digest() if file.suffix == ".py" else b""


def _is_found_as(value: Any, module: str, qualname: str) -> bool:
    found: Any = sys.modules.get(module)
    for name in qualname.split("."):
        found = getattr(found, name, None)
    return found is value


def _is_librarys_own(kind: type) -> bool:
    """A class that ``type`` or ``make_dataclass`` made for the user may name a library as home."""
    made = kind.__flags__ & (1 << 9) and kind.__module__ in ("types", "abc", "builtins", "enum")
    return not made or _is_found_as(kind, kind.__module__, kind.__qualname__)


def _wrapped(value: Any) -> list[Any] | None:
    """The functions inside a method, a property or a cache."""
    if isinstance(value, MethodType):
        return ["method", value.__func__, value.__self__]
    if isinstance(value, staticmethod | classmethod):
        return [type(value).__name__, value.__func__]
    if isinstance(value, property):
        return ["property", value.fget, value.fset]
    if isinstance(value, functools.cached_property):
        return ["property", value.func]
    return ["cached", value.__wrapped__] if isinstance(value, _CACHED) else None


def _table(value: Any) -> list[Any] | None:
    """Tables and sparse matrices rearrange themselves as they are used."""
    if is_instance(value, "pandas", "DataFrame"):
        columns = (value.iloc[:, place] for place in range(value.shape[1]))
        return [
            "frame",
            type(value),
            value.columns,
            value.index,
            *map(_column, columns),
            value.attrs,
        ]
    if is_instance(value, "pandas", "Series"):
        return ["series", type(value), value.name, value.index, _column(value), value.attrs]
    if is_instance(value, "pandas", "Index"):
        return ["index", list(value.names), _column(value)]
    if is_instance(value, "scipy.sparse", "spmatrix", "sparray"):
        entries = value.tocoo(copy=True)
        entries.sum_duplicates()
        return ["sparse", type(value), value.shape, *entries.coords, entries.data]
    if is_instance(value, "scipy.spatial", "cKDTree"):  # its pickle has bytes of padding
        return ["tree", type(value), value.data, value.boxsize]
    return None


def _column(column: Any) -> list[Any]:
    return [str(column.dtype), getattr(column.dtype, "categories", None), column.to_numpy()]
