"""An objective that is the sum of a cost of each group."""

import math
from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array
from crossbreed.compiling.closures import View
from crossbreed.compiling.kernels import kernel
from crossbreed.compiling.pointers import evaluate
from crossbreed.errors import UnsuitableError
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.model.structure import (
    FORBIDDEN,
    LISTED,
    NOW,
    PIECES,
    TOUCHED,
    TRIED,
    Structure,
    if_allowed,
    try_move,
)
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.rows import NOBODY, read, write


@kernel
def _cost(x: Array, group: int, piece: Any, constants: Any) -> float:
    n, members = constants
    size = read(x, n, group, members)
    return evaluate(piece, members[:size], group) if size else 0.0


@kernel
def _total(x: Array, k: int, piece: Any, constants: Any, worst: float) -> float:
    """How much is forbidden is the number of items in forbidden groups."""
    (n, members), total, forbidden = constants, 0.0, 0.0
    for group in range(len(x) - 2 * n):
        if x[2 * n + group] != NOBODY:
            cost = _cost(x, group, piece, constants)
            if math.isfinite(cost):
                total += cost
            else:
                forbidden += read(x, n, group, members)
    return forbidden if k == FORBIDDEN else worst if forbidden else total


@kernel
def _fill(x: Array, piece: Any, constants: Any, tables: Any) -> None:
    for group in range(len(tables[1])):
        tables[1][group, NOW] = _cost(x, group, piece, constants)


@kernel
def _copy_touched(target: Array, source: Array, cache: Any) -> None:
    (n, members), (_, _, marks, _, counts) = cache[4], cache[5]
    for index in range(counts[PIECES]):
        group = marks[index, TOUCHED]
        write(target, n, group, members, read(source, n, group, members))


@kernel
def _delta(x: Array, cache: Any, move: Any) -> float:
    piece, constraint, apply, changed, constants, (trial, costs, marks, places, counts) = cache
    _copy_touched(trial, x, cache)  # take back the move that was tried last
    n, change, touched = constants[0], 0.0, 0
    for index in range(try_move(x, trial, apply, changed, move, places)):
        if places[index] < 2 * n:
            item = places[index] % n
            for group in (x[item], trial[item]):
                if not marks[group, LISTED]:
                    marks[group, LISTED], marks[touched, TOUCHED] = 1, group
                    touched += 1
    counts[PIECES] = touched
    for index in range(touched):
        group = marks[index, TOUCHED]
        marks[group, LISTED] = 0
        costs[group, TRIED] = _cost(trial, group, piece, constants)
        change += costs[group, TRIED] - costs[group, NOW]
    return if_allowed(change, constraint, trial)


@kernel
def _commit(x: Array, cache: Any, move: Any) -> None:
    trial, costs, marks, _, counts = cache[5]
    _copy_touched(x, trial, cache)
    for index in range(counts[PIECES]):
        group = marks[index, TOUCHED]
        costs[group, NOW] = costs[group, TRIED]
    counts[PIECES] = 0


def _copied(x: Array, k: int, constants: Any) -> Array:
    return x.copy()


class SumOverGroups(Structure):
    """The objective ``sum(cost(group, *data) for group in x)``, for the encoding `Groups`.

    A move then costs only the groups that it touches. Empty groups cost nothing, and a cost that
    is not finite forbids the group. If the groups are numbered, the function is
    ``cost(group, number, *data)``.
    """

    total, fill = staticmethod(_total), staticmethod(_fill)
    delta, commit = staticmethod(_delta), staticmethod(_commit)

    def __init__(self, cost: Callable[..., Any]) -> None:
        super().__init__(cost)

    def check(self, encoding: Encoding) -> None:
        if not isinstance(encoding, Groups):
            kind = type(encoding).__name__
            raise UnsuitableError(f"SumOverGroups needs the encoding Groups, not {kind}")

    def count(self, encoding: Encoding) -> int:
        return cast("Groups", encoding).most

    def constants(self, encoding: Encoding) -> tuple[Any, ...]:
        return encoding.size, np.zeros(encoding.size, np.int64)

    def view(self, encoding: Encoding, compiled: bool) -> View:
        return View() if compiled else View(_copied)

    def numbered(self, encoding: Encoding) -> bool:
        return cast("Groups", encoding).numbered

    def pieces(self, encoding: Encoding, x: Array) -> Iterator[tuple[Array, int]]:
        space = cast("Groups", encoding)
        for number, item in enumerate(range(space.items - 1, -1, -1)):
            yield np.array([item]), space.most - 1 - number % space.most
        for row in x:
            yield from ((each, k) for k, each in enumerate(space.decode(row)) if len(each))

    def construction(self) -> Construction:
        return Construction.named("Insertions")

    def method(self, problem: Problem) -> str:
        return "ruin-and-anneal"
