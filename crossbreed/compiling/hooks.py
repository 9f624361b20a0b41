"""Binds a neighbourhood's function to all its arguments but the move, for a loop to `call`.

A plain loop passes the move itself. A compiled loop passes the move's row number, so that it need
not know the types of candidates, caches or moves.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from crossbreed.arrays import Array
from crossbreed.compiling.diagnosis import explaining
from crossbreed.compiling.dispatchers import dispatcher
from crossbreed.compiling.kernels import KERNEL_OPTIONS, is_kernel, machine_code
from crossbreed.compiling.pointers import MachineCode
from crossbreed.compiling.structs import Function, kind_of, pinned, struct


@struct
class _Arguments:
    x: Array
    cache: Any
    moves: Array
    more: Any
    """The generator for `draw`, or the array that the function writes to."""


def _wrapper(name: str, function: Any) -> Callable[[_Arguments, int], Any]:
    """The hook of this name, as a function of its arguments and a row. It may be compiled."""

    def draw(given: _Arguments, row: int) -> None:
        function(given.x, given.cache, given.more, given.moves[row])

    def apply(given: _Arguments, row: int) -> None:
        function(given.x, given.cache, given.moves[row])

    def delta(given: _Arguments, row: int) -> float:
        return float(1 * function(given.x, given.cache, given.moves[row]))

    def deltas(given: _Arguments, row: int) -> None:
        changes, out = function(given.x, given.cache, given.moves[row]), given.more
        for place in range(len(out)):
            out[place] = changes[place] if len(changes) == len(out) else math.nan

    def attribute(given: _Arguments, row: int) -> None:
        function(given.x, given.cache, given.moves[row], given.more)

    def changed(given: _Arguments, row: int) -> float:
        return float(function(given.x, given.cache, given.moves[row], given.more))

    def listing(given: _Arguments, row: int) -> float:
        return float(function(given.x, given.cache, given.moves))

    def scan(given: _Arguments, row: int) -> float:
        return float(function(given.x, given.cache, given.moves, given.more))

    wrappers = {
        each.__name__: each for each in (draw, apply, delta, deltas, changed, listing, scan)
    }
    return changed if name.startswith("exchanged") else wrappers.get(name, attribute)


@cache
def _compiled_wrapper(name: str, function: Any) -> Any:
    """Its machine code is kept beside the function's own."""
    code = machine_code(function) if is_kernel(function) else function
    wrapper, own = _wrapper(name, code), code.py_func
    wrapper.__code__ = wrapper.__code__.replace(co_filename=own.__code__.co_filename)
    wrapper.__qualname__ = f"{own.__qualname__}.{name}"
    options = KERNEL_OPTIONS | {"_nrt": code.targetoptions.get("_nrt", True) or name == "deltas"}
    return dispatcher(wrapper, options), code


def plain_hook(name: str, function: Any, x: Array, cache: Any, more: Any = None) -> Function:
    """A hook for a plain loop."""
    if more is None:
        return partial(function, x, cache)
    if name == "draw":
        return partial(function, x, cache, more)
    if name == "deltas":
        return lambda move: more.put(range(len(more)), function(x, cache, move))
    return lambda move: function(x, cache, move, more)


class Hook:
    """A hook for a compiled loop: machine code if it `compiles`, and else called back."""

    def __init__(self, name: str, function: Any, compiles: bool) -> None:
        self.name, self.function, self.compiles = name, function, compiles
        self._bound: dict[Any, tuple[Any, Function]] = {}
        self._last: tuple[Any, Function] | None = None

    def on(self, x: Array, cache: Any, moves: Array, more: Any = None) -> Function:
        """The hook on these arguments. It holds until the next call."""
        if self._last is not None:
            given, function = self._last
            try:
                given.x, given.cache, given.moves, given.more = x, cache, moves, more
                return function
            except TypeError:  # it was compiled for arguments of other types
                pass
        if (key := kind_of((x, cache, moves, more))) not in self._bound:
            self._bound[key] = self._bind(_Arguments(x, cache, moves, more))
        given, function = self._last = self._bound[key]
        given.x, given.cache, given.moves, given.more = x, cache, moves, more
        return function

    def _bind(self, arguments: _Arguments) -> tuple[Any, Function]:
        if not self.compiles:
            return arguments, partial(_wrapper(self.name, self.function), arguments)
        (wrapper, code), given = _compiled_wrapper(self.name, self.function), pinned(arguments)
        with explaining(code):
            return given, MachineCode.of(wrapper, given)
