"""The neighbourhood of mixed variables."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.compiling.kernels import kernel, kernel_around
from crossbreed.compiling.pointers import bind, call, like
from crossbreed.compiling.structs import Function, for_kernels, pinned, struct
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import KernelNeighborhood
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.product.encoding import Product
from crossbreed.framework.spaces.product.operators import field_problem

_ANOTHER = 0.25
"""The chance that a move goes on to one more field."""
_MOST_FIELDS, _WIDTH = 4, 8
"""A move has so many slots of so many numbers: which field and neighbourhood, and then its move."""
_UNUSED = -1


@struct
class _Field:
    """One neighbourhood of one field. The candidate and the move are seen in its own types."""

    constants: Any
    start: int
    size: int
    row: Array
    move: Array


@cache
def _on_field(hook: str, function: Any) -> Any:
    """A hook of a field's neighbourhood, as a kernel on the whole candidate that inlines it."""

    def draw(field: _Field, x: Array, rng: Rng, move: Ints, slot: int) -> None:
        own = like(x, field.row, field.start, field.size)
        function(own, field.constants, rng, like(move, field.move, slot + 1, _WIDTH - 1))

    def apply(field: _Field, x: Array, move: Ints, slot: int) -> None:
        own = like(x, field.row, field.start, field.size)
        function(own, field.constants, like(move, field.move, slot + 1, _WIDTH - 1))

    def changed(field: _Field, x: Array, move: Ints, slot: int, places: Ints) -> float:
        own = like(x, field.row, field.start, field.size)
        count = function(own, field.constants, like(move, field.move, slot + 1, _WIDTH - 1), places)
        for index in range(count):
            places[index] += field.start
        return float(count)

    return kernel_around(function, {each.__name__: each for each in (draw, apply, changed)}[hook])


@kernel
def _all_entries(x: Array, cache: Any, move: Any, places: Ints) -> int:
    for place in range(len(x)):
        places[place] = place
    return len(x)


@struct
class _Choices:
    draws: list[Function]
    applies: list[Function]
    changes: list[Function]
    fields: Ints
    limits: Floats
    """A random number chooses the first whose limit it is under."""


@kernel
def draw_in_fields(x: Array, choices: _Choices, rng: Rng, move: Any, /) -> None:
    used = 0
    for _ in range(_MOST_FIELDS):
        choice, chance, slot = 0, rng.random(), 0
        while chance >= choices.limits[choice]:
            choice += 1
        while slot < used and choices.fields[move[slot]] != choices.fields[choice]:
            slot += _WIDTH  # a field that is drawn again takes its old slot
        move[slot], used = choice, max(used, slot + _WIDTH)
        call(choices.draws[choice], x, rng, move, slot)
        if rng.random() > _ANOTHER:
            break
    move[used] = _UNUSED


@kernel
def apply_to_fields(x: Array, choices: _Choices, move: Any, /) -> None:
    slot = 0
    while move[slot] != _UNUSED:
        call(choices.applies[move[slot]], x, move, slot)
        slot += _WIDTH


@kernel
def changed_in_fields(x: Array, choices: _Choices, move: Any, places: Ints, /) -> int:
    slot = count = 0
    while move[slot] != _UNUSED:
        count += int(call(choices.changes[move[slot]], x, move, slot, places[count:]))
        slot += _WIDTH
    return count


@register
class FieldMoves(KernelNeighborhood):
    """A move of one field, or now and then of several, in one of that field's own neighbourhoods.

    A field of more decisions is moved more often.
    """

    encodings, move_shape, reads_lists = (Product,), (_MOST_FIELDS * _WIDTH + 1,), False
    draw, apply = staticmethod(draw_in_fields), staticmethod(apply_to_fields)
    changed = staticmethod(changed_in_fields)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        space, words = cast("Product", problem.encoding), np.zeros(2, np.int64)
        rng, draws, applies, changes = np.random.default_rng(0), [], [], []
        fields, weights = [], []
        for number, name in enumerate(space.fields):
            encoding, where = space.place_of(name)
            size = where.stop - where.start
            offered = cast("Sequence[KernelNeighborhood]", encoding.neighborhoods())
            alone, moves = field_problem(encoding), [m for m in offered if not m.reads_tables]
            for near in moves:
                move: Array = np.zeros(2, near.move_type)
                row: Array = np.zeros(2, encoding.dtype)
                constants = near.constants(alone, functions, compiled)
                field = pinned(_Field(constants, where.start, size, row, move), compiled)
                changed = _on_field("changed", near.changed or _all_entries)
                draws.append(bind(_on_field("draw", near.draw), field, words, rng, words, 0))
                applies.append(bind(_on_field("apply", near.apply), field, words, words, 0))
                changes.append(bind(changed, field, words, words, 0, words))
                fields.append(number)
                weights.append(math.sqrt(encoding.size) / len(moves))
        limits = np.append(np.cumsum(weights)[:-1] / sum(weights), np.inf)
        return for_kernels(_Choices(draws, applies, changes, np.array(fields), limits), compiled)

    def needs(self, problem: Problem) -> str | None:
        if isinstance(problem.encoding, Product) and not problem.encoding.can_draw:
            return "fields of the standard encodings; Mutated would suit it"
        return super().needs(problem)
