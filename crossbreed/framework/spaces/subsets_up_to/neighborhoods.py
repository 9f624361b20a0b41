"""The neighbourhood of subsets whose size may change."""

from typing import Any, cast

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import kernel, shift
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import KernelNeighborhood
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.shared.hooks import list_pair
from crossbreed.framework.spaces.shared.padding import BLANK, length_of
from crossbreed.framework.spaces.subsets.neighborhoods import holds
from crossbreed.framework.spaces.subsets_up_to.encoding import SubsetsUpTo


@kernel
def _draw(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    (n, least), size, chance = cache, length_of(x), rng.random()
    adds = size < len(x) and (chance < 0.25 or not size)
    drops = not adds and size > least and (chance > 0.75 or size == n)
    move[0] = BLANK if adds or (size == n and not drops) else x[int(rng.random() * size)]
    move[1] = BLANK
    while not drops and size < n and (move[1] == BLANK or holds(x, move[1])):
        move[1] = int(rng.random() * n)


@kernel
def _listing(x: Array, cache: Any, moves: Array) -> int:
    (n, least), size, count = cache, length_of(x), 0
    for position in range(size if size > least else 0):
        count = list_pair(moves, count, x[position], BLANK)
    for item in range(n):
        if not holds(x, item):
            for position in range(min(size + 1, len(x))):
                count = list_pair(moves, count, x[position], item)
    return count


@kernel
def _apply(x: Array, cache: Any, move: Any, /) -> None:
    leaving, joining, old, new = move[0], move[1], 0, 0
    if leaving == joining:
        return
    while x[old] != leaving:
        old += 1
    for member in x:
        new += member != BLANK and member != leaving and (joining == BLANK or member < joining)
    x[old] = joining
    shift(x, old, new)


@kernel
def _items(x: Array, cache: Any, move: Any, marks: Ints) -> None:
    """A member that has come may not leave, and one that has left may not come back."""
    leaving, joining = move[0], move[1]
    marks[0] = marks[1] = leaving * (joining == BLANK) + joining * (joining != BLANK)
    marks[2] = leaving * (leaving != BLANK) + joining * (leaving == BLANK)
    marks[3] = marks[0]


@register
class AddDrop(KernelNeighborhood):
    """The move ``(leaving, joining)`` drops a member, adds one, or does both. -1 is nobody."""

    encodings = (SubsetsUpTo,)
    draw, listing = staticmethod(_draw), staticmethod(_listing)
    apply, attribute = staticmethod(_apply), staticmethod(_items)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        space = cast("SubsetsUpTo", problem.encoding)
        return space.n, space.least
