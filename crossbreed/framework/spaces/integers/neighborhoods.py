"""Neighbourhoods of integers, bits and categories."""

from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.neighborhood import Neighborhood, Walker
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.integers.encoding import FEW, Bits, Integers


@register
class Reassign(Neighborhood):
    """The move ``(position, value)`` gives one variable another value.

    A variable with more than 64 values moves by a power of two, up or down.
    """

    encodings = (Integers,)

    def sample(self, run: Run, walker: Walker, count: int) -> Array:
        space = cast("Integers", run.encoding)
        free = np.flatnonzero(space.counts > 1)
        if space.counts.max() > FEW or not len(free):
            moves = self.moves(run, walker)
            return moves[run.rng.integers(len(moves), size=count)] if len(moves) else moves
        at = run.rng.choice(free, count)
        shifted = walker.x[at] - space.lower[at] + run.rng.integers(1, space.counts[at])
        return np.column_stack([at, space.lower[at] + shifted % space.counts[at]])

    def moves(self, run: Run, walker: Walker) -> Array:
        space, x = cast("Integers", run.encoding), walker.x[:, None]
        widest = int(space.counts.max())
        values = space.lower[:, None] + np.arange(min(widest, FEW))
        allowed = np.broadcast_to(space.counts[:, None] <= FEW, values.shape)
        if widest > FEW:
            steps = 2 ** np.arange(widest.bit_length())
            wide = np.repeat(~allowed[:, :1], 2 * len(steps), axis=1)
            values, allowed = np.hstack([values, x + steps, x - steps]), np.hstack([allowed, wide])
        inside = (space.lower[:, None] <= values) & (values <= space.upper[:, None])
        at, which = np.nonzero(allowed & inside & (values != x))
        return np.column_stack([at, values[at, which]])

    def apply(self, x: Array, cache: Any, move: Any) -> None:
        x[move[0]] = move[1]

    def attributes(self, run: Run, walker: Walker, moves: Array) -> tuple[Ints, Ints]:
        at, size = moves[:, :1], len(walker.x)
        return moves[:, 1:] % 1021 * size + at, walker.x[at] % 1021 * size + at


@register
class Flip(Neighborhood):
    """The move ``position`` flips one bit."""

    encodings, stable = (Bits,), True

    def sample(self, run: Run, walker: Walker, count: int) -> Array:
        moves = self.moves(run, walker)
        return run.rng.choice(moves, count) if len(moves) else moves

    def moves(self, run: Run, walker: Walker) -> Array:
        return np.flatnonzero(cast("Bits", run.encoding).counts > 1)

    def apply(self, x: Array, cache: Any, move: Any) -> None:
        x[move] ^= 1

    def attributes(self, run: Run, walker: Walker, moves: Array) -> tuple[Ints, Ints]:
        return moves[:, None], moves[:, None]
