"""The digests in the files of the first two releases. They must stay as they are.

They pass much by its name, so they serve only to find a file and as labels of settings. What
decides that a stored value is still true is in `fingerprint`.
"""

import functools
import hashlib
import types
from collections.abc import Iterator
from enum import Enum
from typing import Any

import numpy as np

from crossbreed.compiling.frozen import is_compiled, is_own_module, names_in
from crossbreed.compiling.reads import LIBRARIES
from crossbreed.framework.model.access import goals_of
from crossbreed.framework.model.functions import Binding
from crossbreed.framework.model.problem import Problem, data_of
from crossbreed.framework.parts.part import Part

DEEPEST = 6


def digest(*values: Any, code: bool = True) -> str:
    """A digest of numbers, arrays, and the objects that hold them.

    With `code`, a function counts with its body and the data that it refers to; else not at all.
    """
    hasher = hashlib.sha256()
    for piece in _pieces(values, code, DEEPEST):
        hasher.update(piece)
    return hasher.hexdigest()[:20]


def data_digest(problem: Problem) -> str:
    """A digest of a problem's class, space, sense, and public arrays and texts."""
    public = (each for name, each in sorted(vars(problem).items()) if not name.startswith("_"))
    data = [each for each in public if isinstance(each, np.ndarray | str)]
    data += [digest(each) for each in data_of(problem)]
    data += [digest(*goals)] if (goals := goals_of(problem)) else []
    return digest(type(problem).__name__, repr(problem.encoding), problem.maximize, data)


def code_digest(problem: Problem) -> str:
    """A digest of the user's own code in a problem, and of the data that it can reach."""
    if _is_ours(type(problem)):
        return digest([vars(problem)[name] for name in ("_objective", "_constraints", "_repair")])
    return digest(type(problem).evaluate, type(problem).violation, problem)


def _is_ours(thing: Any) -> bool:
    """Crossbreed's own code does not count, so that stored runs outlive an upgrade."""
    return str(thing.__module__).startswith("crossbreed.")


def _pieces(value: Any, code: bool, depth: int) -> Iterator[Any]:
    inner: Any = ()
    if isinstance(value, bool | int | float | complex | str | bytes | np.generic | None):
        yield f"{value!r};".encode()
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield str(value.shape).encode()
        yield np.ascontiguousarray(value).reshape(-1).view(np.uint8)
    elif isinstance(value, list | tuple):
        inner, depth = value, depth + (depth == DEEPEST)
    elif isinstance(value, dict):
        inner = list(value.items())
    elif isinstance(value, Part):
        inner, depth = (type(value).__name__, *value.changed_settings().items()), DEEPEST
    elif isinstance(value, types.CodeType):
        inner = value.co_code, value.co_consts, value.co_names
    elif isinstance(value, types.FunctionType):
        inner = _function_parts(value) if code else ()
    elif isinstance(value, functools.partial):
        inner = value.func, value.args, value.keywords
    elif is_compiled(value):
        inner = [_frozen_digest(value)] if code and not _is_ours(value) else ()
    elif not isinstance(value, types.ModuleType | type | Binding):
        yield type(value).__name__.encode()
        inner = getattr(value, "__dict__", {}).values()
    if depth:
        for item in inner:
            yield from _pieces(item, code, depth - 1)


def _function_parts(function: types.FunctionType) -> list[Any]:
    named = (function.__globals__.get(name) for name in function.__code__.co_names)
    data = [each for each in named if isinstance(each, int | float | np.ndarray)]
    cells = [cell.cell_contents for cell in function.__closure__ or () if cell != types.CellType()]
    return (
        cells if _is_ours(function) else [function.__code__, function.__defaults__, *data, *cells]
    )


def _frozen_digest(function: Any) -> str:
    hasher = hashlib.sha256()
    for piece in _frozen_pieces(function, set()):
        hasher.update(piece)
    return hasher.hexdigest()[:16]


def _frozen_pieces(value: Any, seen: set[int]) -> Iterator[Any]:
    inner: Any = ()
    if is_compiled(value):
        options = dict(value.targetoptions)
        if options.get("boundscheck"):  # `compiled` did not ask for it then
            options["boundscheck"] = None
        inner = value.py_func, tuple(sorted(options.items()))
    elif isinstance(value, types.FunctionType) and id(value) not in seen and not _is_library(value):
        seen.add(id(value))
        inner = value.__code__, value.__defaults__, value.__dict__.get("native"), *_read_by(value)
    elif isinstance(value, types.CodeType):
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
        yield from _frozen_pieces(item, seen)


def _read_by(function: types.FunctionType) -> list[Any]:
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


def _is_library(function: types.FunctionType) -> bool:
    return str(function.__module__).partition(".")[0] in LIBRARIES
