"""Small kernels that the neighbourhoods of several encodings share."""

from typing import Any

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import kernel


@kernel
def pair_below(rng: Rng, first: int, second: int) -> tuple[int, int]:
    """One number below `first` and one below `second`, at the price of one draw."""
    both = int(rng.random() * first * second)
    return both // second, both % second


@kernel
def first_entry(x: Array, cache: Any, move: Any, places: Ints) -> int:
    """The hook `changed` of a move that alters only the position ``move[0]``."""
    places[0] = move[0]
    return 1


@kernel
def first_two_entries(x: Array, cache: Any, move: Any, places: Ints) -> int:
    """The hook `changed` of a move that alters the positions ``move[0]`` and ``move[1]``."""
    places[0], places[1] = move[0], move[1]
    return 2


@kernel
def list_pair(moves: Array, count: int, first: int, second: int) -> int:
    """For a `listing`: write one more move if there is room, and count it."""
    if count < len(moves):
        moves[count, 0], moves[count, 1] = first, second
    return count + 1


@kernel
def swap(x: Array, cache: Any, move: Any, /) -> None:
    i, j = move[0], move[1]
    x[i], x[j] = x[j], x[i]


@kernel
def assign(x: Array, cache: Any, move: Any, /) -> None:
    x[move[0]] = move[1]


@kernel
def named_first(x: Array, cache: Any, move: Any, marks: Ints) -> None:
    """The hook `attribute` that keeps the item ``move[0]`` from moving again."""
    marks[0] = marks[1] = marks[2] = marks[3] = move[0]
