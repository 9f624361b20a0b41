"""What a function reads beside its arguments, and whose code it is."""

import dis
import importlib
import importlib.util
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import PurePath
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

LIBRARIES = ("numpy", "numba", "math", "cmath", "scipy")
"""Those whose functions Numba has its own code for."""
_LOADS = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF", "LOAD_CLASSDEREF")
_NOTES = {"_abc_impl", "_value2member_map_", "_inverted_", "__annotate_func__", "__annotate__"}
_BY_COMPUTED_NAME = {"globals", "eval", "exec"}


class Read(NamedTuple):
    """A variable that some code reads."""

    module: str | None
    """None for a variable of a closure, or of the environment."""
    name: str
    value: Any


def is_ours(module: object) -> bool:
    """Whether a module of this name is Crossbreed's."""
    return str(module).partition(".")[0] == "crossbreed"


def is_installed(module: object) -> bool:
    """Whether a module of this name came with Python or with an installed package."""
    top = str(module).partition(".")[0]
    file = getattr(sys.modules.get(top), "__file__", None)
    file = file or getattr(sys.modules.get(str(module)), "__file__", None)
    if top in LIBRARIES or top == "__main__":
        return top in LIBRARIES
    return _lies_in_library(file) if file else top in sys.stdlib_module_names


@cache
def _lies_in_library(file: str) -> bool:
    path = PurePath(file)
    standard = path.is_relative_to(PurePath(os.__file__).parent)
    return standard or not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def contents(namespace: Any) -> list[tuple[str, Any]]:
    """A module's or a class's entries by name, without Python's own notes."""
    entries = sorted(dict(namespace).items(), key=lambda entry: entry[0])
    return [
        (name, value)
        for name, value in entries
        if name not in _NOTES
        and (callable(value) or isinstance(value, classmethod) or name[-2:] != "__")
    ]


def read_by(function: FunctionType) -> Iterator[Read]:
    """Its globals and closure variables. ``package.module.name`` is followed to its end."""
    code, known = function.__code__, function.__globals__
    cells = zip(code.co_freevars, function.__closure__ or (), strict=True)
    closure = {name: cell.cell_contents for name, cell in cells if cell != CellType()}
    chains, imports, texts = _scan(code)
    for first, *attributes in chains:
        if first in _BY_COMPUTED_NAME and first not in known:
            yield from (Read(known.get("__name__"), *each) for each in contents(known))
        elif first in closure:
            yield _followed(Read(None, first, closure[first]), attributes)
        elif first in known:
            yield _followed(Read(known.get("__name__"), first, known[first]), attributes)
    if any({"environ", "getenv"} & set(chain) for chain in chains):
        yield from (Read(None, text, os.environ[text]) for text in texts if text in os.environ)
    for name, members in imports:
        for module in _imported(name, members, known.get("__package__")):
            yield Read(None, module.__name__, module)


def _followed(read: Read, attributes: list[str]) -> Read:
    for name in attributes:
        if not isinstance(read.value, ModuleType) or name not in vars(read.value):
            break
        read = Read(read.value.__name__, name, vars(read.value)[name])
    return read


def _imported(name: str, members: tuple[str, ...], package: str | None) -> list[ModuleType]:
    """The user's modules that an import inside a function brings in."""
    with suppress(Exception):  # then the function cannot import it either
        name = importlib.util.resolve_name(name, package)
        top = name.partition(".")[0]
        if top in sys.modules:
            foreign = is_ours(top) or is_installed(top)
        else:
            origin = getattr(importlib.util.find_spec(top), "origin", None)
            foreign = origin in ("built-in", "frozen") or _lies_in_library(origin or "")
        if not foreign:
            importlib.__import__(name, fromlist=members)
            return [sys.modules[name]]
    return []


@lru_cache(4096)
def _scan(code: CodeType) -> tuple[list[list[str]], list[Any], list[str]]:
    """The dotted names that some code loads, what it imports, and its texts; inner code too."""
    chains: list[list[str]] = []
    imports: list[Any] = []
    texts = [each for each in code.co_consts if isinstance(each, str) and each.isidentifier()]
    steps = [each for each in dis.get_instructions(code) if each.opname != "EXTENDED_ARG"]
    chain: list[str] = []
    for place, step in enumerate(steps):
        if step.opname in _LOADS:
            chains.append(chain := [step.argval])
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            chain.append(step.argval)
        else:
            chain = []
        if step.opname == "IMPORT_NAME":
            level, members = (each.argval for each in steps[place - 2 : place])
            imports.append(("." * level + step.argval, members or ()))
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            more = _scan(inner)
            chains, imports, texts = chains + more[0], imports + more[1], texts + more[2]
    return [list(each) for each in dict.fromkeys(map(tuple, chains))], imports, texts
