"""Teaches Numba to read and write the fields of a pinned struct. Importing this imports Numba."""

import hashlib
from functools import cache
from typing import Any

import numba
from numba.core import cgutils, imputils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, models

from crossbreed.compiling.dispatchers import dispatcher


class Pointer(types.Type):
    """The address of a struct. Each of its `members` is a name, a type and an offset in bytes."""

    def __init__(self, name: str, members: tuple[tuple[str, Any, int], ...]) -> None:
        self.members = members
        super().__init__(f"{name}_{hashlib.sha256(repr(members).encode()).hexdigest()[:12]}")

    @property
    def key(self) -> Any:
        return self.name, self.members

    def member(self, name: str) -> tuple[Any, int]:
        return next(((kind, at) for its, kind, at in self.members if its == name), (None, 0))


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Pointer) -> None:
        super().__init__(manager, kind, cgutils.int32_t.__class__(64))


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Pointer

    def generic_resolve(self, pointer: Pointer, name: str) -> Any:
        return pointer.member(name)[0]


def _place(context: Any, builder: Any, pointer: Pointer, address: Any, name: str) -> Any:
    kind, offset = pointer.member(name)
    at = builder.add(address, address.type(offset))
    return builder.inttoptr(at, context.get_value_type(kind).as_pointer())


def load_constant(builder: Any, place: Any) -> Any:
    """Read what machine code never writes. Told so, the compiler reads it once for a whole loop."""
    kind = place.type.pointee
    if not hasattr(kind, "elements"):
        value = builder.load(place)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    value = kind(None)
    for index in range(len(kind.elements)):
        part = load_constant(builder, cgutils.gep_inbounds(builder, place, 0, index))
        value = builder.insert_value(value, part, index)
    return value


def _get(context: Any, builder: Any, pointer: Pointer, address: Any, name: str) -> Any:
    kind, place = pointer.member(name)[0], _place(context, builder, pointer, address, name)
    if isinstance(kind, types.Number):
        return builder.load(place)
    return imputils.impl_ret_borrowed(context, builder, kind, load_constant(builder, place))


def _set(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    (pointer, given), (address, value) = signature.args, values
    if not isinstance(kind := pointer.member(name)[0], types.Number):
        raise numba.core.errors.TypingError(f"machine code can set only numbers, not {name}")
    place = _place(context, builder, pointer, address, name)
    builder.store(context.cast(builder, value, given, kind), place)


def _unbox(pointer: Pointer, state: Any, boxing: Any) -> Any:
    number = boxing.pyapi.object_getattr_string(state, "address")
    address = boxing.pyapi.long_as_longlong(number)
    boxing.pyapi.decref(number)
    return NativeValue(address)


numba.extending.register_model(Pointer)(_Model)
numba.extending.infer_getattr(_Fields)
numba.extending.lower_getattr_generic(Pointer)(_get)
numba.extending.lower_setattr_generic(Pointer)(_set)
numba.extending.unbox(Pointer)(_unbox)


def _disowned(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """Python keeps the memory alive, so machine code is to count no references to it."""
    if isinstance(kind, types.containers.BaseTuple):
        items = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
        return context.make_tuple(builder, kind, [_disowned(context, builder, *i) for i in items])
    if isinstance(kind, types.Array | types.misc.UnicodeType | types.NumPyRandomGeneratorType):
        members = context.make_helper(builder, kind, value)
        members.meminfo = members.meminfo.type(None)
        return members._getvalue()
    return value


def _typed_write(typing: Any, address: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        stored = _disowned(context, builder, value, values[1])
        builder.store(stored, builder.inttoptr(values[0], stored.type.as_pointer()))

    return types.void(types.int64, value), emit


_write = numba.extending.intrinsic(_typed_write)


def _store(address: int, value: Any) -> None:
    _write(address, value)


@cache
def storer(kind: Any) -> Any:
    """``store(address, value)`` for a value of this Numba type, which it does not check."""
    return dispatcher(_store, {"_nrt": True, "no_cfunc_wrapper": True}).compile((types.int64, kind))


def words_of(kind: Any) -> int:
    """How many words of eight bytes a value of this type takes."""
    context = numba.core.registry.cpu_target.target_context
    return int(max(-(-context.get_abi_sizeof(context.get_value_type(kind)) // 8), 1))
