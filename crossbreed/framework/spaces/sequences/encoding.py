"""Orders of items that repeat."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from crossbreed.arrays import Array, Floats, Rng
from crossbreed.errors import InputError
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.distribution import Distribution
from crossbreed.framework.model.encoding import Axes, Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.parts.settings import Within, conform
from crossbreed.framework.spaces.shared.keys import in_order, keys_for
from crossbreed.framework.spaces.shared.orders import moves_in_an_order

LONGEST = 10**8


class Sequences(Encoding):
    """An array in which the number i stands ``counts[i]`` times, in any order.

    In a job work, the k-th appearance of a job stands for its k-th operation.
    """

    dtype = np.dtype(np.int64)
    method = "anneal"

    def __init__(self, counts: ArrayLike) -> None:
        given = conform("the counts of Sequences", counts, Sequence[Annotated[int, Within(0)]])
        if not 0 < sum(given) <= LONGEST:
            raise InputError(f"the counts must add up to 1 to {LONGEST:,}, not {sum(given):,}")
        self.counts = np.array(given, np.int64)
        self.items = np.repeat(np.arange(len(given)), given)
        self.shape = self.items.shape

    def __repr__(self) -> str:
        return f"Sequences({self.counts.tolist()})"

    def sample(self, count: int, rng: Rng) -> Array:
        return rng.permuted(np.tile(self.items, (count, 1)), axis=1)

    def valid(self, x: Array) -> Array:
        return np.asarray((np.sort(x, axis=1) == self.items).all(axis=1))

    def repair(self, x: Array) -> Array:
        """A row's lowest numbers become the first item, the next ones the second, and so on."""
        return np.asarray(self.items[x.argsort(axis=1, kind="stable").argsort(axis=1)])

    def key_axes(self) -> Axes:
        return Axes.real(self.size)

    def from_keys(self, keys: Floats) -> Array:
        """Each appearance of an item has a key, and they come in the order of those."""
        return np.asarray(self.items[in_order(keys)])

    def to_keys(self, x: Array, rng: Rng) -> Floats:
        return keys_for(x.argsort(axis=1, kind="stable"), rng)

    def crossover(self) -> Crossover:
        return Crossover.named("ItemCrossover")

    def mutation(self) -> Mutation:
        return Mutation.named("RandomMoves")

    def neighborhoods(self) -> Sequence[Neighborhood]:
        return moves_in_an_order(self.size)

    def distributions(self) -> Sequence[Distribution]:
        return [Distribution.named("Positions"), Distribution.named("Successors")]

    def construction(self) -> Construction:
        return Construction.named("Dispatches")
