"""The neighbourhood of real vectors."""

from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import kernel
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import KernelNeighborhood
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import NonNegative, Positive
from crossbreed.framework.spaces.continuous.reals import Reals

_AT_ONCE = 3
_CHANCES = 0.5, 0.3
"""How often one coordinate moves, and how often two do."""
_CHANCES_UNDER_CONSTRAINTS = 0.1, 0.2


@kernel
def _draw(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    lower, upper, ratios, scale, decades, (one, two) = cache
    size, chance = scale * 0.1 ** (decades * rng.random()), rng.random()
    count = 1 if chance < one else 2 if chance < one + two else _AT_ONCE
    for slot in range(_AT_ONCE):
        if slot < count:
            at = int(rng.random() * len(x))
            if ratios[at]:
                value = x[at] * ratios[at] ** (size * rng.standard_normal())
            else:
                value = x[at] + size * (upper[at] - lower[at]) * rng.standard_normal()
            value = min(max(value, lower[at]), upper[at])
        move[slot], move[_AT_ONCE + slot] = at, value


@kernel
def _apply(x: Array, cache: Any, move: Any, /) -> None:
    for slot in range(_AT_ONCE):
        x[int(move[slot])] = move[_AT_ONCE + slot]


@kernel
def _changed(x: Array, cache: Any, move: Any, places: Ints) -> int:
    for slot in range(_AT_ONCE):
        places[slot] = int(move[slot])
    return _AT_ONCE


@register
class Nudge(KernelNeighborhood):
    """A normal step in one, two or three coordinates: a move is three positions and their values.

    As for `Gaussian`, its deviation is `scale` times the variable's range, less a random number
    of `decades`. Under constraints it seldom moves only one, as it takes several to slide along
    a boundary.
    """

    scale: Positive = 0.3
    """The deviation of the longest steps, as a share of the variable's range."""
    decades: NonNegative = 4.0
    """Over how many powers of ten the lengths of the steps spread."""

    encodings, move_shape, move_type = (Reals,), (2 * _AT_ONCE,), np.float64
    draw, apply, changed = staticmethod(_draw), staticmethod(_apply), staticmethod(_changed)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        space = cast("Reals", problem.encoding)
        ratios = np.zeros(space.size)  # of the bounds, where the scale is logarithmic
        np.divide(space.upper, space.lower, out=ratios, where=space.log is not None and space.log)
        tables = (
            each if compiled else each.tolist() for each in (space.lower, space.upper, ratios)
        )
        chances = _CHANCES_UNDER_CONSTRAINTS if problem.constrained else _CHANCES
        return *tables, self.scale, self.decades, chances
