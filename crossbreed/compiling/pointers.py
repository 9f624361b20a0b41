"""Lets a kernel call a function that it was not compiled with.

In Python, a function is passed as itself. In machine code it is passed as its address, a plain
integer. So one compiled loop serves every problem and every neighbourhood, and Numba can keep it
on disk. Whoever makes an address answers for the types that it is called with.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Rng
from crossbreed.compiling.events import load_numba
from crossbreed.compiling.kernels import compiled_as, intrinsic

DATA_OFFSET = 16
"""A closure is a block of memory: the address of its code, then, from this byte on, its data."""


def _jump(context: Any, builder: Any, address: Any, signature: Any, values: list[Any]) -> Any:
    """Call the Numba function at an address, and pass on any exception that it raises."""
    convention, result, types = context.call_conv, signature.return_type, signature.args
    code = builder.inttoptr(address, convention.get_function_type(result, types).as_pointer())
    status, value = convention.call_function(builder, code, result, types, values)
    with builder.if_then(status.is_error, likely=False):
        convention.return_status_propagate(builder, status)
    return value


def _caller(result: Any) -> Any:
    numba = load_numba()

    def call(typing: Any, address: Any, *arguments: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            given = numba.core.cgutils.unpack_tuple(builder, values[1])
            return _jump(context, builder, values[0], result(*signature.args[1]), given)

        plain = [numba.types.unliteral(each) for each in arguments]
        return result(numba.int64, numba.types.StarArgTuple.from_types(plain)), emit

    return numba.extending.intrinsic(call)


@compiled_as(intrinsic(lambda: _caller(load_numba().float64)))
def call(function: Any, *arguments: Any) -> Any:
    """Call a function that returns a float, or nothing."""
    return function(*arguments)


@compiled_as(intrinsic(lambda: _caller(load_numba().int64)))
def call_for_count(function: Any, *arguments: Any) -> Any:
    """Call a function that returns an integer."""
    return function(*arguments)


@intrinsic
def _native_evaluate() -> Any:
    numba = load_numba()

    def evaluate(typing: Any, closure: Any, x: Any, k: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            address = builder.load(builder.inttoptr(values[0], values[0].type.as_pointer()))
            return _jump(context, builder, address, signature, values)

        return numba.float64(numba.int64, x, numba.int64), emit

    return numba.extending.intrinsic(evaluate)


@compiled_as(_native_evaluate)
def evaluate(closure: Any, x: Array, k: int) -> float:
    """Call a user's function, bound to its data (see `closures`), on a contiguous array."""
    value: float = closure(x, k)
    return value


@intrinsic
def _native_ask() -> Any:
    numba = load_numba()

    def ask(typing: Any, function: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            python = context.get_python_api(builder)
            answer = python.call_function_objargs(builder.inttoptr(values[0], python.pyobj), [])
            with builder.if_then(numba.core.cgutils.is_null(builder, answer), likely=False):
                context.call_conv.return_exc(builder)
            number = python.long_as_longlong(answer)
            python.decref(answer)
            return number

        return numba.int64(numba.int64), emit

    return numba.extending.intrinsic(ask)


@compiled_as(_native_ask)
def ask(function: Any) -> int:
    """Call a Python function that returns an integer. Machine code is given its ``id``."""
    answer: int = function()
    return answer


@cache
def loader(kind: Any) -> Any:
    """An intrinsic that reads a value of this Numba type from an address."""
    numba = load_numba()

    def load(typing: Any, address: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            place = builder.inttoptr(values[0], context.get_value_type(kind).as_pointer())
            value = builder.load(place)
            if context.enable_nrt:
                context.nrt.incref(builder, kind, value)
            return value

        return kind(numba.int64), emit

    return numba.extending.intrinsic(load)


@intrinsic
def _native_generator() -> Any:
    return loader(load_numba().typeof(np.random.default_rng(0)))


@compiled_as(_native_generator)
def generator(rng: Any) -> Rng:
    """The random generator that was passed as itself, or as the address of a `Block`."""
    same: Rng = rng
    return same


class Block:
    """A value laid out in memory as machine code reads it. Arrays are shared, not copied."""

    def __init__(self, value: Any, offset: int = 0) -> None:
        self.value, self.kind = value, load_numba().typeof(value)
        store, size = _storer(self.kind)
        self.words = np.zeros((offset + size) // 8 + 1, np.int64)
        self.address: int = self.words.ctypes.data
        store(self.address + offset, value)


@cache
def _storer(kind: Any) -> tuple[Callable[[int, Any], None], int]:
    numba = load_numba()
    lent = numba.types.Array, numba.types.UnicodeType, numba.types.NumPyRandomGeneratorType

    def disowned(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        """Python keeps the memory alive, so machine code is to count no references to it."""
        if isinstance(kind, numba.types.BaseTuple):
            items = zip(kind, numba.core.cgutils.unpack_tuple(builder, value), strict=True)
            return context.make_tuple(
                builder, kind, [disowned(context, builder, *i) for i in items]
            )
        if isinstance(kind, lent):
            fields = context.make_helper(builder, kind, value)
            fields.meminfo = fields.meminfo.type(None)
            return fields._getvalue()
        return value

    def write(typing: Any, address: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
            stored = disowned(context, builder, kind, values[1])
            builder.store(stored, builder.inttoptr(values[0], stored.type.as_pointer()))

        return numba.void(numba.int64, kind), emit

    written = numba.extending.intrinsic(write)
    store = numba.njit((numba.int64, kind), _nrt=True)(lambda at, value: written(at, value))
    return store, store.targetctx.get_abi_sizeof(store.targetctx.get_value_type(kind))


_alive: list[Any] = []
"""Machine code lasts only as long as the function that owns it."""


def address_of(function: Any, types: tuple[Any, ...], returns: type = float) -> int:
    """Compile a Numba function for these types of argument, for `call` or `call_for_count`."""
    numba = load_numba()
    function.compile(types)
    code = function.overloads[types]
    fitting = (numba.int64,) if returns is int else (numba.float64, numba.void)
    if code.signature.return_type not in fitting:
        return address_of(numba.njit(_converted(function, returns, len(types))), types, returns)
    _alive.append(function)
    return int(code.library.get_pointer_to_function(code.fndesc.llvm_func_name))


def _converted(function: Any, kind: type, arguments: int) -> Callable[..., Any]:
    if arguments == 3:
        return lambda a, b, c: kind(1 * function(a, b, c))
    return lambda a, b, c, d: kind(1 * function(a, b, c, d))
