"""The neighbourhood of subsets."""

from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.errors import check_memory
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.neighborhood import Neighborhood, Walker
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.subsets.encoding import Subsets


@register
class Exchange(Neighborhood):
    """The move ``(position, item)`` puts an item from outside in place of a member."""

    encodings = (Subsets,)

    def sample(self, run: Run, walker: Walker, count: int) -> Array:
        outside = cast("Subsets", run.encoding).outside(walker.x)
        if not len(outside):
            return np.empty((0, 2), np.int64)
        positions = run.rng.integers(len(walker.x), size=count)
        return np.column_stack([positions, outside[run.rng.integers(len(outside), size=count)]])

    def moves(self, run: Run, walker: Walker) -> Array:
        return self.bringing(cast("Subsets", run.encoding).outside(walker.x), len(walker.x))

    @staticmethod
    def bringing(items: Ints, k: int) -> Ints:
        """For each item in turn, its moves into each of the k positions."""
        check_memory("all exchanges at once", 6 * len(items) * k, "use WindowSearch or Annealing")
        moves = np.empty((len(items), k, 2), np.int64)
        moves[:, :, 0], moves[:, :, 1] = np.arange(k), items[:, None]
        return moves.reshape(-1, 2)

    def apply(self, x: Array, cache: Any, move: Any, /) -> None:
        x[move[0]] = move[1]

    def attributes(self, run: Run, walker: Walker, moves: Array) -> tuple[Ints, Ints]:
        return moves[:, 1:], walker.x[moves[:, :1]]
