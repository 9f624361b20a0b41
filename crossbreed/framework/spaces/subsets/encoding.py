"""Choices of k things among n."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.compiling.closures import View
from crossbreed.errors import InputError
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.distribution import Distribution
from crossbreed.framework.model.encoding import Axes, Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.parts.settings import Count, conform
from crossbreed.framework.spaces.shared.distances import exchanges
from crossbreed.framework.spaces.shared.keys import in_order, keys_for, membership


class Subsets(Encoding):
    """`k` distinct numbers below `n`. A row holds them in any order; users see them sorted."""

    dtype = np.dtype(np.int64)
    method = "anneal"

    def __init__(self, n: int, k: int) -> None:
        self.n: int = conform("n", n, Count)
        self.k: int = conform("k", k, Count)
        if k > n:
            raise InputError(f"cannot choose {k} among {n}")
        self.shape = (self.k,)

    def __repr__(self) -> str:
        return f"Subsets({self.n}, {self.k})"

    @property
    def branching(self) -> float:
        return self.n - self.k + 1

    def cardinality(self) -> float:
        return math.comb(self.n, self.k) if min(self.k, self.n - self.k) < 10 else math.inf

    def sample(self, count: int, rng: Rng) -> Array:
        rows = [rng.choice(self.n, self.k, replace=False) for _ in range(count)]
        return np.array(rows, dtype=np.int64).reshape(count, self.k)

    def valid(self, x: Array) -> Array:
        ordered = np.sort(x, axis=1)
        distinct = (np.diff(ordered, axis=1) > 0).all(axis=1)
        return np.asarray(distinct & (ordered[:, 0] >= 0) & (ordered[:, -1] < self.n))

    def repair(self, x: Array) -> Array:
        """Repeats are replaced by the lowest numbers that are free."""
        x = np.clip(np.rint(x), 0, self.n - 1).astype(np.int64)
        for row in np.flatnonzero(~self.valid(x)):
            kept = np.unique(x[row])
            x[row] = np.concatenate([kept, self.outside(kept)])[: self.k]
        return x

    def outside(self, row: Array) -> Ints:
        """The numbers that are not in a row."""
        free = np.ones(self.n, bool)
        free[row] = False
        return np.flatnonzero(free)

    def key(self, row: Array) -> Hashable:
        return np.sort(row).tobytes()

    def differences(self, x: Array, row: Array) -> Floats:
        return exchanges(x, row)

    def decode(self, row: Array) -> Any:
        return np.sort(row)

    def view(self) -> View | None:
        return View(_sorted) if type(self).decode is Subsets.decode else None

    def extremes(self) -> Array:
        return np.array([np.arange(self.n - self.k, self.n), np.arange(self.k)])

    def key_axes(self) -> Axes:
        return Axes.real(self.n)

    def from_keys(self, keys: Floats) -> Array:
        """Each item has a key, and those with the lowest are chosen."""
        return np.ascontiguousarray(in_order(keys)[:, : self.k])

    def to_keys(self, x: Array, rng: Rng) -> Floats:
        return keys_for(~membership(x, self.n), rng)

    def crossover(self) -> Crossover:
        return Crossover.named("UnionCrossover")

    def mutation(self) -> Mutation:
        return Mutation.named("RandomMoves")

    def neighborhoods(self) -> Sequence[Neighborhood]:
        return [Neighborhood.named("Exchange")]

    def distributions(self) -> Sequence[Distribution]:
        return [Distribution.named("Memberships")]

    def construction(self) -> Construction:
        return Construction.named("Members")


def _sorted(x: Array, k: int, constants: Any) -> Array:
    return np.sort(x)
