"""A digest of all that Numba freezes into a function's machine code.

That is the function's own code, the globals and closure variables that it reads, and the same for
each function that it calls. Numba's disk cache looks only at the function's own file.
"""

import hashlib
from collections.abc import Iterator
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = ("numpy", "numba", "math", "cmath", "scipy")


def is_compiled(function: object) -> bool:
    """Whether this is a Numba function, which other Numba functions can call."""
    options = getattr(function, "targetoptions", None)
    return hasattr(function, "py_func") and options is not None and not options.get("forceobj")


def frozen_digest(function: Any) -> str:
    hasher = hashlib.sha256()
    for piece in _pieces(function, set()):
        hasher.update(piece)
    return hasher.hexdigest()[:16]


def names_in(code: CodeType) -> list[str]:
    """The global and attribute names that some code reads, its inner functions included."""
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return [*code.co_names, *(name for each in inner for name in names_in(each))]


def _pieces(value: Any, seen: set[int]) -> Iterator[Any]:
    inner: Any = ()
    if is_compiled(value):
        inner = value.py_func, tuple(sorted(value.targetoptions.items()))
    elif isinstance(value, FunctionType) and id(value) not in seen and not _is_library(value):
        seen.add(id(value))
        inner = value.__code__, value.__defaults__, value.__dict__.get("native"), *_read_by(value)
    elif isinstance(value, CodeType):
        inner = value.co_code, value.co_names, value.co_consts
    elif isinstance(value, tuple):
        inner = value
        yield f"({len(value)}:".encode()
    elif isinstance(value, set | frozenset):
        inner = sorted(map(repr, value))
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield f"{value.dtype}{value.shape}".encode()
        yield np.ascontiguousarray(value).reshape(-1).view(np.uint8)
    elif isinstance(value, int | float | complex | str | bytes | np.generic | np.dtype | Enum):
        yield f"{value!r};".encode()
    else:
        yield str(getattr(value, "__name__", type(value).__name__)).encode()
    for item in inner:
        yield from _pieces(item, seen)


def _read_by(function: FunctionType) -> list[Any]:
    names, known = names_in(function.__code__), function.__globals__
    values = [known[name] for name in names if name in known]
    for cell in function.__closure__ or ():
        if cell != type(cell)():
            values.append(cell.cell_contents)
    opened = set()
    for each in values:  # the list grows, so that ``package.module.name`` is followed to its end
        if is_own_module(each) and each not in opened:
            opened.add(each)
            values += [vars(each)[name] for name in names if name in vars(each)]
    return values


def is_own_module(value: object) -> bool:
    """Whether this is a module whose contents a user may change."""
    return isinstance(value, ModuleType) and not _is_library(value)


def _is_library(item: FunctionType | ModuleType) -> bool:
    name = item.__name__ if isinstance(item, ModuleType) else item.__module__
    return str(name).partition(".")[0] in _LIBRARIES
