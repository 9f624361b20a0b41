"""Makes the user's modules on a worker what they are here.

A function of a module that can be imported travels as its name, and a worker imports the module
for itself. That loses what was set in the module since, and a worker that has served before may
hold an older text of it. So the variables that the code reads travel beside it.
"""

import importlib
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
            packed = None
            with suppress(Exception):
                packed = dumps(value)
            variables.append(Variable(module, path, _Shallow(value).digest, packed))
    return f"{_HERE} {os.getpid()}", variables


def take_over(sender: str, variables: list[Variable]) -> None:
    """On a worker: give these variables the sender's values, or say which cannot have them."""
    import cloudpickle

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
            if _differs(each):
                with suppress(Exception):
                    value = cloudpickle.loads(each.value)
                    setattr(_value(each.module, each.path[:-1]), each.path[-1], value)
                    if not isinstance(value, FunctionType):  # which may have come as its name
                        continue
            if _differs(each):
                raise InputError(
                    f"{each.module}.{'.'.join(each.path)} is not on the workers what it is here,"
                    " and cannot be sent; if its file was edited, import it anew, and otherwise"
                    " set it in that file or pass it as data"
                )


def _differs(variable: Variable) -> bool:
    return _Shallow(_value(variable.module, variable.path)).digest != variable.digest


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
