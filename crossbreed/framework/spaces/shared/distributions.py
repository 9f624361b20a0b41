"""The distributions that count how often good candidates have each value, member or neighbour."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.errors import check_memory
from crossbreed.framework.model.distribution import Distribution
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Positive
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.framework.spaces.sequences.encoding import Sequences
from crossbreed.framework.spaces.shared.keys import in_order, membership
from crossbreed.framework.spaces.subsets.encoding import Subsets
from crossbreed.framework.spaces.subsets_up_to.encoding import SubsetsUpTo


class Frequencies(Distribution, ABC):
    """A model is a table, which says how often a candidate has each feature."""

    noise: Positive = 0.5
    """About so many decisions of a candidate are made blindly, so that nothing is lost for good."""

    @abstractmethod
    def counted(self, space: Any, x: Array) -> Floats:
        """The table of a batch."""

    def learn(self, space: Encoding, model: Floats, x: Array, rate: float) -> Floats:
        return model + rate * (self.counted(space, x) - model)

    def blurred(self, space: Encoding, model: Floats) -> Floats:
        share = min(self.noise / space.size, 0.25)
        return np.asarray((1 - share) * model + share * self.even(space))


def _table(rows: int, columns: int) -> Floats:
    check_memory("the table of frequencies", 4 * rows * columns, "use RandomKeys around the method")
    return np.zeros((rows, columns))


def _tally(table: Floats, rows: Array, columns: Array) -> Floats:
    """How often, in a candidate of the batch `columns`, each cell is named."""
    np.add.at(table, (rows, columns), 1 / len(columns))
    return table


def _spin(odds: Floats, rng: Rng) -> Ints:
    """For each row, a column that is drawn by those odds."""
    wheel = odds.cumsum(axis=1)
    return np.asarray((wheel > rng.random((len(odds), 1)) * wheel[:, -1:]).argmax(axis=1))


@register
class Marginals(Frequencies):
    """Each variable has its own chance of each value, whatever the others have."""

    encodings = (Integers,)

    def even(self, space: Any) -> Floats:
        table, counts = _table(space.size, int(space.counts.max())), space.counts[:, None]
        return np.asarray((np.arange(table.shape[1]) < counts) / counts)

    def counted(self, space: Any, x: Array) -> Floats:
        table = _table(space.size, int(space.counts.max()))
        return _tally(table, np.arange(space.size), space.repair(x) - space.lower)

    def draw(self, space: Any, model: Floats, count: int, rng: Rng) -> Array:
        odds = self.blurred(space, model)
        return np.asarray(space.lower + np.array([_spin(odds, rng) for _ in range(count)]))


@register
class Memberships(Frequencies):
    """Each item has its own chance to be in the subset.

    Where that would give too many or too few, the items that only just got in or missed it make up
    for it. That is the Pareto sampling of Rosén, "On sampling with probability proportional to
    size".
    """

    encodings = (Subsets, SubsetsUpTo)

    def even(self, space: Any) -> Floats:
        return np.full(space.n, (getattr(space, "least", space.k) + space.k) / 2 / space.n)

    def counted(self, space: Any, x: Array) -> Floats:
        return np.asarray(membership(x, space.n).mean(axis=0))

    def draw(self, space: Any, model: Floats, count: int, rng: Rng) -> Array:
        chance, luck = self.blurred(space, model), rng.random((count, space.n))
        keys = luck * (1 - chance) / ((1 - luck) * chance)
        if isinstance(space, SubsetsUpTo):
            return space.lowest(keys, (luck < chance).sum(axis=1).clip(space.least, space.k))
        return in_order(keys)[:, : space.k]


def _copies(space: Any) -> Ints:
    """How often each item stands in an order."""
    return space.counts if isinstance(space, Sequences) else np.ones(space.size, np.int64)


@register
class Positions(Frequencies):
    """Each position of an order has its own chance of each item. This suits assignments.

    The positions are filled in random order, from the items that are left. See Tsutsui, "Node
    histogram vs. edge histogram: a comparison of probabilistic model-building genetic algorithms
    in permutation domains".
    """

    encodings = (Permutations, Sequences)

    def even(self, space: Any) -> Floats:
        return np.asarray(_table(space.size, len(copies := _copies(space))) + copies / space.size)

    def counted(self, space: Any, x: Array) -> Floats:
        return _tally(_table(space.size, len(_copies(space))), np.arange(space.size), x)

    def draw(self, space: Any, model: Floats, count: int, rng: Rng) -> Array:
        odds, left = self.blurred(space, model), np.tile(_copies(space), (count, 1))
        x, rows = np.empty((count, space.size), np.int64), np.arange(count)
        for positions in in_order(rng.random((count, space.size))).T:
            x[rows, positions] = items = _spin(odds[positions] * (left > 0), rng)
            left[rows, items] -= 1
        return x


@register
class Successors(Frequencies):
    """Each item of an order has its own chance of each successor. This suits tours and set-ups.

    The table has one more row, for the first item. See Tsutsui, "Probabilistic model-building
    genetic algorithms in permutation representation domain using edge histogram".
    """

    symmetric: bool = False
    """Whether two neighbours count the same in either order, as on most tours."""

    encodings = (Permutations, Sequences)

    def even(self, space: Any) -> Floats:
        copies = _copies(space)
        table = _table(len(copies) + 1, len(copies))
        return np.asarray(table + np.outer(np.append(copies, 1), copies) / space.size)

    def counted(self, space: Any, x: Array) -> Floats:
        items = len(_copies(space))
        table = _tally(_table(items + 1, items), np.insert(x[:, :-1], 0, items, axis=1), x)
        if self.symmetric:
            table[:-1] = (table[:-1] + table[:-1].T) / 2
        return table

    def draw(self, space: Any, model: Floats, count: int, rng: Rng) -> Array:
        odds, left = self.blurred(space, model), np.tile(_copies(space), (count, 1))
        x, rows = np.empty((count, space.size), np.int64), np.arange(count)
        items = np.full(count, len(odds) - 1)
        for position in range(space.size):
            x[:, position] = items = _spin(odds[items] * (left > 0), rng)
            left[rows, items] -= 1
        return x
