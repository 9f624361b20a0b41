"""A batch of candidates with their costs."""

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

    @property
    def fitness(self) -> Floats:
        """One cost a member: for a simplex, that of its best vertex."""
        return self.cost if self.cost.ndim == 1 else self.cost.min(axis=1)

    def best(self, count: int = 1) -> "Population":
        """A copy of the `count` best members, best first."""
        return self[np.argsort(self.fitness, kind="stable")[:count]]

    def copy(self) -> "Population":
        return Population(self.x.copy(), self.cost.copy())
