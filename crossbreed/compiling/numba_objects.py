"""What Numba's objects are made from, for `identity`."""

import inspect
import sys
from functools import lru_cache
from typing import Any

from crossbreed.compiling.reads import is_installed


def is_compiled(function: object) -> bool:
    """Whether this is a Numba function, which other Numba functions can call."""
    options = getattr(function, "targetoptions", None)
    return hasattr(function, "py_func") and options is not None and not options.get("forceobj")


def sources_of(value: Any) -> list[Any] | None:
    """The Python functions, options and declared types behind one of Numba's objects."""
    if not type(value).__module__.startswith("numba."):
        return None
    numba, kind = sys.modules["numba"], type(value).__name__
    if isinstance(value, numba.core.dispatcher.Dispatcher):
        declared = [] if value._can_compile else value.nopython_signatures
        return [value.py_func, sorted(value.targetoptions.items()), value.locals, declared]
    if isinstance(value, numba.types.Type | numba.core.typing.Signature):
        return [str(value)]
    if isinstance(value, numba.typed.List | numba.typed.Dict):
        return [list(value.items() if isinstance(value, numba.typed.Dict) else value)]
    if kind == "DUFunc":
        made, declared = value._dispatcher, value.types if value._frozen else []
        return [made.py_func, sorted(made.targetoptions.items()), declared, value.identity]
    if kind == "GUFunc":
        made, declared = value.gufunc_builder, value.types if value._frozen else []
        return [made.py_func, sorted(made.targetoptions.items()), declared, made.signature]
    if kind == "CFunc":
        return [value._pyfunc, value._sig]
    if kind == "_Intrinsic":
        return [value._defn]
    if kind == "JitClassType":
        return _jitclass(value.class_type)
    if isinstance(its := getattr(value, "_numba_type_", None), numba.types.ClassInstanceType):
        return [*_jitclass(its.class_type), *(getattr(value, field) for field in its.struct)]
    return None


def _jitclass(kind: Any) -> list[Any]:
    return [dict(kind.struct), kind.jit_methods, kind.jit_props, kind.jit_static_methods]


def keeps_machine_code(value: Any) -> bool:
    """Whether Numba links in the code that it once made for this, whatever has changed since."""
    kind = type(value)
    linked = ("DUFunc", "GUFunc", "CFunc", "JitClassType")
    return kind.__module__.startswith("numba.") and kind.__name__ in linked


def overloads_of(target: Any) -> list[Any]:
    """The user's Numba code for a function, or for an attribute of this name."""
    templates = sys.modules.get("numba.core.typing.templates")
    lowering = sys.modules.get("numba.core.imputils")
    if templates is None or lowering is None:
        return []
    typed = templates.builtin_registry
    sizes = len(typed.globals), len(typed.attributes), len(lowering.builtin_registry.functions)
    known = _overloads(typed, lowering.builtin_registry, sizes)
    return known.get(target if isinstance(target, str) else id(target), [])


@lru_cache(1)
def _overloads(typed: Any, lowered: Any, sizes: tuple[int, ...]) -> dict[Any, list[Any]]:
    pairs: list[tuple[Any, Any]] = [
        (id(function), getattr(template, "_overload_func", None))
        for function, kind in typed.globals
        for template in getattr(kind, "templates", ())
    ]
    pairs += [
        (each._attr, each._overload_func) for each in typed.attributes if "_attr" in vars(each)
    ]
    pairs += [(id(function), code) for code, function, _ in lowered.functions]
    found: dict[Any, list[Any]] = {}
    for key, code in pairs:
        if getattr(code, "__qualname__", "").startswith("register_jitable."):
            code = inspect.getclosurevars(code).nonlocals.get("fn")
        if code is not None and not is_installed(code.__module__):
            found.setdefault(key, []).append(code)
    return found
