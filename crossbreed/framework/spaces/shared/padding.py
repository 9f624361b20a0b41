"""Rows of varying length, padded on the right."""

from typing import Any

from crossbreed.arrays import Array
from crossbreed.compiling.kernels import compiled_as

BLANK = -1


def without_blanks(x: Array, k: int, constants: Any) -> Array:
    """The view of a padded row."""
    length = len(x)
    while length and x[length - 1] == BLANK:
        length -= 1
    return x[:length]


def _count_entries(x: Array) -> int:
    length = 0
    while length < len(x) and x[length] != BLANK:
        length += 1
    return length


@compiled_as(_count_entries)
def length_of(x: Array) -> int:
    return len(x) if x[-1] != BLANK else int(x.argmin())
