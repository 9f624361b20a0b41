"""Moves of the variables that a broken piece reads."""

from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import kernel
from crossbreed.compiling.structs import for_kernels, struct
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import KernelNeighborhood
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.integers.neighborhoods import value_at_place
from crossbreed.framework.spaces.shared.hooks import assign, first_entry, list_pair


@struct
class _Scopes:
    starts: Ints
    variables: Ints
    """Piece p reads ``variables[starts[p]:starts[p + 1]]`` or, if that is empty, any variable."""
    lower: Ints
    counts: Ints
    listed: Ints


@kernel
def _draw(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    scopes, broken = cache
    at, count = int(rng.random() * len(x)), broken[-1]
    if count:
        piece = broken[int(rng.random() * count)]
        size = scopes.starts[piece + 1] - scopes.starts[piece]
        if size:
            at = scopes.variables[scopes.starts[piece] + int(rng.random() * size)]
    low, values = scopes.lower[at], scopes.counts[at]
    move[0], move[1] = at, low + (x[at] - low + 1 + int(rng.random() * (values - 1))) % values


@kernel
def _listing(x: Array, cache: Any, moves: Array) -> int:
    scopes, broken = cache
    everything, listed = not broken[-1], 0
    for index in range(broken[-1]):
        first, end = scopes.starts[broken[index]], scopes.starts[broken[index] + 1]
        everything = everything or first == end
        for entry in range(first, end):
            scopes.listed[scopes.variables[entry]] = 1
    for at in range(len(x)):
        if everything or scopes.listed[at]:
            scopes.listed[at] = 0
            for value in range(scopes.lower[at], scopes.lower[at] + scopes.counts[at]):
                if value != x[at]:
                    listed = list_pair(moves, listed, at, value)
    return listed


class Mending(KernelNeighborhood):
    """`Conflicting`, on a problem of several parts."""

    encodings, reads_tables = (Integers,), True
    draw, listing = staticmethod(_draw), staticmethod(_listing)
    apply, changed = staticmethod(assign), staticmethod(first_entry)
    attribute = staticmethod(value_at_place)

    def credits(self) -> tuple[str, ...]:
        return ("Conflicting",)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        space = cast("Integers", problem.encoding)
        lists = *functions.scopes(), space.lower, space.counts, np.zeros(space.size, np.int64)
        return for_kernels(_Scopes(*lists), compiled)

    def cache_of(self, hook: str, constants: Any, prepared: Any) -> Any:
        return (constants, prepared) if hook in ("draw", "listing") else ()
