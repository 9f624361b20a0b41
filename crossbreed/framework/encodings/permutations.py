"""Orderings."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from crossbreed.arrays import Array, Rng
from crossbreed.framework.encoding import Encoding
from crossbreed.framework.settings import Count, conform

if TYPE_CHECKING:
    from crossbreed.framework.construction import Construction
    from crossbreed.framework.neighborhood import Neighborhood
    from crossbreed.framework.operators.roles import Crossover, Mutation


class Permutations(Encoding):
    """The numbers from 0 to ``n - 1`` in any order."""

    dtype = np.dtype(np.int64)

    def __init__(self, n: int) -> None:
        self.n: int = conform("the n of Permutations", n, Count)
        self.shape = (self.n,)

    def __repr__(self) -> str:
        return f"Permutations({self.n})"

    def sample(self, count: int, rng: Rng) -> Array:
        return rng.permuted(np.tile(np.arange(self.n), (count, 1)), axis=1)

    def valid(self, x: Array) -> Array:
        return np.asarray((np.sort(x, axis=1) == np.arange(self.n)).all(axis=1))

    def repair(self, x: Array) -> Array:
        """Each number is replaced by its rank in its row."""
        return x.argsort(axis=1, kind="stable").argsort(axis=1)

    def crossover(self) -> "Crossover":
        from crossbreed.framework.operators.permutations import OrderCrossover

        return OrderCrossover()

    def mutation(self) -> "Mutation":
        from crossbreed.framework.operators.moves import RandomMoves

        return RandomMoves()

    def neighborhoods(self) -> Sequence["Neighborhood"]:
        from crossbreed.framework.neighborhoods.permutations import Insert, Reverse, Swap

        return [Swap(), Reverse(), Insert()]

    def construction(self) -> "Construction":
        from crossbreed.framework.constructions import Placements

        return Placements()
