"""Neighbourhoods of integers, bits and categories."""

import math
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import copy_first, kernel
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.encoding import free_decisions, unfixed
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import KernelNeighborhood, Walker
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.integers.encoding import FEW, Bits, Integers, Unordered
from crossbreed.framework.spaces.shared.hooks import (
    assign,
    first_entry,
    first_two_entries,
    list_pair,
    pair_below,
    swap,
)

_MOST_LABELS = 40
"""Integers of more values are probably amounts, of which near ones are alike."""


@kernel
def _draw(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    free, lower, counts, labels = cache
    scaled = rng.random() * len(free)
    at = free[int(scaled)]
    share, low, count = scaled % 1, lower[at], counts[at]
    if count <= labels or (count <= FEW and rng.random() < 0.5):
        value = low + (x[at] - low + 1 + int(share * (count - 1))) % count
    else:
        room = max(x[at] - low, low + count - 1 - x[at])  # so the step fits on one side at least
        step = 1 << int(share * (int(math.log2(room)) + 1))
        step = step if step <= room else step // 2  # the logarithm may have been rounded up
        value = x[at] + step if rng.random() < 0.5 else x[at] - step
        value = value if low <= value < low + count else 2 * x[at] - value
    move[0], move[1] = at, value


@kernel
def _listing(x: Array, cache: Any, moves: Array) -> int:
    (_, lower, counts, _labels), listed = cache, 0
    for at in range(len(x)):
        low, count = lower[at], counts[at]
        if count <= FEW:
            for value in range(low, low + count):
                if value != x[at]:
                    listed = list_pair(moves, listed, at, value)
        else:
            for direction in (1, -1):
                step = direction
                while low <= x[at] + step < low + count:
                    listed = list_pair(moves, listed, at, x[at] + step)
                    step *= 2
    return listed


@kernel
def value_mark(x: Array, at: int, value: int) -> int:
    return value % 1021 * len(x) + at


@kernel
def value_at_place(x: Array, cache: Any, move: Any, marks: Ints) -> None:
    at = move[0]
    marks[0] = marks[1] = value_mark(x, at, move[1])
    marks[2] = marks[3] = value_mark(x, at, x[at])


@register
class Reassign(KernelNeighborhood):
    """The move ``(position, value)`` gives one variable another value.

    A variable with more than 64 values moves by a power of two, up or down. In a walk, so do
    half the moves of `Integers` with more than 40.
    """

    encodings = (Integers,)
    draw, listing = staticmethod(_draw), staticmethod(_listing)
    apply, changed = staticmethod(assign), staticmethod(first_entry)
    attribute = staticmethod(value_at_place)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        space = cast("Integers", problem.encoding)
        free = np.flatnonzero(space.counts > 1)
        tables = free if len(free) else np.zeros(1, np.int64), space.lower, space.counts
        labels = FEW if isinstance(space, Unordered) else _MOST_LABELS
        return *(each if compiled else each.tolist() for each in tables), labels

    def sample(self, run: Run, walker: Walker, count: int) -> Array:
        space = cast("Integers", run.encoding)
        free = np.flatnonzero(space.counts > 1)
        if space.counts.max() > FEW or not len(free):
            moves = self.moves(run, walker)
            return moves[run.rng.integers(len(moves), size=count)] if len(moves) else moves
        at = run.rng.choice(free, count)
        shifted = walker.x[at] - space.lower[at] + run.rng.integers(1, space.counts[at])
        return np.column_stack([at, space.lower[at] + shifted % space.counts[at]])

    def moves(self, run: Run, walker: Walker) -> Array:
        space, x = cast("Integers", run.encoding), walker.x[:, None]
        widest = int(space.counts.max())
        values = space.lower[:, None] + np.arange(min(widest, FEW))
        allowed = np.broadcast_to(space.counts[:, None] <= FEW, values.shape)
        if widest > FEW:
            steps = 2 ** np.arange(widest.bit_length())
            wide = np.repeat(~allowed[:, :1], 2 * len(steps), axis=1)
            values, allowed = np.hstack([values, x + steps, x - steps]), np.hstack([allowed, wide])
        inside = (space.lower[:, None] <= values) & (values <= space.upper[:, None])
        at, which = np.nonzero(allowed & inside & (values != x))
        return np.column_stack([at, values[at, which]])


@kernel
def _flip(x: Array, cache: Any, move: Any, /) -> None:
    x[move] ^= 1


@kernel
def _flipped(x: Array, cache: Any, move: Any, places: Ints) -> int:
    places[0] = move
    return 1


@kernel
def _free_bits(x: Array, cache: Any, moves: Array) -> int:
    copy_first(moves, cache, min(len(cache), len(moves)))
    return len(cache)


@kernel
def _bit(x: Array, cache: Any, move: Any, marks: Ints) -> None:
    marks[0] = marks[1] = marks[2] = marks[3] = move


@register
class Flip(KernelNeighborhood):
    """The move ``position`` flips one bit."""

    encodings, stable, blind = (Bits,), True, True
    move_shape = ()
    apply, changed = staticmethod(_flip), staticmethod(_flipped)
    listing, attribute = staticmethod(_free_bits), staticmethod(_bit)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        return np.flatnonzero(cast("Bits", problem.encoding).counts > 1)

    def sample(self, run: Run, walker: Walker, count: int) -> Array:
        moves = self.moves(run, walker)
        return run.rng.choice(moves, count) if len(moves) else moves

    def moves(self, run: Run, walker: Walker) -> Array:
        return np.flatnonzero(cast("Bits", run.encoding).counts > 1)


_TRIES = 20


@kernel
def _draw_unequal(x: Array, free: Any, rng: Rng, move: Any) -> None:
    for _ in range(_TRIES):
        i, j = pair_below(rng, len(free), len(free))
        move[0], move[1] = free[i], free[j]
        if x[move[0]] != x[move[1]]:
            break


@kernel
def _list_unequal(x: Array, cache: Any, moves: Array) -> int:
    count = 0
    for i in range(len(x)):
        for j in range(i + 1, len(x)):
            if x[i] != x[j]:
                count = list_pair(moves, count, i, j)
    return count


@kernel
def _values_at_both_places(x: Array, cache: Any, move: Any, marks: Ints) -> None:
    i, j, n = move[0], move[1], len(x)
    marks[0], marks[1] = x[j] % 1021 * n + i, x[i] % 1021 * n + j
    marks[2], marks[3] = x[i] % 1021 * n + i, x[j] % 1021 * n + j


@register
class SwapValues(KernelNeighborhood):
    """The move ``(i, j)`` exchanges the values of two variables, so each value stays as common."""

    encodings = (Integers,)
    draw, listing = staticmethod(_draw_unequal), staticmethod(_list_unequal)
    apply, changed = staticmethod(swap), staticmethod(first_two_entries)
    attribute = staticmethod(_values_at_both_places)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        free = free_decisions(problem.encoding)
        return free if compiled else free.tolist()

    def needs(self, problem: Problem) -> str | None:
        return super().needs(problem) or lacks_common_bounds(problem)


def lacks_common_bounds(problem: Problem) -> str | None:
    space = unfixed(problem.encoding)
    differ = np.ptp(space.lower) or np.ptp(space.upper)
    return "variables that all have the same bounds" if differ else None
