"""Turns a problem's data into types that machine code can hold on to."""

from numbers import Number
from typing import Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.compiling.events import load_numba
from crossbreed.errors import InputError
from crossbreed.optional import is_instance


def for_numba(data: tuple[Any, ...]) -> tuple[Any, ...]:
    """Lists and tables become arrays, and sets become Numba's own dictionaries.

    Numba would take a Python list or set, but it frees its copy when the call returns.
    """
    numba, converted = load_numba(), []
    for place, item in enumerate(data):
        try:
            converted.append(_converted(item))
            numba.core.datamodel.default_manager.lookup(numba.typeof(converted[-1]))
        except (ValueError, TypeError, KeyError, NotImplementedError, numba.core.errors.NumbaError):
            kind = f"array of {item.dtype}" if isinstance(item, np.ndarray) else type(item).__name__
            raise InputError(
                f"data[{place}] is a{'n' * (kind[0] == 'a')} {kind}, which a compiled function"
                " cannot take; give arrays, numbers or tuples of them"
            ) from None
    return tuple(converted)


def _converted(item: Any) -> Any:
    """Rows of unequal length become a list of arrays."""
    if is_instance(item, "pandas", "DataFrame", "Series"):
        return _array(item.to_numpy())
    if isinstance(item, tuple):
        return getattr(item, "_make", tuple)(map(_converted, item))
    if isinstance(item, set | frozenset):
        return _keys(item)
    if not isinstance(item, list | range):
        return _array(item) if type(item) is np.ndarray else item
    if all(isinstance(each, Number) for each in item) or len({np.shape(e) for e in item}) == 1:
        return _array(item)
    rows = [_array(each) for each in item]
    if len({row.ndim for row in rows}) > 1:
        raise ValueError("the rows differ in their dimensions")
    kind = np.result_type(*(row for row in rows if row.size))
    return load_numba().typed.List([np.ascontiguousarray(row, kind) for row in rows])


def _keys(members: set[Any] | frozenset[Any]) -> Any:
    """A dictionary answers ``in``, ``len`` and ``for`` as the set does."""
    numba = load_numba()
    kinds = {numba.typeof(each) for each in members} or {numba.int64}
    kind = numba.core.registry.cpu_target.typing_context.unify_types(*kinds)
    if kind is None:
        raise TypeError("the members differ in their types")
    keys = numba.typed.Dict.empty(kind, numba.boolean)
    for each in members:
        keys[each] = True
    return keys


def _array(values: Any) -> Array:
    array = np.asarray(values)
    if array.dtype.hasobject or array.dtype == np.float16:
        raise TypeError("Numba takes no array of Python objects, or of half precision")
    return array


def as_record(candidate: Any) -> Any:
    """A dict as a NumPy record, which Numba reads alike. Anything else stays as it is."""
    if not isinstance(candidate, dict):
        return candidate
    values = {name: _field(name, value) for name, value in candidate.items()}
    layout = [(name, each.dtype, each.shape) for name, each in values.items()]
    return np.array([tuple(values.values())], layout)[0]


def _field(name: str, value: Any) -> Array:
    """Short texts all get one width, since each new type of record is compiled anew."""
    groups = isinstance(value, list) and any(isinstance(each, np.ndarray) for each in value)
    try:
        field = _array(None if groups else value)
    except (TypeError, ValueError):
        raise InputError(
            f"a compiled function cannot take the field {name}, which is not a number, a text or"
            " an array of them; leave the function plain Python, and call compiled ones from it"
        ) from None
    return field.astype(np.promote_types(field.dtype, "U64")) if field.dtype.kind == "U" else field
