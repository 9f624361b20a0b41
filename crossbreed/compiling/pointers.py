"""Lets a kernel call a function that it was not compiled with.

A kernel is handed each function already bound to its state. In Python, that is any callable. In
machine code it is an address, behind which stand the addresses of the code and of the state. So one
compiled loop serves every problem and every neighbourhood, and Numba can keep it on disk. Whoever
binds a function answers for the types that it is called with.
"""

import ctypes
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from crossbreed.compiling.events import load_numba
from crossbreed.compiling.kernels import compiled_as, intrinsic, machine_code


class MachineCode(partial[Any]):
    """A compiled function, bound to a pinned state. Python can call it too."""

    address: int

    @classmethod
    def of(cls, code: Any, state: Any, *examples: Any) -> "MachineCode":
        numba = load_numba()
        types = state._numba_type_, *(map(numba.typeof, examples) if examples else [numba.int64])
        return cls(code, state).located(address_of(code, types), state)

    def located(self, code: int, state: Any) -> "MachineCode":
        self._state, self._words = state, (ctypes.c_int64 * 2)(code, state.address)
        self.address = ctypes.addressof(self._words)
        return self


def bind(function: Any, state: Any, *examples: Any) -> Callable[..., Any]:
    """``function(state, ...)``, for `call`. It is machine code if the state is pinned.

    The kernel returns a float or nothing. It is called with arguments like the `examples`, and if
    there are none, with one integer.
    """
    if not hasattr(state, "_numba_type_"):
        return partial(function, state)
    return MachineCode.of(machine_code(function), state, *examples)


def unbound(function: Any, compiled: bool, returns: type, *examples: Any) -> Any:
    """A kernel for `call_at` or `count_at`, which will pass arguments like the `examples`."""
    if not compiled:
        return function
    return address_of(machine_code(function), tuple(map(load_numba().typeof, examples)), returns)


def _jump(context: Any, builder: Any, address: Any, signature: Any, values: list[Any]) -> Any:
    """Call the Numba function at an address, and pass on any exception that it raises."""
    convention, result, types = context.call_conv, signature.return_type, signature.args
    code = builder.inttoptr(address, convention.get_function_type(result, types).as_pointer())
    status, value = convention.call_function(builder, code, result, types, values)
    with builder.if_then(status.is_error, likely=False):
        convention.return_status_propagate(builder, status)
    return value


def _caller(bound: bool, returns: str = "float64") -> Any:
    numba = load_numba()
    from crossbreed.compiling.struct_types import load_constant

    result = getattr(numba, returns)

    def call(typing: Any, address: Any, *arguments: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            code, kinds = values[0], list(signature.args[1])
            given = numba.core.cgutils.unpack_tuple(builder, values[1])
            if bound:
                places = code, builder.add(code, code.type(8))
                code, state = (
                    load_constant(builder, builder.inttoptr(each, each.type.as_pointer()))
                    for each in places
                )
                kinds, given = [numba.int64, *kinds], [state, *given]
            return _jump(context, builder, code, result(*kinds), given)

        plain = [numba.types.unliteral(each) for each in arguments]
        return result(numba.int64, numba.types.StarArgTuple.from_types(plain)), emit

    return numba.extending.intrinsic(call)


@intrinsic
def _native_call() -> Any:
    return _caller(True)


@intrinsic
def _native_call_at() -> Any:
    return _caller(False)


@intrinsic
def _native_count_at() -> Any:
    return _caller(False, "int64")


call: Callable[..., float] = compiled_as(_native_call)(partial(operator.call))
"""``call(function, *arguments)`` calls a bound function."""
call_at: Callable[..., float] = compiled_as(_native_call_at)(partial(operator.call))
"""The same for a function that is not bound. Machine code knows it by `address_of`."""
count_at: Callable[..., int] = compiled_as(_native_count_at)(partial(operator.call))
"""`call_at`, for a function that returns an integer."""


@intrinsic
def _native_like() -> Any:
    def like(typing: Any, words: Any, example: Any, start: Any, count: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            given, made = map(partial(context.make_helper, builder), signature.args[:2], values)
            made.data = builder.bitcast(builder.gep(given.data, values[2:3]), made.data.type)
            made.shape, made.nitems = builder.insert_value(given.shape, values[3], 0), values[3]
            return made._getvalue()

        return example(words, example, load_numba().int64, load_numba().int64), emit

    return load_numba().extending.intrinsic(like)


@compiled_as(_native_like)
def like(words: Any, example: Any, start: int, count: int) -> Any:
    """So many of a contiguous vector's 64-bit integers, as floats if the example holds floats.

    Unlike a slice, it does not check the bounds in machine code.
    """
    part = words[start : start + count]
    return part if example.dtype.kind == "i" else np.frombuffer(part)


@intrinsic
def _native_ask() -> Any:
    numba = load_numba()

    def ask(typing: Any, function: Any, number: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            python = context.get_python_api(builder)
            given = python.long_from_longlong(values[1])
            target = builder.inttoptr(values[0], python.pyobj)
            answer = python.call_function_objargs(target, [given])
            python.decref(given)
            with builder.if_then(numba.core.cgutils.is_null(builder, answer), likely=False):
                context.call_conv.return_exc(builder)
            value = python.float_as_double(answer)
            python.decref(answer)
            return value

        return numba.float64(numba.int64, numba.int64), emit

    return numba.extending.intrinsic(ask)


@compiled_as(_native_ask)
def ask_python(function: Any, number: int) -> float:
    """Call the Python function that has this ``id``."""
    raise NotImplementedError  # only machine code has to ask


_addresses: dict[Any, int] = {}
"""This also keeps the functions alive. Machine code lasts only as long as its owner."""


def address_of(function: Any, types: tuple[Any, ...], returns: type = float) -> int:
    """Compile a Numba function for these types of argument, for `call_at` or `count_at`."""
    if (key := (function, types, returns)) not in _addresses:
        numba = load_numba()
        function.compile(types)
        code = function.overloads[types]
        if numba.types.unliteral(code.signature.return_type) not in (
            numba.int64 if returns is int else numba.float64,
            numba.void,
        ):
            raise TypeError(f"{function.__name__} must return {returns.__name__}, or nothing")
        _addresses[key] = code.library.get_pointer_to_function(code.fndesc.llvm_func_name)
    return _addresses[key]
