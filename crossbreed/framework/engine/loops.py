"""The inner loops of trajectory methods, written once and run interpreted or compiled."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.compiling import compiled


def _copy(target: Array, source: Array) -> None:
    target[:] = source


def threshold_loop(
    delta: Any,
    apply: Any,
    x: Array,
    cache: Any,
    moves: Any,
    thresholds: Any,
    sign: float,
    cost: float,
    best_x: Array,
    best_cost: float,
    stable: bool,
) -> tuple[int, int, float, float]:
    """Make each move whose change of cost is under its threshold.

    Descent, threshold accepting and annealing differ only in their thresholds. Returns the moves
    tried, the moves made, the cost, and the lowest cost met, whose candidate is left in `best_x`.
    """
    tried = made = 0
    unsaved = False  # the best candidate is copied only when the walk is about to leave it
    for tried in range(1, len(moves) + 1):
        move = moves[tried - 1]
        change = sign * delta(x, cache, move)
        if change < thresholds[tried - 1]:
            if unsaved and change > 0:
                _copy(best_x, x)
                unsaved = False
            apply(x, cache, move)
            made += 1
            cost += change
            if cost < best_cost:
                best_cost, unsaved = cost, True
            if not stable:
                break
    if unsaved:
        _copy(best_x, x)
    return tried, made, cost, best_cost


def delta_loop(delta: Any, apply: Any, x: Array, cache: Any, moves: Any, out: Array) -> None:
    """Put the delta of each move in `out`."""
    for index in range(len(moves)):
        out[index] = delta(x, cache, moves[index])


def call(loop: Callable[..., Any], delta: Any, apply: Any, *arguments: Any) -> Any:
    """Run one of the loops above: compiled if both kernels are, otherwise interpreted."""
    if not (hasattr(delta, "py_func") and hasattr(apply, "py_func")):
        x, cache, moves, *rest = arguments
        if moves.dtype.kind == "i":
            moves = moves.tolist()  # Python's own integers index several times faster
        return loop(delta, apply, x, cache, moves, *rest)
    key = (loop, delta, apply, _kind(arguments[:3]))
    if key not in _specialised:
        _specialised[key] = _specialise(loop, delta, apply, arguments)
    machine_code, *kernels = _specialised[key]
    return machine_code(*kernels, *arguments)


_specialised: dict[tuple[Any, ...], tuple[Any, ...]] = {}


def _kind(argument: Any) -> Any:
    """What Numba would specialise on, found much faster than by ``numba.typeof``."""
    if isinstance(argument, tuple):
        return type(argument), *map(_kind, argument)
    if isinstance(argument, np.ndarray):
        return argument.dtype, argument.ndim, argument.flags.c_contiguous
    return type(argument)


@cache
def _dispatcher(loop: Callable[..., Any]) -> Any:
    """The loop for Numba, without reference counting, which would take half of its time."""
    from numba.extending import overload

    def copy(target: Array, source: Array) -> None:
        for index in range(source.size):
            target.flat[index] = source.flat[index]

    overload(_copy, strict=False)(lambda target, source: copy)
    return compiled(_nrt=False)(loop)


def _specialise(
    loop: Callable[..., Any], delta: Any, apply: Any, arguments: tuple[Any, ...]
) -> tuple[Any, ...]:
    """The loop, compiled for kernels given as function pointers, and those pointers.

    Typed by their signature and not by their identity, kernels let Numba keep the loop on disk.
    """
    import numba

    types = [numba.typeof(argument) for argument in arguments]
    x, cache, moves = types[:3]
    move = moves.dtype if moves.ndim == 1 else moves.copy(ndim=moves.ndim - 1)
    pointers, pointer_types = [], []
    for kernel in (delta, apply):
        kernel.compile((x, cache, move))
        code = kernel.overloads[x, cache, move]
        pointers.append(numba.types.CompileResultWAP(code))
        pointer_types.append(numba.types.FunctionType(code.signature))
    return _dispatcher(loop).compile((*pointer_types, *types)), *pointers
