"""Makes the user's modules on a worker what they are here.

A function of a module that can be imported travels as its name, and a worker imports the module
for itself. That loses what was set in the module since, and a worker that has served before may
hold an older text of it. So the variables that the code reads travel beside it.
"""

import importlib
import inspect
import os
import sys
import threading
import uuid
from collections.abc import Callable
from contextlib import suppress
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

from crossbreed.compiling.reads import contents, is_installed, is_ours
from crossbreed.errors import InputError
from crossbreed.framework.running.fingerprint import Given

_HERE = uuid.uuid4().hex
_ABSENT = object()
_lock = threading.Lock()


class Variable(NamedTuple):
    """A variable of a module, or an attribute of a class in one."""

    module: str
    path: tuple[str, ...]
    digest: str
    value: bytes | None
    """Pickled, if it can be."""
    body: bytes | None
    """For a function, its code and its defaults, pickled."""


class _Shallow(Given):
    """A function or a class that travels as its name has variables of its own in the list."""

    def parts(self, value: Any) -> list[Any] | None:
        if isinstance(value, ModuleType):
            return ["module", value.__name__]
        if isinstance(value, type):
            return ["class", value.__qualname__]
        if isinstance(value, FunctionType) and not self.goes_by_name(
            value.__globals__.get("__name__")
        ):
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            own = value.__code__, value.__defaults__, value.__kwdefaults__, contents(vars(value))
            return ["function", *own, *cells]
        return super().parts(value)


class _Settings(_Shallow):
    """Of what cannot be sent, only the settings count: each process has handles of its own."""

    def parts(self, value: Any) -> list[Any] | None:
        home = type(value).__module__.partition(".")[0]
        handle = is_installed(home) and home not in ("builtins", "collections", "numpy", "pandas")
        return [type(value).__name__] if handle else super().parts(value)


def variables_of(thing: Any, dumps: Callable[[Any], bytes]) -> tuple[str, list[Variable]]:
    """The variables of importable modules that `thing` depends on, and whose they are."""
    given = Given(thing)
    found: dict[Any, Any] = {(read.module, (read.name,)): read.value for read in given.reads}
    for each in list[Any]([*given.functions, *given.classes]):
        path = tuple(each.__qualname__.split("."))
        if _is_imported(each.__module__) and _value(each.__module__, path) is each:
            found[each.__module__, path] = each
            for name, value in contents(vars(each)) if isinstance(each, type) else ():
                found[each.__module__, (*path, name)] = value
    variables = []
    for (module, path), value in found.items():
        if module is not None and _is_imported(module) and _value(module, path) is value:
            packed = body = None
            with suppress(Exception):
                packed = dumps(value)
                if (inner := _function_in(value)) is not None:
                    body = dumps((inner.__code__, inner.__defaults__, inner.__kwdefaults__))
            variables.append(Variable(module, path, _digest(value, packed), packed, body))
    return f"{_HERE} {os.getpid()}", variables


def take_over(sender: str, variables: list[Variable]) -> None:
    """On a worker: give these variables the sender's values, or say which cannot have them."""
    if sender == f"{_HERE} {os.getpid()}" or not variables:  # a worker may be a thread
        return
    with _lock:
        if any(each.module in sys.modules and _differs(each) for each in variables):
            _forget_modules()  # with whatever they have cached or compiled
        for each in variables:
            try:
                importlib.import_module(each.module)
            except ImportError:  # then it is sent by value, or its absence is reported
                continue
            if _differs(each) and not _assigned(each):
                raise InputError(
                    f"{each.module}.{'.'.join(each.path)} is not on the workers what it is here,"
                    " and cannot be sent; if its file was edited, import it anew, and otherwise"
                    " set it in that file or pass it as data"
                )


def _assigned(variable: Variable) -> bool:
    """Whether the variable could be given its value."""
    import cloudpickle

    module, path = variable.module, variable.path
    if variable.value is None:  # a handle that is opened on first use will be opened here too
        ours = _value(module, path)
        return ours is None or (isinstance(ours, dict | list) and not ours)
    try:
        value = cloudpickle.loads(variable.value)
        setattr(_value(module, path[:-1]), path[-1], value)
        inner = _function_in(value)
        if inner is not None and variable.body is not None and _differs(variable):
            # It came as its name, and the file no longer says what the sender once imported.
            inner.__code__, inner.__defaults__, inner.__kwdefaults__ = cloudpickle.loads(
                variable.body
            )
    except Exception:
        return False
    return inner is None or not _differs(variable)


def _function_in(value: Any) -> FunctionType | None:
    """The function itself, or the one inside its decorators."""
    inner = inspect.unwrap(value) if callable(value) and not isinstance(value, type) else value
    return inner if isinstance(inner, FunctionType) else None


def _digest(value: Any, packed: bytes | None) -> str:
    return (_Settings if packed is None else _Shallow)(value).digest


def _differs(variable: Variable) -> bool:
    return _digest(_value(variable.module, variable.path), variable.value) != variable.digest


def _is_imported(module: str) -> bool:
    """Whether this is a module of the user's, which a worker would import."""
    import cloudpickle

    by_value = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
    foreign = is_ours(module) or is_installed(module) or module in by_value
    return not foreign and getattr(sys.modules.get(module), "__spec__", None) is not None


def _value(module: str, path: tuple[str, ...]) -> Any:
    found: Any = sys.modules.get(module)
    for name in path:
        found = getattr(found, "__dict__", {}).get(name, _ABSENT)
    return found


def _forget_modules() -> None:
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__") or ""
        if file.endswith(".py") and name != "__mp_main__" and _is_imported(name):
            del sys.modules[name]
    importlib.invalidate_caches()
