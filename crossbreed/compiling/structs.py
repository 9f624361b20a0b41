"""The state of a kernel: a dataclass, whose fields machine code reads and writes by name.

A plain kernel is given the dataclass itself. A compiled one is given a *pinned* copy, which lies at
a fixed address as a struct of C does. Python can go on reading and writing that copy.
"""

import ctypes
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, TypeAlias, TypeVar, cast, dataclass_transform

import numpy as np

from crossbreed.arrays import Array
from crossbreed.compiling.events import load_numba, uninterrupted
from crossbreed.compiling.kernels import kernel
from crossbreed.compiling.pointers import MachineCode, ask_python, bind

T = TypeVar("T")

Function: TypeAlias = Callable[..., Any]
"""A field that a kernel passes to `call`. None stands for a function that is absent."""

_NUMBERS: dict[Any, Any] = {float: ctypes.c_double, int: ctypes.c_int64, bool: ctypes.c_int64}
_layouts: dict[Any, Any] = {}


@dataclass_transform()
def struct(kind: type[T]) -> type[T]:
    """Make a class of annotated fields into a state that can be `pinned`."""
    return dataclass(slots=True, eq=False)(kind)


class Pinned(ctypes.Structure):
    """A struct in memory. Its arrays are shared with Python, and each field keeps its type."""

    address: int


def pinned(state: T, compiled: bool = True) -> T:
    """The state as a compiled kernel takes it or, if the kernel is not `compiled`, as it is."""
    if not compiled:
        return state
    values = [(each, getattr(state, each.name)) for each in fields(cast("Any", state))]
    key = type(state), *(kind_of(value) for each, value in values if not _is_word(each.type))
    if key not in _layouts:
        _layouts[key] = _layout(type(state).__name__, values)
    made = _layouts[key]()
    made.address = ctypes.addressof(made)
    for each, value in values:
        setattr(made, each.name, value)
    return cast("T", made)


def for_kernels(state: T, compiled: bool) -> T:
    """`pinned` or, for plain kernels, with each of its vectors as `vector` makes it."""
    for each in () if compiled else fields(cast("Any", state)):
        if isinstance(value := getattr(state, each.name), np.ndarray) and value.ndim == 1:
            setattr(state, each.name, memoryview(cast("Any", value)))
    return pinned(state, compiled)


def is_pinned(state: object) -> bool:
    return isinstance(state, Pinned)


def vector(array: Array, compiled: bool) -> Array:
    """A vector for a kernel. Python reads single entries of a memoryview three times as fast."""
    return array if compiled else cast("Array", memoryview(cast("Any", array)))


def words(row: Array, compiled: bool = True) -> Array:
    """A candidate's memory as a `vector` of integers, so that one kernel can copy any candidate."""
    if row.ndim == 1 and row.dtype.kind == "i":
        return vector(row, compiled)
    if row.dtype.hasobject:
        return row.reshape(-1)
    size = row.itemsize if row.itemsize in (2, 4) else 1 if row.itemsize % 8 else 8
    return vector(row.reshape(-1).view(f"i{size}"), compiled)


def kind_of(value: Any) -> Any:
    """What Numba would specialise on, found much faster than by ``numba.typeof``."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return value.dtype, value.ndim, layout, flags.writeable
    if isinstance(value, tuple):
        return type(value), *map(kind_of, value)
    return type(value) if is_pinned(value) else (type(value), getattr(value, "_numba_type_", None))


def _is_word(annotation: Any) -> bool:
    return annotation in (*_NUMBERS, Function, Function | None, list[Function])


def _layout(name: str, values: list[tuple[Any, Any]]) -> type:
    numba = load_numba()
    from crossbreed.compiling import struct_types

    slots, members, namespace, offset = list[tuple[str, Any]](), [], dict[str, Any](), 0
    write: Callable[[int, Any], Any]
    for each, value in values:
        if each.type in _NUMBERS:
            kind, slot = numba.float64 if each.type is float else numba.int64, _NUMBERS[each.type]
            slots.append((each.name, slot))
        else:
            lowered = _addresses if each.type == list[Function] else None
            if each.type in (Function, Function | None):
                kind, write = numba.int64, _write_function
            else:
                kind = numba.typeof(example := np.zeros(2, np.int64) if lowered else value)
                store = struct_types.storer(kind)
                if isinstance(value, np.random.Generator):
                    store = partial(uninterrupted, store)
                write = _writer(store, kind_of(example), lowered)
            slot = ctypes.c_int64 * struct_types.words_of(kind)
            slots.append((f"_{each.name}", slot))
            namespace[each.name] = _Member(each.name, offset, write)
        members.append((each.name, kind, offset))
        offset += ctypes.sizeof(slot)
    pointer = struct_types.Pointer(name, tuple(members))
    made = type(name, (Pinned,), {"_fields_": slots, "_numba_type_": pointer, **namespace})
    numba.extending.typeof_impl.register(made)(lambda state, _: pointer)
    return made


class _Member:
    """A field that is not a number. Having no ``__get__``, it is read as fast as any attribute."""

    def __init__(self, name: str, offset: int, write: Callable[[int, Any], Any]) -> None:
        self.name, self.offset, self.write = name, offset, write

    def __set__(self, state: Pinned, value: Any) -> None:
        own = vars(state)
        if own.get(self.name, self) is not value:
            written = self.write(state.address + self.offset, value)
            own[self.name], own[f"{self.name} as written"] = value, written  # both must stay alive


def _writer(store: Any, kind: Any, lowered: Any) -> Callable[[int, Any], Any]:
    def write(address: int, value: Any) -> Any:
        value, alive = (value, None) if lowered is None else lowered(value)
        if kind_of(value) != kind:
            raise TypeError(f"a pinned field of {kind} cannot take {kind_of(value)}")
        store(address, value)
        return value, alive

    return write


def _write_function(address: int, function: Any) -> Any:
    known = function is None or hasattr(function, "address")
    made = function if known else for_machine_code(function)
    ctypes.c_int64.from_address(address).value = 0 if made is None else made.address
    return made


def _addresses(functions: list[Any]) -> tuple[Array, Any]:
    made = list(map(for_machine_code, functions))
    return np.array([each.address for each in made], np.int64), made


@struct
class _Callback:
    function: int
    """The ``id`` of a Python function, which is its address."""


@kernel
def _call_back(callback: _Callback, number: int) -> float:
    return ask_python(callback.function, number)


def for_machine_code(function: Function) -> MachineCode:
    """A function as machine code calls it. One of Python takes an integer, and is called back."""
    if isinstance(function, MachineCode):
        return function

    def answer(number: int) -> float:
        return float(function(number) or 0.0)

    made: Any = bind(_call_back, pinned(_Callback(id(answer))))
    made.answer = answer  # which must stay alive
    return made  # type: ignore[no-any-return]
