"""Moves of a run of cells in a `Grid`, such as some days in a row."""

from abc import ABC
from dataclasses import field
from typing import Any, cast

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import kernel
from crossbreed.framework.model.encoding import unfixed
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.spaces.integers.focus import Focused, Scopes, anchor
from crossbreed.framework.spaces.integers.grid import Grid

_FOCUS = 0.5
"""The share of the moves that begin in a broken piece, while there is one."""
_TRIES = 4


@kernel
def _draw_run(scopes: Scopes, broken: Ints, rng: Rng, move: Any) -> tuple[int, int]:
    """Write the first cell and the length of a run. Returns its line, and its place in that."""
    lines, length, across, along, longest, _ = scopes.own
    cell = anchor(scopes, broken, rng, _FOCUS)
    line, place = cell // across % lines, cell // along % length
    chance = rng.random()  # short runs are likelier
    size = 1 + int(chance * chance * min(longest, length))
    place = min(max(place - int(rng.random() * size), 0), length - size)
    move[0], move[2] = line * across + place * along, size
    return line, place


@kernel
def _draw_swap(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    scopes, broken = cache
    lines, length, across, along, _, within = scopes.own
    line, place = _draw_run(scopes, broken, rng, move)
    for _attempt in range(_TRIES):
        if within:
            other = int(rng.random() * (length - move[2] + 1))
            move[1] = line * across + other * along
        else:
            move[1] = int(rng.random() * lines) * across + place * along
        if x[move[0]] != x[move[1]]:
            break


@kernel
def _swap(x: Array, scopes: Scopes, move: Any, /) -> None:
    _, _length, _across, along, _longest, _within = scopes.own
    for offset in range(0, move[2] * along, along):
        i, j = move[0] + offset, move[1] + offset
        x[i], x[j] = x[j], x[i]


@kernel
def _first_run(x: Array, scopes: Scopes, move: Any, places: Ints) -> int:
    _, _length, _across, along, _longest, _within = scopes.own
    for index in range(move[2]):
        places[index] = move[0] + index * along
    return int(move[2])


@kernel
def _both_runs(x: Array, scopes: Scopes, move: Any, places: Ints) -> int:
    count = _first_run(x, scopes, move, places)
    for index in range(count):
        places[count + index] = places[index] + move[1] - move[0]
    return 2 * count


@kernel
def _draw_fill(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    """Half the time, the value is that of a cell in the same line, and so one that suits it."""
    scopes, broken = cache
    _, length, across, along, _longest, _within = scopes.own
    line, _place = _draw_run(scopes, broken, rng, move)
    chance = 2 * rng.random()
    move[1] = x[line * across + int(chance % 1 * length) * along]
    if chance < 1 or (move[2] == 1 and move[1] == x[move[0]]):
        move[1] = scopes.lower[move[0]] + int(rng.random() * scopes.counts[move[0]])


@kernel
def _fill(x: Array, scopes: Scopes, move: Any, /) -> None:
    _, _length, _across, along, _longest, _within = scopes.own
    for offset in range(0, move[2] * along, along):
        x[move[0] + offset] = move[1]


class _Runs(Focused, ABC):
    longest: Count = field(default=7, kw_only=True)
    """The most cells in a run."""
    down: bool = field(default=False, kw_only=True)
    """Whether runs lie in columns, and not in rows."""

    encodings, move_shape = (Grid,), (3,)

    def own(self, problem: Problem, functions: Functions) -> Any:
        rows, columns = cast("Grid", problem.encoding).table
        shape = (columns, rows, 1, columns) if self.down else (rows, columns, columns, 1)
        return *shape, self.longest, int(getattr(self, "within", False))

    def needs(self, problem: Problem) -> str | None:
        space = unfixed(problem.encoding)
        if isinstance(space, Grid) and space.counts.min() < space.counts.max():
            return "cells that all have the same choices"
        return super().needs(problem)


@register
class SwapRuns(_Runs):
    """The move ``(cell, other, length)`` exchanges the runs of cells that begin at those two."""

    within: bool = False
    """Whether both runs lie in one row. If not, they lie in the same columns of two rows."""

    draw, apply, changed = staticmethod(_draw_swap), staticmethod(_swap), staticmethod(_both_runs)


@register
class FillRun(_Runs):
    """The move ``(cell, value, length)`` gives one value to a run of cells."""

    draw, apply, changed = staticmethod(_draw_fill), staticmethod(_fill), staticmethod(_first_run)
