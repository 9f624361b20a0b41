"""Moves that go back to values which the walk has held before.

Where only the worst of many things counts, as the last task does in a schedule, most moves change
nothing. Choices then drift to poor values, until they use up all slack. A poor value is left
sooner than a good one, though. So going back to the values of the past favours the good ones.
"""

from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import kernel
from crossbreed.compiling.structs import vector
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Share
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.product.encoding import Product
from crossbreed.framework.spaces.product.neighborhoods import (
    FieldMoves,
    apply_to_fields,
    changed_in_fields,
    draw_in_fields,
)
from crossbreed.framework.spaces.shared.hooks import pair_below

_RECALLED, _TRIES = -2, 8
"""Such a move is ``(_RECALLED, place, value)``."""


@kernel
def _draw(x: Array, cache: Any, rng: Rng, move: Any, /) -> None:
    fields, places, share, past = cache
    for _ in range(_TRIES if rng.random() < share else 0):
        moment, index = pair_below(rng, len(past), len(places))
        if past[moment, places[index]] != x[places[index]]:
            move[0], move[1], move[2] = _RECALLED, places[index], past[moment, places[index]]
            return
    draw_in_fields(x, fields, rng, move)


@kernel
def _apply(x: Array, fields: Any, move: Any, /) -> None:
    if move[0] == _RECALLED:
        x[move[1]] = move[2]
    else:
        apply_to_fields(x, fields, move)


@kernel
def _changed(x: Array, fields: Any, move: Any, places: Ints, /) -> int:
    if move[0] != _RECALLED:
        return changed_in_fields(x, fields, move, places)
    places[0] = move[1]
    return 1


@register
class Recall(FieldMoves):
    """`FieldMoves`, and moves that give a whole number a value that it has had during the walk.

    The longer it has held a value, the likelier that is to come back.
    """

    share: Share = 0.3
    """The share of the moves that go back."""

    reads_past = True
    draw, apply, changed = staticmethod(_draw), staticmethod(_apply), staticmethod(_changed)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        places = vector(_whole_numbers(problem), compiled)
        return super().constants(problem, functions, compiled), places, self.share

    def cache_of(self, hook: str, constants: Any, prepared: Any) -> Any:
        return (*constants, prepared) if hook == "draw" else constants[0]

    def needs(self, problem: Problem) -> str | None:
        lack = super().needs(problem)
        return lack or (None if len(_whole_numbers(problem)) else "a field of whole numbers")


def _whole_numbers(problem: Problem) -> Ints:
    """Their places in a flat row."""
    space = cast("Product", problem.encoding)
    fields = [where for each, where in map(space.field, space.fields) if isinstance(each, Integers)]
    return np.array([place for each in fields for place in range(each.start, each.stop)], np.int64)
