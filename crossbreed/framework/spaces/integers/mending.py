"""Moves of the variables that a broken piece reads."""

from typing import Any

from crossbreed.arrays import Array, Rng
from crossbreed.compiling.kernels import kernel
from crossbreed.framework.spaces.integers.focus import Focused, anchor, another_value
from crossbreed.framework.spaces.integers.neighborhoods import value_at_place
from crossbreed.framework.spaces.shared.hooks import assign, first_entry, list_pair


@kernel
def _draw(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    scopes, broken = cache
    move[0] = anchor(scopes, broken, rng, 1.0)
    move[1] = another_value(scopes, move[0], x[move[0]], rng)


@kernel
def _listing(x: Array, cache: Any, moves: Array) -> int:
    scopes, broken = cache
    everything, listed = not (broken[-1] and len(scopes.variables)), 0
    for index in range(0 if everything else broken[-1]):
        first, end = scopes.starts[broken[index]], scopes.starts[broken[index] + 1]
        everything = everything or first == end
        for entry in range(first, end):
            scopes.marks[scopes.variables[entry]] = 1
    for at in range(len(x)):
        if everything or scopes.marks[at]:
            scopes.marks[at] = 0
            for value in range(scopes.lower[at], scopes.lower[at] + scopes.counts[at]):
                if value != x[at]:
                    listed = list_pair(moves, listed, at, value)
    return listed


class Mending(Focused):
    """`Conflicting`, on a problem of several parts."""

    draw, listing = staticmethod(_draw), staticmethod(_listing)
    apply, changed = staticmethod(assign), staticmethod(first_entry)
    attribute = staticmethod(value_at_place)

    def credits(self) -> tuple[str, ...]:
        return ("Conflicting",)
