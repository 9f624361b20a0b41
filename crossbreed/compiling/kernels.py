"""Kernels: functions of the framework that run as they are, or compiled.

A kernel stays a plain Python function, so a plain Python problem never waits for Numba. Its
compiled form gives the same answers. It works on arrays that it is given, and allocates none.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numpy as np

from crossbreed.arrays import Array
from crossbreed.compiling.dispatchers import dispatcher, rebound, replace_callees

F = TypeVar("F", bound=Callable[..., Any])
KERNEL_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "forceinline": True,
}


def kernel(function: F) -> F:
    """Mark a function as one that Numba can compile."""
    vars(function)["native"] = function
    return function


def compiled_as(native: Callable[..., Any]) -> Callable[[F], F]:
    """Mark a function as a kernel that is written differently for Numba."""

    def decorate(function: F) -> F:
        vars(function)["native"] = native
        return function

    return decorate


def intrinsic(maker: F) -> F:
    """Mark a function that returns a Numba intrinsic, for `compiled_as`."""
    vars(maker)["makes_intrinsic"] = True
    return maker


def kernel_around(inner: Any, function: Any) -> Any:
    """A closure over `inner`, as a kernel. Machine code is linked by name, so it gets its own."""
    function.__qualname__ = f"{inner.__module__}.{inner.__qualname__}.{function.__name__}_around"
    return kernel(function)


def is_kernel(function: object) -> bool:
    return "native" in getattr(function, "__dict__", ()) and not isinstance(function, type)


@cache
def machine_code(function: Any) -> Any:
    """The compiled form of a kernel. It counts no references, which would take half its time."""
    if vars(function.native).get("makes_intrinsic"):
        return function.native()
    copy = rebound(function.native)
    replace_callees(copy, lambda each: machine_code(each) if is_kernel(each) else each)
    return dispatcher(copy, KERNEL_OPTIONS)


def _unsigned(index: int) -> Any:
    return np.uint64(index)


@compiled_as(_unsigned)
def unsigned(index: int) -> int:
    """An index that is not negative. Numba then need not see whether it counts from the end."""
    return index


@intrinsic
def _trailing_zeros() -> Any:
    from numba.cpython.unsafe.numbers import trailing_zeros

    return trailing_zeros


@compiled_as(_trailing_zeros)
def lowest_bit(bits: int) -> int:
    """The place of the lowest bit that is set."""
    return (bits & -bits).bit_length() - 1


# Python is fastest on whole slices, and Numba on single entries.


def _copy_entries(target: Array, source: Array, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@compiled_as(_copy_entries)
def copy_first(target: Array, source: Array, count: int) -> None:
    """Copy the first `count` entries of a vector."""
    target[:count] = source[:count]


def _copy_all_entries(target: Array, source: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@compiled_as(_copy_all_entries)
def copy_into(target: Array, source: Array) -> None:
    """Copy a vector."""
    target[:] = source


def _scan(a: Array, b: Array, places: Array) -> int:
    count = 0
    for place in range(len(a)):
        if a[place] != b[place]:
            places[count] = place
            count += 1
    return count


@compiled_as(_scan)
def differences(a: Array, b: Array, places: Array) -> int:
    """List the places at which two vectors differ, and return how many there are."""
    found = np.not_equal(a, b).nonzero()[0]
    places[: len(found)] = found
    return len(found)


def _scan_from(values: Array, start: int, stop: int, limit: float) -> int:
    while start < stop and not values[unsigned(start)] <= limit:
        start += 1
    return start


@compiled_as(_scan_from)
def next_at_most(values: Array, start: int, stop: int, limit: float) -> int:
    """The first place from `start` on whose value is at most `limit`, or else `stop`."""
    for first in range(start, stop, 512):
        low = values[first : min(first + 512, stop)] <= limit
        if low[place := int(low.argmax())]:
            return first + place
    return stop


def _shift_entries(x: Array, i: int, j: int) -> None:
    item, stretch = x[i], x[min(i, j) : max(i, j) + 1]
    if i < j:
        for place in range(j - i):
            stretch[place] = stretch[place + 1]
    else:
        for place in range(i - j, 0, -1):
            stretch[place] = stretch[place - 1]
    x[j] = item


@compiled_as(_shift_entries)
def shift(x: Array, i: int, j: int) -> None:
    """Take out the entry at i, and put it back so that it stands at j."""
    item = x[i]
    if i < j:
        x[i:j] = x[i + 1 : j + 1]
    else:
        x[j + 1 : i + 1] = x[j:i]
    x[j] = item


def _reverse_entries(x: Array, i: int, j: int) -> None:
    while i < j:
        x[i], x[j] = x[j], x[i]
        i, j = i + 1, j - 1


@compiled_as(_reverse_entries)
def reverse(x: Array, i: int, j: int) -> None:
    """Reverse the entries from i to j, both included."""
    stretch = x[i : j + 1]
    stretch[:] = stretch[::-1].copy()
