"""A batch of candidates with their costs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crossbreed.arrays import Array, Floats


@dataclass(frozen=True, eq=False)
class Population:
    """What every method takes and returns.

    Methods see costs, never the problem's values: lower is better whatever the problem's sense,
    and there is no NaN. A population of simplices has one cost a vertex, so its `cost` has two
    axes. A method must not alter the population that it is given.
    """

    x: Array
    cost: Floats

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, rows: Array | slice | list[int]) -> "Population":
        return Population(self.x[rows], self.cost[rows])

    def __add__(self, other: "Population") -> "Population":
        return Population(
            np.concatenate([self.x, other.x]), np.concatenate([self.cost, other.cost])
        )

    @staticmethod
    def pool(populations: Sequence["Population"]) -> "Population":
        """All the members of several populations."""
        return sum(populations[1:], populations[0])

    @property
    def fitness(self) -> Floats:
        """One cost a member: for a simplex, that of its best vertex."""
        return self.cost if self.cost.ndim == 1 else self.cost.min(axis=1)

    def best(self, count: int = 1) -> "Population":
        """A copy of the `count` best members, best first."""
        return self[np.argsort(self.fitness, kind="stable")[:count]]

    def points(self) -> "Population":
        """One candidate a member: for a simplex, its best vertex."""
        if self.cost.ndim == 1:
            return self
        rows, vertices = np.arange(len(self)), self.cost.argmin(axis=1)
        return Population(self.x[rows, vertices], self.cost[rows, vertices])

    def where(self, taken: Array, other: "Population") -> "Population":
        """A copy in which the members marked by `taken` are those of `other`."""
        mixed = self.copy()
        mixed.x[taken], mixed.cost[taken] = other.x[taken], other.cost[taken]
        return mixed

    def admit(self, migrants: "Population") -> "Population":
        """A copy in which migrants replace the worst members, where they are better."""
        own, worst = self.copy(), self.fitness.argsort(kind="stable")[::-1][: len(migrants)]
        arrivals = migrants.best(len(worst))
        better = arrivals.fitness < own.fitness[worst]
        own.x[worst[better]], own.cost[worst[better]] = arrivals.x[better], arrivals.cost[better]
        return own

    def copy(self) -> "Population":
        return Population(self.x.copy(), self.cost.copy())
