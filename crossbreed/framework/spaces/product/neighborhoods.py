"""The neighbourhood of mixed variables."""

import math
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.compiling.kernels import kernel
from crossbreed.compiling.pointers import bind, call, call_at, count_at, like, unbound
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

    draw: Any
    apply: Any
    changed: Any
    constants: Any
    start: int
    stop: int
    row: Array
    move: Array


@kernel
def _draw_field(field: _Field, x: Array, rng: Rng, slot: Ints) -> None:
    own = like(x[field.start : field.stop], field.row)
    call_at(field.draw, own, field.constants, rng, like(slot, field.move))


@kernel
def _apply_field(field: _Field, x: Array, slot: Ints) -> None:
    own = like(x[field.start : field.stop], field.row)
    call_at(field.apply, own, field.constants, like(slot, field.move))


@kernel
def _changed_field(field: _Field, x: Array, slot: Ints, places: Ints) -> float:
    own = like(x[field.start : field.stop], field.row)
    count = len(own)
    if field.changed:
        count = count_at(field.changed, own, field.constants, like(slot, field.move), places)
    for index in range(count):
        places[index] = field.start + (places[index] if field.changed else index)
    return float(count)


@struct
class _Choices:
    draws: list[Function]
    applies: list[Function]
    changes: list[Function]
    fields: Ints
    limits: Floats
    """A random number chooses the first whose limit it is under."""


@kernel
def _draw(x: Array, choices: _Choices, rng: Rng, move: Any) -> None:
    used = 0
    for _ in range(_MOST_FIELDS):
        choice, chance, slot = 0, rng.random(), 0
        while chance >= choices.limits[choice]:
            choice += 1
        while slot < used and choices.fields[move[slot]] != choices.fields[choice]:
            slot += _WIDTH  # a field that is drawn again takes its old slot
        move[slot], used = choice, max(used, slot + _WIDTH)
        call(choices.draws[choice], x, rng, move[slot + 1 : slot + _WIDTH])
        if rng.random() > _ANOTHER:
            break
    move[used] = _UNUSED


@kernel
def _apply(x: Array, choices: _Choices, move: Any, /) -> None:
    slot = 0
    while move[slot] != _UNUSED:
        call(choices.applies[move[slot]], x, move[slot + 1 : slot + _WIDTH])
        slot += _WIDTH


@kernel
def _changed(x: Array, choices: _Choices, move: Any, places: Ints) -> int:
    slot = count = 0
    while move[slot] != _UNUSED:
        inner = move[slot + 1 : slot + _WIDTH]
        count += int(call(choices.changes[move[slot]], x, inner, places[count:]))
        slot += _WIDTH
    return count


@register
class FieldMoves(KernelNeighborhood):
    """A move of one field, or now and then of several, in one of that field's own neighbourhoods.

    A field of more decisions is moved more often.
    """

    encodings, move_shape, reads_lists = (Product,), (_MOST_FIELDS * _WIDTH + 1,), False
    draw, apply, changed = staticmethod(_draw), staticmethod(_apply), staticmethod(_changed)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        space, words = cast("Product", problem.encoding), np.zeros(2, np.int64)
        rng, found, fields, weights = np.random.default_rng(0), [], [], []
        for number, name in enumerate(space.fields):
            encoding, where = space.field(name)
            offered = cast("Sequence[KernelNeighborhood]", encoding.neighborhoods())
            alone, moves = field_problem(encoding), [m for m in offered if not m.reads_tables]
            for near in moves:
                move: Array = np.zeros(2, near.move_type)
                row: Array = np.zeros(2, encoding.dtype)
                given = row, near.constants(alone, functions, compiled)
                hooks = (
                    unbound(near.draw, compiled, float, *given, rng, move),
                    unbound(near.apply, compiled, float, *given, move),
                    unbound(near.changed, compiled, int, *given, move, words)
                    if near.changed
                    else 0,
                )
                field = _Field(*hooks, given[-1], where.start, where.stop, row, move)
                found.append(pinned(field, compiled))
                fields.append(number)
                weights.append(math.sqrt(encoding.size) / len(moves))
        limits = np.append(np.cumsum(weights)[:-1] / sum(weights), np.inf)
        choices = _Choices(
            [bind(_draw_field, each, words, rng, words) for each in found],
            [bind(_apply_field, each, words, words) for each in found],
            [bind(_changed_field, each, words, words, words) for each in found],
            np.array(fields),
            limits,
        )
        return for_kernels(choices, compiled)

    def needs(self, problem: Problem) -> str | None:
        if isinstance(problem.encoding, Product) and not problem.encoding.can_draw:
            return "fields of the standard encodings; Mutated would suit it"
        return super().needs(problem)
