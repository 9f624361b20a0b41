"""A batch of evaluated candidates."""

from collections.abc import Sequence
from typing import Any, Self, TypeAlias

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.model import comparison
from crossbreed.framework.parts.stored import stored

Rows: TypeAlias = Array | slice | list[int]


@stored("population")
class Population:
    """What every method takes and returns: one candidate a row, and what each is worth.

    A method must not alter the population that it is given.

    Args:
        x: The batch of candidates.
        cost: For each, what `Run.evaluate` returned or, given a `violation`, its objective.
        violation: For each, how far it is from feasible.

    Attributes:
        objective: Each member's value, with the sign that makes lower better. It is never NaN.
            With several objectives, it has a column for each.
        violation: Zero for a feasible member. It is None where there are no constraints, or a
            penalty has priced them into the objective.
        parents: For the children that a `Survival` gets, a row for each: the numbers of its
            parents among the members, the better first. None where they are not known.
    """

    x: Array
    objective: Floats
    violation: Floats | None
    parents: Ints | None = None
    _standing: Floats | None = None
    """With several objectives, the sort keys that its members had when they were chosen."""

    def __init__(self, x: Array, cost: Floats, violation: Floats | None = None) -> None:
        cost = np.asarray(cost)
        if violation is None and cost.ndim == 1 and comparison.any_infeasible(cost):
            cost, violation = comparison.from_cost(cost)
        self.x, self.objective, self.violation = x, cost, violation

    def __repr__(self) -> str:
        return f"Population(x={self.x!r}, cost={self.objective!r}, violation={self.violation!r})"

    def __len__(self) -> int:
        return len(self.objective)

    def __getitem__(self, rows: Rows) -> "Population":
        violation = None if self.violation is None else self.violation[rows]
        return evaluated(self.x[rows], self.objective[rows], violation)

    def __setitem__(self, rows: Rows, members: "Population") -> None:
        self.x[rows] = members.x
        vars(self).pop("_standing", None)
        if self.violation is None and members.violation is None:
            self.objective[rows] = members.objective
        else:
            self.objective, self.violation = self._apart()
            self.objective[rows], self.violation[rows] = members._apart()

    def __add__(self, other: "Population") -> "Population":
        x = np.concatenate([self.x, other.x])
        if self.violation is None and other.violation is None:
            return evaluated(x, np.concatenate([self.objective, other.objective]), None)
        return evaluated(x, *map(np.concatenate, zip(self._apart(), other._apart(), strict=True)))

    @staticmethod
    def pool(populations: Sequence["Population"]) -> "Population":
        """All the members of several populations."""
        return sum(populations[1:], populations[0])

    @property
    def cost(self) -> Floats:
        """A sort key for each member: lower is better. A feasible member's is its objective.

        Under constraints, only compare costs; to add or average, use `fitness`. With several
        objectives it is the rank by dominance within this population, and ties go by crowding.
        """
        if self.objective.ndim > 1:
            return self._keys()
        return self.objective if self.violation is None else _LinkedCosts.of(self)

    @property
    def fitness(self) -> Floats:
        """One number a member, in the order of the costs and safe to do arithmetic with.

        Under constraints it depends on the other members, so it compares only within this one.
        """
        return comparison.fitness(self._keys())

    def order(self) -> Ints:
        """The rows from the best member to the worst. Ties keep their order."""
        return self._keys().argsort(kind="stable")

    def beats(self, other: "Population") -> Array:
        """For each member, whether it is better than the one in the same row of `other`."""
        return comparison.beats(
            (self.objective, self.violation), (other.objective, other.violation)
        )

    def best(self, count: int = 1) -> "Population":
        """A copy of the `count` best members, best first."""
        keys = self._keys()
        best = self[rows := keys.argsort(kind="stable")[:count]]
        if self.objective.ndim > 1:
            best._standing = keys[rows]
        return best

    def points(self) -> "Population":
        """The members as plain candidates: for a simplex, its best vertex."""
        return self

    def where(self, taken: Array, other: "Population") -> "Population":
        """A copy in which the members marked by `taken` are those of `other`."""
        mixed = self.copy()
        mixed[taken] = other[taken]
        return mixed

    def admit(self, migrants: "Population") -> "Population":
        """A copy in which migrants replace the worst members, where they are better."""
        if self.objective.ndim > 1:
            return (self + migrants).best(len(self))
        own, worst = self.copy(), self.order()[::-1][: len(migrants)]
        arrivals = migrants.best(len(worst))
        better = arrivals.beats(own[worst])
        own[worst[better]] = arrivals[better]
        return own

    def copy(self) -> "Population":
        violation = None if self.violation is None else self.violation.copy()
        return evaluated(self.x.copy(), self.objective.copy(), violation)

    def _keys(self) -> Floats:
        if self._standing is not None:
            return self._standing
        return comparison.to_cost(self.objective, self.violation)

    def _apart(self) -> tuple[Floats, Floats]:
        if self.violation is None and self.objective.ndim > 1:
            return self.objective, np.where(np.isfinite(self.objective[:, 0]), 0.0, np.inf)
        if self.violation is None:
            return comparison.from_cost(self.objective)
        return self.objective, self.violation


def evaluated(x: Array, objective: Floats, violation: Floats | None) -> Population:
    """A population of exactly these arrays, which need no looking at."""
    population = object.__new__(Population)
    population.x, population.objective, population.violation = x, objective, violation
    return population


class _LinkedCosts(np.ndarray[Any, np.dtype[np.float64]]):
    """Costs that are derived from a population, so that ``population.cost[row] = c`` alters it."""

    owner: Population | None = None

    @classmethod
    def of(cls, population: Population) -> Self:
        costs = population._keys().view(cls)
        costs.owner = population
        return costs

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else array.view(np.ndarray)

    def __setitem__(self, rows: Any, cost: Any) -> None:
        super().__setitem__(rows, cost)
        if self.owner is not None:
            objective, violation = self.owner._apart()
            objective[rows], violation[rows] = comparison.from_cost(np.asarray(self)[rows])
