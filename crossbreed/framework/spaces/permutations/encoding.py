"""Orderings."""

import math
from collections.abc import Sequence

import numpy as np

from crossbreed.arrays import Array, Rng
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.parts.settings import Count, conform
from crossbreed.framework.spaces.shared.orders import moves_in_an_order


class Permutations(Encoding):
    """The numbers from 0 to ``n - 1`` in any order."""

    dtype = np.dtype(np.int64)
    method = "anneal"

    def __init__(self, n: int) -> None:
        self.n: int = conform("the n of Permutations", n, Count)
        self.shape = (self.n,)

    def __repr__(self) -> str:
        return f"Permutations({self.n})"

    def cardinality(self) -> float:
        return math.factorial(self.n) if self.n < 20 else math.inf

    def sample(self, count: int, rng: Rng) -> Array:
        return rng.permuted(np.tile(np.arange(self.n), (count, 1)), axis=1)

    def valid(self, x: Array) -> Array:
        return np.asarray((np.sort(x, axis=1) == np.arange(self.n)).all(axis=1))

    def repair(self, x: Array) -> Array:
        """Each number is replaced by its rank in its row."""
        return x.argsort(axis=1, kind="stable").argsort(axis=1)

    def crossover(self) -> Crossover:
        return Crossover.named("OrderCrossover")

    def mutation(self) -> Mutation:
        return Mutation.named("RandomMoves")

    def neighborhoods(self) -> Sequence[Neighborhood]:
        return moves_in_an_order(self.size)

    def construction(self) -> Construction:
        return Construction.named("Placements")
