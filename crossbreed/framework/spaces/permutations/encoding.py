"""Orderings."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.compiling.structs import vector
from crossbreed.framework.model.condition import Condition
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.distribution import Distribution
from crossbreed.framework.model.encoding import Axes, Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.model.symmetry import Symmetry
from crossbreed.framework.parts.settings import Count, conform
from crossbreed.framework.spaces.permutations.precedences import (
    Precedences,
    mend_order,
    put_in_order,
    read_pairs,
)
from crossbreed.framework.spaces.shared.distances import broken_pairs
from crossbreed.framework.spaces.shared.keys import in_order, keys_for
from crossbreed.framework.spaces.shared.orders import moves_in_an_order

_BLOCK = 8
"""The most items that a default shift moves together."""


class Permutations(Encoding):
    """The numbers from 0 to ``n - 1`` in any order.

    Args:
        n: How many items there are.
        before: Pairs ``(a, b)``. Only orders in which each a comes before its b are candidates.
    """

    dtype = np.dtype(np.int64)
    method = "anneal"
    _precedences: Precedences | None = None

    def __init__(self, n: int, *, before: ArrayLike | None = None) -> None:
        self.n: int = conform("the n of Permutations", n, Count)
        self.shape = (self.n,)
        if before is not None and len(pairs := read_pairs(self.n, before)):
            self._precedences = Precedences(self.n, pairs)

    def __repr__(self) -> str:
        before = f", before={self.before.tolist()}" if self._precedences else ""
        return f"Permutations({self.n}{before})"

    @property
    def before(self) -> Ints:
        """The pairs, a row for each."""
        return self._precedences.pairs if self._precedences else np.empty((0, 2), np.int64)

    def cardinality(self) -> float:
        if self._precedences:
            return self._precedences.count()
        return math.factorial(self.n) if self.n < 20 else math.inf

    def sample(self, count: int, rng: Rng) -> Array:
        if self._precedences:
            return self._precedences.sample(count, rng)
        return rng.permuted(np.tile(np.arange(self.n), (count, 1)), axis=1)

    def valid(self, x: Array) -> Array:
        whole = np.asarray((np.sort(x, axis=1) == np.arange(self.n)).all(axis=1))
        return whole & self._precedences.kept_by(x) if self._precedences else whole

    def repair(self, x: Array) -> Array:
        """Each number is replaced by its rank in its row. An item that is too early then waits."""
        x = x.argsort(axis=1, kind="stable").argsort(axis=1)
        if self._precedences:
            tables = [vector(each, False) for each in self._precedences.tables()]
            for row in np.flatnonzero(~self._precedences.kept_by(x)):
                put_in_order(vector(x[row], False), tables)
        return x

    def conditions(self) -> Sequence[Condition]:
        return [Condition(mend_order, self._precedences.tables())] if self._precedences else []

    def symmetries(self) -> dict[str, Symmetry]:
        return {
            "edges": Symmetry(_other_edges, partial(self._turned, -1)),
            "arcs": Symmetry(_other_arcs, partial(self._turned, 1)),
        }

    def _turned(self, direction: int, rng: Rng) -> Iterator[Array]:
        for row in self.sample(3, rng):
            yield np.array([row, np.roll(row, 1), np.roll(row, self.n // 2)[::direction]])

    def key_axes(self) -> Axes:
        return Axes.real(self.n)

    def from_keys(self, keys: Floats) -> Array:
        """Each item has a key, and they come in the order of those."""
        return in_order(keys)

    def to_keys(self, x: Array, rng: Rng) -> Floats:
        return keys_for(x.argsort(axis=1), rng)

    def crossover(self) -> Crossover:
        return Crossover.named("PrecedenceCrossover" if self._precedences else "OrderCrossover")

    def mutation(self) -> Mutation:
        return Mutation.named("RandomMoves")

    def neighborhoods(self) -> Sequence[Neighborhood]:
        """Swaps and reversals must be mended, which is worth it where pairs are few."""
        if not self._precedences:
            return moves_in_an_order(self.size)
        shifts = [Neighborhood.named("Shift", longest=longest) for longest in (1, _BLOCK)]
        others = ("Swap", "Reverse") if 2 * len(self.before) <= self.n else ()
        return [*shifts, *map(Neighborhood.named, others)]

    def distributions(self) -> Sequence[Distribution]:
        return [Distribution.named("Positions"), Distribution.named("Successors")]

    def construction(self) -> Construction:
        return Construction.named("Placements")


def _beside(x: Array, side: int) -> Ints:
    """For each item of each ring, the one after it or, on the side -1, before it."""
    beside = np.empty_like(x)
    np.put_along_axis(beside, x, np.roll(x, -side, axis=-1), axis=-1)
    return beside


def _other_arcs(x: Array, row: Array) -> Floats:
    return np.asarray((_beside(x, 1) != _beside(row, 1)).sum(axis=1), float)


def _other_edges(x: Array, row: Array) -> Floats:
    sides = (_beside(each, side) for each in (x, row) for side in (1, -1))
    return np.asarray(broken_pairs(*sides).sum(axis=1))
