"""Choices of at most k things among n."""

import math
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Annotated, Any

import numpy as np

from crossbreed.arrays import Array, Floats, Rng
from crossbreed.compiling.closures import View
from crossbreed.errors import InputError
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.distribution import Distribution
from crossbreed.framework.model.encoding import Axes, Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.parts.settings import Count, Within, conform
from crossbreed.framework.spaces.shared.distances import exchanges
from crossbreed.framework.spaces.shared.keys import in_order, key_in, keys_for, level_of, membership
from crossbreed.framework.spaces.shared.padding import BLANK, without_blanks


class SubsetsUpTo(Encoding):
    """From `least` to `k` distinct numbers below `n`. Users see them sorted.

    A row is sorted too, and padded on the right with -1.
    """

    dtype = np.dtype(np.int64)
    method = "anneal"

    def __init__(self, n: int, k: int, least: int = 0) -> None:
        self.n: int = conform("n", n, Count)
        self.k: int = min(conform("k", k, Count), self.n)
        self.least: int = conform("least", least, Annotated[int, Within(0, self.k)])
        self.shape = (self.k,)

    def __repr__(self) -> str:
        return f"SubsetsUpTo({self.n}, {self.k}, least={self.least})"

    @property
    def branching(self) -> float:
        return self.n

    def row(self, members: Array) -> Array:
        """The row of these distinct members."""
        return np.concatenate([np.sort(members), np.full(self.k - len(members), BLANK)])

    def cardinality(self) -> float:
        sizes = range(self.least, self.k + 1)
        return sum(math.comb(self.n, size) for size in sizes) if self.k < 20 else math.inf

    def sample(self, count: int, rng: Rng) -> Array:
        """All sizes are equally likely."""
        sizes = rng.integers(self.least, self.k + 1, count)
        return self._batch(rng.choice(self.n, size, replace=False) for size in sizes)

    def extremes(self) -> Array:
        return self._batch([np.arange(self.n - self.k, self.n), np.arange(self.least)])

    def valid(self, x: Array) -> Array:
        return np.asarray((self.repair(x) == x).all(axis=1))

    def repair(self, x: Array) -> Array:
        """Repeats are dropped. If too few members are left, the lowest free numbers join."""

        def mended(row: Array) -> Array:
            members = np.unique(row[row >= 0])
            free = np.setdiff1d(np.arange(self.least), members)
            return np.concatenate([members, free[: max(self.least - len(members), 0)]])

        return self._batch(map(mended, np.minimum(np.rint(x), self.n - 1).astype(np.int64)))

    def differences(self, x: Array, row: Array) -> Floats:
        return exchanges(x, row)

    def decode(self, row: Array) -> Any:
        return row[row != BLANK]

    def view(self) -> View | None:
        return View(without_blanks) if type(self).decode is SubsetsUpTo.decode else None

    def encode(self, candidates: Any) -> Array:
        several = np.iterable(candidates) and any(map(np.iterable, candidates))
        return self._batch(map(self._members, candidates if several else [candidates]))

    def key_axes(self) -> Axes:
        return Axes.real(self.n + 1)

    def from_keys(self, keys: Floats) -> Array:
        """The items with the lowest keys are chosen. One more key says how many."""
        sizes = self.least + level_of(keys[:, -1], self.k - self.least + 1)
        return self.lowest(keys[:, :-1], sizes)

    def to_keys(self, x: Array, rng: Rng) -> Floats:
        sizes = key_in((x != BLANK).sum(axis=1) - self.least, self.k - self.least + 1, rng)
        return np.column_stack([keys_for(~membership(x, self.n), rng), sizes])

    def lowest(self, keys: Floats, sizes: Array) -> Array:
        """For each row of keys, the subset of so many items whose keys are lowest."""
        return self._batch(row[:size] for row, size in zip(in_order(keys), sizes, strict=True))

    def crossover(self) -> Crossover:
        return Crossover.named("MemberCrossover")

    def mutation(self) -> Mutation:
        return Mutation.named("RandomMoves")

    def neighborhoods(self) -> Sequence[Neighborhood]:
        return [Neighborhood.named("AddDrop")]

    def distributions(self) -> Sequence[Distribution]:
        return [Distribution.named("Memberships")]

    def construction(self) -> Construction:
        return Construction.named("Additions")

    def _members(self, subset: Any) -> Array:
        def is_item(member: Any) -> bool:
            return (
                isinstance(member, Real) and float(member) % 1 == 0 and 0 <= float(member) < self.n
            )

        if not (np.iterable(subset) and all(map(is_item, subset))):
            raise InputError(
                f"a subset is a list of whole numbers from 0 to {self.n - 1}, not {subset!r:.60}"
            )
        members = np.array(list(subset), np.int64)
        if len(members) > self.k:
            raise InputError(f"a subset has at most {self.k} members, not {len(members)}")
        return members

    def _batch(self, subsets: Iterable[Array]) -> Array:
        return np.array([self.row(each) for each in subsets], np.int64).reshape(-1, self.k)
