"""Lets a move begin at a variable that a broken piece reads."""

from typing import Any, ClassVar, cast

import numpy as np

from crossbreed.arrays import Ints, Rng
from crossbreed.compiling.kernels import kernel
from crossbreed.compiling.structs import for_kernels, struct
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import KernelNeighborhood
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.spaces.integers.encoding import Integers

_TRIES = 100


@struct
class Scopes:
    starts: Ints
    variables: Ints
    """Piece p reads ``variables[starts[p]:starts[p + 1]]`` or, if that is empty, any variable."""
    lower: Ints
    counts: Ints
    marks: Ints
    """Room to work in, which is left blank."""
    own: Any
    """What one kind of move knows besides."""


@kernel
def anchor(scopes: Scopes, broken: Ints, rng: Rng, focus: float) -> int:
    """A random variable: with the chance `focus`, one that a broken piece reads, if any is.

    One that has only one value is drawn again.
    """
    for _ in range(_TRIES):
        at = _any_variable(scopes, broken, rng, focus)
        if scopes.counts[at] > 1:
            break
    return at


@kernel
def _any_variable(scopes: Scopes, broken: Ints, rng: Rng, focus: float) -> int:
    chance, count = rng.random(), broken[-1]
    if count and chance < focus and len(scopes.variables):
        piece = broken[int(chance / focus * count)]
        size = scopes.starts[piece + 1] - scopes.starts[piece]
        if size:
            return int(scopes.variables[scopes.starts[piece] + int(rng.random() * size)])
    return int(rng.random() * len(scopes.lower))


@kernel
def another_value(scopes: Scopes, at: int, value: int, rng: Rng) -> int:
    low, values = scopes.lower[at], scopes.counts[at]
    shifted = value - low + 1 + int(rng.random() * (values - 1))
    return int(low + (shifted if shifted < values else shifted - values))


class Focused(KernelNeighborhood):
    """Its `draw` and `listing` get the cache ``(scopes, broken)``, and its other hooks `scopes`."""

    encodings: ClassVar[tuple[type[Encoding], ...]] = (Integers,)
    reads_tables = True

    def own(self, problem: Problem, functions: Functions) -> Any:
        """For `Scopes.own`."""
        return ()

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        space, none = cast("Integers", problem.encoding), np.zeros(0, np.int64)
        scopes = functions.scopes() if functions.derives else (none, none)
        lists = *scopes, space.lower, space.counts, np.zeros(space.size, np.int64)
        return for_kernels(Scopes(*lists, self.own(problem, functions)), compiled)

    def cache_of(self, hook: str, constants: Any, prepared: Any) -> Any:
        return (constants, prepared) if hook in ("draw", "listing") else constants
