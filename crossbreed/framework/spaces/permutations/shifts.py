"""The neighbourhood of an order with precedences."""

from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import kernel, reverse, shift
from crossbreed.compiling.structs import vector
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import KernelNeighborhood
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.framework.spaces.permutations.neighborhoods import moved_item, whole_stretch
from crossbreed.framework.spaces.permutations.precedences import links
from crossbreed.framework.spaces.shared.hooks import list_pair, pair_below

_TRIES = 20


@kernel
def _mark(items: Array, cache: Any, mark: int) -> None:
    """Mark all that these items come before or after."""
    starts, linked, marks, _, _ = cache
    for item in items:
        for link in range(starts[item], starts[item + 1]):
            marks[linked[link]] = mark


@kernel
def _room(x: Array, cache: Any, first: int, stop: int) -> tuple[int, int]:
    """By how many places ``x[first:stop]`` can go back, and by how many forward."""
    _, _, marks, _, reach = cache
    _mark(x[first:stop], cache, 1)
    back = ahead = 0
    while back < min(first, reach) and not marks[x[first - 1 - back]]:
        back += 1
    while ahead < min(len(x) - stop, reach) and not marks[x[stop + ahead]]:
        ahead += 1
    _mark(x[first:stop], cache, 0)
    return back, ahead


@kernel
def _ends(first: int, stop: int, back: int, choice: int) -> tuple[int, int]:
    """The i and j of one of the moves of ``x[first:stop]``. The first `back` of them go back."""
    return (stop - 1, first - 1 - choice) if choice < back else (first, stop + choice - back)


@kernel
def _draw(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    _, _, _, longest, _ = cache
    move[0], move[1], move[2] = 0, 0, 1  # which changes nothing
    for _ in range(_TRIES):
        first, more = pair_below(rng, len(x), longest)
        stop = min(first + more + 1, len(x))
        back, ahead = _room(x, cache, first, stop)
        if back + ahead:
            move[0], move[1] = _ends(first, stop, back, int(rng.random() * (back + ahead)))
            move[2] = stop - first
            return


@kernel
def _listing(x: Array, cache: Any, moves: Array) -> int:
    (_, _, _, longest, _), count = cache, 0
    for first in range(len(x)):
        for stop in range(first + 1, min(first + longest, len(x)) + 1):
            back, ahead = _room(x, cache, first, stop)
            for choice in range(back + ahead):
                if count < len(moves):
                    moves[count, 2] = stop - first
                i, j = _ends(first, stop, back, choice)
                count = list_pair(moves, count, i, j)
    return count


@kernel
def _apply(x: Array, cache: Any, move: Any, /) -> None:
    i, j, length = move[0], move[1], move[2]
    if length == 1:
        shift(x, i, j)
    else:  # two stretches change places if each is reversed, and then the whole
        first, last, cut = min(i, j), max(i, j), i + length if i < j else i + 1 - length
        reverse(x, first, cut - 1)
        reverse(x, cut, last)
        reverse(x, first, last)


@register
class Shift(KernelNeighborhood):
    """Move an item, or several in a row, only so far that no precedence is broken.

    In the move ``(i, j, length)``, so many items leave the end i of a stretch for its end j.
    """

    longest: Count = 1
    """The most items that move together."""
    reach: Count | None = None
    """The most items that they pass. By default, any number."""

    encodings, move_shape = (Permutations,), (3,)
    draw, listing = staticmethod(_draw), staticmethod(_listing)
    apply, changed = staticmethod(_apply), staticmethod(whole_stretch)
    attribute = staticmethod(moved_item)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        space = cast("Permutations", problem.encoding)
        both_ways = np.concatenate([space.before, space.before[:, ::-1]])
        tables: list[Ints] = [*links(space.n, both_ways), np.zeros(space.n, np.int64)]
        return *(vector(each, compiled) for each in tables), self.longest, self.reach or space.n
