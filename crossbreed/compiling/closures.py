"""Binds a user's function to its data, so that any kernel can call it as ``f(x, k)``."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.compiling.dispatchers import dispatcher
from crossbreed.compiling.events import load_numba
from crossbreed.compiling.kernels import kernel
from crossbreed.compiling.pointers import MachineCode, address_of, bind, call
from crossbreed.compiling.structs import Function, pinned, struct


def as_it_is(x: Array, k: int, constants: Any) -> Array:
    return x


class View(NamedTuple):
    """How a row becomes the first argument of a user's function.

    That is ``function(row, k, constants)``, written in the Python that Numba compiles.
    """

    function: Callable[[Array, int, Any], Any] = as_it_is
    constants: tuple[Any, ...] = ()


@struct
class Closure:
    """What a user's function is bound to."""

    constants: Any
    data: Any
    out: Floats
    """Where its numbers go, if it returns several or is a constraint."""
    low: float = -math.inf
    high: float = 0.0
    names: Any = ()
    """What it gets in place of each k, if its pieces are named."""


def native_closure(
    function: Any, closure: Closure, view: View, row: Array, returns: str, skips: bool = False
) -> MachineCode | None:
    """``function(view(x), *data)`` as machine code, or None if Numba cannot make that of it.

    Args:
        function: A Numba function.
        closure: Its data, and where its numbers go.
        view: What it gets for a row.
        row: An example of one.
        returns: What it is: a "value"; a "piece" or a "named piece", which gets k or its name;
            several "objectives"; one "excess" over the closure's bounds, or several "excesses".
        skips: Whether an exception in it makes its numbers NaN.
    """
    numba, state = load_numba(), pinned(closure)
    row_type = numba.types.Array(numba.from_dtype(row.dtype), row.ndim, "C", readonly=True)
    types = state._numba_type_, row_type, numba.int64  # type: ignore[attr-defined]
    finishes: dict[str, Any] = {"excess": [_one_excess], "excesses": [_excess]}
    finishes["objectives"] = [_objectives, _unrolled()]
    for finish in finishes.get(returns, [_number]):
        if made := _entry(function, view.function, types, finish, returns, skips):
            entry, code = made
            from_python = MachineCode(lambda x, k, f=entry: f(state, np.ascontiguousarray(x), k))
            return from_python.located(code, state)
    return None


@cache
def _entry(
    function: Any, view: Any, types: Any, finish: Any, returns: str, skips: bool
) -> tuple[Any, int] | None:
    """The code of a closure. A function that alters its argument compiles only with a copy."""
    numba = load_numba()

    def entry_for(first: Any) -> Any:
        simple = first is _same and view is as_it_is and finish in (_number, _one_excess)
        counting = skips or not simple
        prepare, seen = _helper(first, counting), _helper(view, counting)
        total = _helper(finish, counting)

        def plain(closure: Closure, x: Array, k: int) -> Any:
            return total(function(seen(prepare(x), k, closure.constants), *closure.data), closure)

        def with_number(closure: Closure, x: Array, k: int) -> Any:
            given = seen(prepare(x), k, closure.constants)
            return total(function(given, k, *closure.data), closure)

        def with_name(closure: Closure, x: Array, k: int) -> Any:
            given = seen(prepare(x), k, closure.constants)
            return total(function(given, closure.names[k], *closure.data), closure)

        jit = numba.njit(_nrt=counting, no_cfunc_wrapper=True)
        entry = jit({"piece": with_number, "named piece": with_name}.get(returns, plain))

        def guarded(closure: Closure, x: Array, k: int) -> Any:
            try:
                return entry(closure, x, k)
            except Exception:
                closure.out[:] = np.nan
                return np.nan

        return jit(guarded) if skips else entry

    for entry in map(entry_for, (_same, _copy)):
        try:
            address = address_of(entry, types)
        except (numba.core.errors.NumbaError, AttributeError):  # the latter from ``x -= 1``
            continue
        entry.disable_compile()
        return entry, address
    return None


@struct
class _OnRow:
    function: Function
    row: Array


@kernel
def _on_row(bound: _OnRow, k: int) -> float:
    return call(bound.function, bound.row, k)


def on_row(closure: Function, row: Array) -> Function:
    """A closure as a function of k alone, which reads whatever this row then holds."""
    if isinstance(closure, MachineCode):
        return bind(_on_row, pinned(_OnRow(closure, row)))
    return partial(closure, row)


@cache
def _helper(function: Any, counts_references: bool) -> Any:
    return dispatcher(function, {"_nrt": counts_references, "forceinline": True})


def _same(x: Array) -> Array:
    return x


def _copy(x: Array) -> Array:
    return x.copy()


def _number(result: Any, closure: Closure) -> float:
    return float(1 * result)  # Numba has no float of a bool


def _objectives(results: Any, closure: Closure) -> float:
    out = closure.out
    for place in range(len(out)):
        out[place] = results[place] if len(results) == len(out) else np.nan
    return 0.0


@cache
def _unrolled() -> Any:
    """`_objectives`, for a tuple whose numbers differ in type."""
    literal_unroll = load_numba().literal_unroll

    def written(results: Any, closure: Closure) -> float:
        place = 0
        for value in literal_unroll(results):
            closure.out[place] = value
            place += 1  # noqa: SIM113
        return 0.0

    return written


def _one_excess(result: Any, closure: Closure) -> float:
    value = float(1 * result)
    closure.out[-1] = closure.low - value
    closure.out[0] = value - closure.high  # which is the only entry if there is no lower limit
    return 0.0


def _excess(results: Any, closure: Closure) -> float:
    out, low, high, at = closure.out, closure.low, closure.high, 0
    out[:] = 0.0
    for value in results:
        for side in range(1 + (low > -np.inf)):
            excess = low - value if side else value - high
            if at < len(out):
                out[at] = excess
            elif not excess <= 0:  # more values than at its trial
                out[-1] = max(out[-1], 0) + excess
            at += 1
    return 0.0
