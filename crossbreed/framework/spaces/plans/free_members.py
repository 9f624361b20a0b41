"""The moves of a subset in which some items are fixed."""

from typing import Any, cast

from crossbreed.arrays import Array, Rng
from crossbreed.compiling.kernels import kernel
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.spaces.plans.held import Held
from crossbreed.framework.spaces.shared.hooks import list_pair
from crossbreed.framework.spaces.shared.padding import BLANK, length_of
from crossbreed.framework.spaces.subsets.neighborhoods import Exchange, holds
from crossbreed.framework.spaces.subsets_up_to.neighborhoods import AddDrop

_TRIES = 100


@kernel
def _draw_exchange(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    """A place of a member that may leave, and an item that may join. Either is `BLANK` if none."""
    (fixed, free, _), choices = cache, 0
    move[0] = move[1] = BLANK
    for place in range(length_of(x)):
        choices += not fixed[x[place]]
        if not fixed[x[place]] and rng.random() * choices < 1:
            move[0] = place
    for _attempt in range(_TRIES if choices < len(free) else 0):
        item = free[int(rng.random() * len(free))]
        if not holds(x, item):
            move[1] = item
            break


@kernel
def _draw_in_full(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    _draw_exchange(x, cache, rng, move)
    if move[0] == BLANK or move[1] == BLANK:
        move[0], move[1] = 0, x[0]


@kernel
def _draw_up_to(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    _draw_exchange(x, cache, rng, move)
    (_, _free, least), size, chance = cache, length_of(x), rng.random()
    move[0] = BLANK if move[0] == BLANK else x[move[0]]
    if size < len(x) and move[1] != BLANK and (chance < 0.25 or move[0] == BLANK):
        move[0] = BLANK
    elif size > least and (chance > 0.75 or move[1] == BLANK):
        move[1] = BLANK
    elif move[0] == BLANK or move[1] == BLANK:
        move[0] = move[1] = BLANK


def _constants(_: Any, problem: Problem, functions: Functions, compiled: bool) -> Any:
    space = cast("Held", problem.encoding)
    return space.fixed, space._free, getattr(space, "least", 0)


@kernel
def _list_in_full(x: Array, cache: Any, moves: Array) -> int:
    (fixed, free, _), count = cache, 0
    for item in free:
        for place in range(0 if holds(x, item) else len(x)):
            if not fixed[x[place]]:
                count = list_pair(moves, count, place, item)
    return count


@kernel
def _list_up_to(x: Array, cache: Any, moves: Array) -> int:
    (fixed, free, least), size, count = cache, length_of(x), 0
    for place in range(min(size + 1, len(x))):
        if x[place] == BLANK or not fixed[x[place]]:
            if x[place] != BLANK and size > least:
                count = list_pair(moves, count, x[place], BLANK)
            for item in free:
                if not holds(x, item):
                    count = list_pair(moves, count, x[place], item)
    return count


class FreeExchange(Exchange):
    """`Exchange`, among the items that are not fixed."""

    draw, listing = staticmethod(_draw_in_full), staticmethod(_list_in_full)  # type: ignore[assignment]
    constants = _constants


class FreeAddDrop(AddDrop):
    """`AddDrop`, among the items that are not fixed."""

    draw, listing, constants = staticmethod(_draw_up_to), staticmethod(_list_up_to), _constants
