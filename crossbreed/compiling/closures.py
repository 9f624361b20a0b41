"""Binds a user's function to its data, so that any kernel can call it as ``f(x, k)``."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from crossbreed.arrays import Array
from crossbreed.compiling.dispatchers import dispatcher
from crossbreed.compiling.events import load_numba
from crossbreed.compiling.frozen import is_compiled
from crossbreed.compiling.pointers import DATA_OFFSET, Block, address_of, loader


def as_it_is(x: Array, k: int, constants: Any) -> Array:
    return x


class View(NamedTuple):
    """How a row becomes the first argument of a user's function.

    That is ``function(row, k, constants)``, written in the Python that Numba compiles.
    """

    function: Callable[[Array, int, Any], Any] = as_it_is
    constants: tuple[Any, ...] = ()


class Closure(NamedTuple):
    """A function of a row and an integer, which returns a float."""

    python: Callable[[Array, int], float]
    block: Block | None = None
    """What machine code calls it by, if it can."""

    def handle(self, compiled: bool) -> Any:
        """What a kernel passes to `evaluate`."""
        return self.block.address if compiled and self.block else self.python


class Limits(NamedTuple):
    """For a constraint: where to write how far each of its values is beyond `high` and `low`."""

    out: Array
    low: float
    high: float
    single: bool
    """Whether the function returns one number, and not several."""


def native_closure(
    function: Any,
    data: tuple[Any, ...],
    view: View,
    row: Array,
    numbered: bool,
    out: Limits | Array | None = None,
) -> Closure | None:
    """``function(view(x), *data)`` as machine code, or None if Numba cannot make that of it.

    Args:
        function: A Numba function.
        data: Its last arguments.
        view: What it gets for a row.
        row: An example of one.
        numbered: Whether it gets k too, before the data.
        out: For a constraint, its `Limits`; the closure then returns the sum of the excesses. For
            several objectives, the array that they are written to.
    """
    bounds: Any = () if out is None else out
    finishes: Any = [_number] if out is None else [_written, _unrolled()]
    if isinstance(out, Limits):
        bounds = out.out, float(out.low), float(out.high)
        finishes = [_one_excess if out.single else _excess]
    numba, block = load_numba(), Block((view.constants, data, bounds), DATA_OFFSET)
    row_type = numba.types.Array(numba.from_dtype(row.dtype), row.ndim, "C", readonly=True)
    tries = (_entry(function, view.function, block.kind, row_type, numbered, f) for f in finishes)
    if (made := next(filter(None, tries), None)) is None:
        return None
    entry, block.words[0] = made
    call = partial(entry, block.address)
    return Closure(lambda x, k: call(np.ascontiguousarray(x), k), block)


@cache
def _entry(
    function: Any, view: Any, kind: Any, row_type: Any, numbered: bool, finish: Any
) -> tuple[Any, int] | None:
    """The code of a closure. A function that alters its argument compiles only with a copy."""
    numba, load = load_numba(), loader(kind)

    def entry_for(first: Any) -> Any:
        counting = first is _copy or view is not as_it_is or finish not in (_number, _one_excess)
        prepare, seen = _helper(first, counting), _helper(view, counting)
        total = _helper(finish, True)

        def plain(closure: int, x: Array, k: int) -> Any:
            constants, data, bounds = load(closure + DATA_OFFSET)
            return total(function(seen(prepare(x), k, constants), *data), bounds)

        def with_number(closure: int, x: Array, k: int) -> Any:
            constants, data, bounds = load(closure + DATA_OFFSET)
            return total(function(seen(prepare(x), k, constants), k, *data), bounds)

        return numba.njit(with_number if numbered else plain, _nrt=counting, no_cfunc_wrapper=True)

    for entry in map(entry_for, (_same, _copy)):
        try:
            address = address_of(entry, (numba.int64, row_type, numba.int64))
        except (numba.core.errors.NumbaError, AttributeError):  # the latter from ``x -= 1``
            continue
        entry.disable_compile()
        return entry, address
    return None


@cache
def _helper(function: Any, counts_references: bool) -> Any:
    return dispatcher(function, {"_nrt": counts_references, "forceinline": True})


def _same(x: Array) -> Array:
    return x


def _copy(x: Array) -> Array:
    return x.copy()


def _number(result: Any, bounds: Any) -> float:
    return float(1 * result)  # Numba has no float of a bool


def _written(results: Any, out: Any) -> float:
    for place in range(len(out)):
        out[place] = results[place] if len(results) == len(out) else np.nan
    return 0.0


@cache
def _unrolled() -> Any:
    """`_written`, for a tuple whose numbers differ in type."""
    literal_unroll = load_numba().literal_unroll

    def written(results: Any, out: Any) -> float:
        place = 0
        for value in literal_unroll(results):
            out[place] = value
            place += 1  # noqa: SIM113
        return 0.0

    return written


def _one_excess(result: Any, bounds: Any) -> float:
    (out, low, high), value = bounds, float(1 * result)
    out[-1] = low - value
    out[0] = value - high  # which is the only entry if there is no lower limit
    return 0.0 if low <= value <= high else float(out[-1] if value < low else out[0])


def _excess(results: Any, bounds: Any) -> float:
    (out, low, high), total, at = bounds, 0.0, 0
    out[:] = 0.0
    for value in results:
        for side in range(1 + (low > -np.inf)):
            excess = low - value if side else value - high
            if at < len(out):
                out[at] = excess
            elif not excess <= 0 and len(out):  # more values than at its trial
                out[-1] = max(out[-1], 0) + excess
            total, at = total + (0.0 if excess <= 0 else excess), at + 1
    return total


def vector_loop(function: Any) -> Callable[[Array, Any, Array, Array], None]:
    """What fills a row of `out` with ``function(x, cache, move)`` for each of the `moves`."""
    if is_compiled(function):
        return _compiled_vector_loop(function)  # type: ignore[no-any-return]

    def loop(x: Array, cache: Any, moves: Array, out: Array) -> None:
        for row, move in enumerate(moves):
            out[row] = function(x, cache, move)

    return loop


@cache
def _compiled_vector_loop(function: Any) -> Any:
    def loop(x: Array, cache: Any, moves: Array, out: Array) -> None:
        for row in range(len(moves)):
            write(function(x, cache, moves[row]), out[row])

    write = _helper(_written, True)
    return load_numba().njit(loop)
