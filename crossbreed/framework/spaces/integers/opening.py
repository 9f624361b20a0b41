"""The add, drop and swap moves of facility location, for any model in which a value has a fee."""

import math
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Rng
from crossbreed.compiling.kernels import kernel
from crossbreed.framework.model.encoding import unfixed
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.integers.by_value import Capacities
from crossbreed.framework.spaces.integers.focus import Focused, Scopes, another_value
from crossbreed.framework.spaces.integers.neighborhoods import lacks_common_bounds
from crossbreed.framework.spaces.shared.costs import SumOfCosts

_NONE, _TRIES, _MOST_CELLS = -1, 8, 10**7


@kernel
def _draw(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    scopes, _ = cache
    lowest, _costs, _loads, _limits, _room, _is_open = scopes.own
    kind, first = rng.random(), int(rng.random() * len(x))
    move[0] = x[int(rng.random() * len(x))] - lowest if kind < 0.8 else _NONE
    move[1], move[2] = _NONE, first
    for _attempt in range(_TRIES if kind > 0.3 else 0):
        move[1] = another_value(scopes, first, x[first], rng) - lowest
        holders = 0
        for value in x:
            holders += value == lowest + move[1]
        if not holders:
            break


@kernel
def _open_and_close(x: Array, scopes: Scopes, move: Any, /) -> None:
    lowest, costs, loads, limits, room, is_open = scopes.own
    closed, opened = move[0], move[1]
    for value in range(len(room)):
        room[value], is_open[value] = limits[value], value == opened
    for at in range(len(x)):
        room[x[at] - lowest] -= loads[at, x[at] - lowest]
        is_open[x[at] - lowest] = x[at] - lowest != closed
    for turn in range(2 * len(x)):  # first those that must leave, then those that want to
        at = (move[2] + turn) % len(x)
        held = value = x[at] - lowest
        if scopes.counts[at] == 1:
            continue
        if turn < len(x) and held == closed:
            value = _cheapest(scopes, at, held)
        elif turn >= len(x) and opened != _NONE and opened != closed:
            fits = loads[at, opened] <= room[opened]
            value = opened if fits and costs[at, opened] < costs[at, held] else held
        room[held] += loads[at, held]
        room[value] -= loads[at, value]
        x[at] = lowest + value


@kernel
def _cheapest(scopes: Scopes, at: int, held: int) -> int:
    """The cheapest open value that has room for a variable, or else the least overloaded."""
    _lowest, costs, loads, _limits, room, is_open = scopes.own
    best, least, price = held, math.inf, math.inf
    for value in range(len(room)):
        if is_open[value] and costs[at, value] < math.inf:
            excess = max(loads[at, value] - room[value], 0.0)
            if excess < least or (excess == least and costs[at, value] < price):
                best, least, price = value, excess, costs[at, value]
    return best


@register
class OpenAndClose(Focused):
    """The move ``(closed, opened, first)`` empties one value, brings another into use, or both.

    Values count from the lowest, and -1 is none. From position `first` on, the variables of the
    closed value go to the cheapest one in use that has room. Then the opened value draws those
    for which it is cheaper. Prices and room are those of the model's `SumOfCosts` and `Capacities`,
    if it has any. See Kuehn and Hamburger, "A heuristic program for locating warehouses".
    """

    move_shape = (3,)
    draw, apply = staticmethod(_draw), staticmethod(_open_and_close)

    def own(self, problem: Problem, functions: Functions) -> Any:
        space = unfixed(problem.encoding)
        lowest, count = int(space.lower[0]), int(space.counts[0])
        costs, loads = np.zeros((2, space.size, count))
        limits = np.zeros(count)
        for part in functions.parts:
            source = part.stated.source
            if isinstance(source, SumOfCosts) and not part.state.hard:
                factors, table = source.tables(space)
                values = lowest + np.arange(count)
                costs += part.state.sign * (
                    table[:, values] if len(table) else np.outer(factors, values)
                )
            elif isinstance(source, Capacities):
                _, loads[:], limits[:] = source.tables(space)
        return lowest, costs, loads, limits, np.zeros(count), np.zeros(count, np.int64)

    def needs(self, problem: Problem) -> str | None:
        if lack := super().needs(problem) or lacks_common_bounds(problem):
            return lack
        space = unfixed(problem.encoding)
        fits = space.size * int(space.counts[0]) <= _MOST_CELLS
        return None if fits else f"at most {_MOST_CELLS:,} pairs of a variable and a value"
