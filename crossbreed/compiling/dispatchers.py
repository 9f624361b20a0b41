"""Makes Numba functions whose machine code is never out of date, in memory or on disk."""

import contextlib
import re
from collections.abc import Callable
from types import CellType, FunctionType, ModuleType
from typing import Any, TypeVar, cast, overload

from crossbreed.compiling.disk_cache import disk_cache
from crossbreed.compiling.events import load_numba
from crossbreed.compiling.frozen import frozen_digest, is_compiled, is_own_module, names_in

F = TypeVar("F", bound=Callable[..., Any])


@overload
def compiled(function: F, /) -> F: ...
@overload
def compiled(**options: Any) -> Callable[[F], F]: ...
def compiled(function: F | None = None, /, **options: Any) -> F | Callable[[F], F]:
    """Compile a function with `numba.njit`, once per installation. Options go to Numba.

    An index that is out of range raises an error, unless you pass ``boundscheck=False``.

    Machine code is cached on disk, and made anew when the function, one that it calls or a global
    that they read has changed. Where Numba finds no place to write, or the function has no source
    file, it is compiled once per process instead.
    """

    def decorate(function: F) -> F:
        return cast("F", dispatcher(function, {"boundscheck": True, **options}))

    return decorate if function is None else decorate(function)


def dispatcher(function: Any, options: dict[str, Any]) -> Any:
    """``numba.njit(**options)(function)``, with our disk cache."""
    made = load_numba().njit(**{key: options[key] for key in options if key != "cache"})(function)
    if is_compiled(made) and options.get("cache", True):
        with contextlib.suppress(RuntimeError):  # no source file, or no place to write
            made._cache = disk_cache()(made)
    return made


_ASKS = re.compile("NRT_(MemInfo_(alloc|new|varsize)|Allocate)|numba_(list|dict|set)_new")
_copies: dict[tuple[Any, ...], Any] = {}


def up_to_date(function: Any, **changes: Any) -> Any:
    """A copy of a Numba function, and of those it calls, that sees today's values of its globals.

    `changes` are options for Numba. Indices are checked, unless the function or one that calls it
    was made with ``boundscheck=False``. Declared signatures hold as they do for the original.
    """
    if function.targetoptions.get("boundscheck") is False:
        changes = {"boundscheck": False, **changes}
    digest = frozen_digest(function)
    key = function.py_func.__code__, digest, *sorted(changes.items())
    if key not in _copies:
        own = {**function.targetoptions, "boundscheck": True, "locals": function.locals}
        options = {"_nrt": True, "forceinline": True, **own, **changes}
        del options["nopython"]
        copy = rebound(function.py_func)
        made = _copies[key] = dispatcher(copy, options)
        # Machine code is linked by name, so versions must differ.
        copy.__qualname__ += f"_{digest}_{int(options['_nrt'])}{int(options['boundscheck'])}"
        try:
            replace_callees(copy, lambda f: up_to_date(f, **changes) if is_compiled(f) else f)
            if not function._can_compile:
                for signature in function.nopython_signatures:
                    made.compile(signature)
                made.disable_compile()
        except BaseException:
            del _copies[key]
            raise
    return _copies[key]


def checked(function: Any) -> Any:
    """`up_to_date`, but an index out of range always raises an IndexError."""
    options = function.targetoptions
    if options.get("boundscheck") is False or options.get("parallel"):
        return up_to_date(function, boundscheck=True, parallel=False)
    return up_to_date(function)


def lean(function: Any) -> Any:
    """`up_to_date` with no counting of references, which can outweigh a small function's work.

    None if the function, as it was last compiled, asks for memory: nothing would free that.
    """
    versions = up_to_date(function).overloads.values()
    modules = [each.library._get_module_for_linking() for each in versions]
    if not modules or any(_ASKS.match(f.name) for each in modules for f in each.functions):
        return None
    with contextlib.suppress(load_numba().core.errors.NumbaError):
        return up_to_date(function, _nrt=False)


def interpreted(function: Any, copies: dict[Any, Any] | None = None) -> Any:
    """A Numba function, and those it calls, as plain Python."""
    copies = {} if copies is None else copies
    if is_compiled(function) and function not in copies:
        copies[function] = rebound(function.py_func)
        replace_callees(copies[function], lambda each: interpreted(each, copies))
    return copies[function] if is_compiled(function) else function


def rebound(function: FunctionType) -> FunctionType:
    """A copy of a function, with globals and closure variables of its own."""
    cells = tuple(CellType(cell.cell_contents) for cell in function.__closure__ or ())
    names = dict(function.__globals__)
    copy = FunctionType(function.__code__, names, None, function.__defaults__, cells or None)
    copy.__module__, copy.__qualname__ = function.__module__, function.__qualname__
    return copy


def replace_callees(copy: FunctionType, replacement: Callable[[Any], Any]) -> None:
    """Pass each global and closure variable that a `rebound` function reads through a function.

    For what it reads as ``module.name``, it gets a copy of that module.
    """
    names, modules = set(names_in(copy.__code__)), dict[ModuleType, ModuleType]()

    def replaced(value: Any) -> Any:
        if not is_own_module(value):
            return replacement(value)
        if value not in modules:
            modules[value] = ModuleType(value.__name__)
            vars(modules[value]).update(vars(value))
            replace_in(vars(modules[value]))
        return modules[value]

    def replace_in(namespace: dict[str, Any]) -> None:
        for name in names & namespace.keys():
            namespace[name] = replaced(namespace[name])

    replace_in(copy.__globals__)
    for cell in copy.__closure__ or ():
        cell.cell_contents = replaced(cell.cell_contents)
