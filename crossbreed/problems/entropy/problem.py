"""Maximum-entropy sampling as a problem over subsets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from scipy.linalg import lapack

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.inputs import column_names
from crossbreed.problems.entropy.checking import checked_instance
from crossbreed.problems.entropy.instance import Instance
from crossbreed.problems.entropy.sides import Sides
from crossbreed.problems.entropy.swaps import DeterminantProblem, GramSwap, annealed_swaps

_MANY = 300
"""Beyond so many variables or members, the quicker ways to start are tried first."""


class EntropySampling(DeterminantProblem):
    """Choose `s` variables so that their `covariance` has the largest log-determinant.

    `constraints` is a pair (A, b): the subset's indicator vector x must have ``A @ x <= b``.
    """

    power = 1.0

    def __init__(
        self, covariance: Any, s: int, constraints: Any = None, names: Sequence[str] | None = None
    ) -> None:
        self.instance = checked_instance(covariance, s, constraints)
        self.covariance, self.rows = self.instance.covariance, self.instance.rows
        self.limits, self.names = self.instance.limits, names or column_names(covariance)
        super().__init__(cb.Subsets(len(self.instance), self.instance.size), maximize=True)
        self.constrained = len(self.limits) > 0

    def evaluate(self, x: Array) -> Floats:
        return np.array([self.instance.log_det(np.sort(subset)) for subset in x])

    def violation(self, x: Array) -> Floats:
        sides = cast("Sides", self.instance.sides)
        units = abs(self.instance.grid.rows).max(axis=1)
        shares = np.maximum(sides.excess(x), 0) / np.where(units > 0, units, 1.0)
        return np.asarray(shares.sum(axis=1))

    def neighborhoods(self) -> Sequence[cb.Neighborhood]:
        return [GramSwap()]

    def construction(self) -> cb.Construction:
        return PivotedCholesky()

    def default_method(self) -> cb.Method[Any]:
        """Greedy and swaps, then one annealing after another."""
        anneal = annealed_swaps(len(self.instance), self.instance.size)
        if self.constrained:
            return cb.Restarts(cb.Relay(FeasibleStart(), anneal))
        again = cb.Restarts(cb.Relay(cb.Greedy(randomness=0.2), anneal))
        return cb.Relay(cb.Greedy(), cb.WindowSearch(), again)

    def default_budget(self) -> cb.Stop:
        n, s = len(self.instance), self.instance.size
        return cb.Evaluations(min(2000 * s * (n - s) + 2000, 60_000_000))


@dataclass
class _Factor:
    chosen: list[int]
    rows: Floats
    variances: Floats


@cb.register
class PivotedCholesky(cb.Members):
    """Each variable adds the logarithm of its variance, given those already chosen."""

    def begin(self, problem: Any, kept: Ints) -> _Factor:
        rows = np.zeros((problem.instance.size, len(problem.instance)))
        partial = _Factor([], rows, problem.covariance.diagonal().copy())
        for item in kept:
            self.add(problem, partial, item)
        return partial

    def options(self, problem: Any, partial: _Factor) -> tuple[Ints, Floats]:
        items = problem.encoding.outside(np.array(partial.chosen, np.int64))
        items = items[: len(items) * (len(partial.chosen) < len(partial.rows))]
        left = partial.variances[items]
        return items, np.log(np.maximum(left, 1e-300 + 1e-9 * left.max(initial=0)))

    def add(self, problem: Any, partial: _Factor, component: int) -> None:
        done = partial.rows[: len(partial.chosen)]
        row = problem.covariance[component] - done[:, component] @ done
        if row[component] > 0:
            partial.rows[len(done)] = row / np.sqrt(row[component])
            partial.variances -= partial.rows[len(done)] ** 2
        partial.chosen.append(int(component))

    def greedy(self, run: cb.Run, kept: Ints, randomness: float) -> Array:
        """A large share of many variables is picked faster by LAPACK, which works in blocks."""
        instance = cast("EntropySampling", run.problem).instance
        if not (randomness or len(kept)) and instance.size > max(_MANY, len(instance) / 5):
            return np.array(
                lapack.dpstrf(instance.covariance.T, tol=0)[1][: instance.size] - 1, int
            )
        return super().greedy(run, kept, randomness)

    def finish(self, problem: cb.Problem, partial: _Factor) -> Array:
        return np.array(partial.chosen)

    def needs(self, problem: cb.Problem) -> str | None:
        return None if isinstance(problem, EntropySampling) else "an EntropySampling problem"


def _by_prices(instance: Instance, appeal: Floats) -> Ints | None:
    """The most appealing variables, with each broken constraint's price raised until it holds."""
    prices = np.zeros(len(instance.limits))
    for turn in range(200):
        subset = np.argsort(prices @ instance.rows - appeal)[None, : instance.size]
        if instance.allows(subset)[0]:
            return subset
        prices += 1.1**turn * (instance.rows[:, subset[0]].sum(axis=1) > instance.limits)
    return None


@cb.register
class FeasibleStart(cb.Transform):
    """Add a subset that meets the side constraints, found by prices or integer programming."""

    def transform(self, run: cb.Run, population: cb.Population) -> cb.Population:
        from scipy.optimize import LinearConstraint, milp

        instance = cast("EntropySampling", run.problem).instance
        n, size = len(instance), instance.size
        appeal = np.log(instance.covariance.diagonal() + 1e-300) + run.rng.standard_normal(n)
        if n > _MANY and (priced := _by_prices(instance, appeal)) is not None:
            return population + run.assess(priced)
        rules = [LinearConstraint(np.ones(n), size, size)]
        if len(instance.limits):
            rules.append(LinearConstraint(instance.rows, ub=instance.limits))
        effort = {"mip_rel_gap": 0.5, "time_limit": max(min(run.seconds_left, 60), 0.05)}
        found = milp(-appeal, constraints=rules, integrality=1, bounds=(0, 1), options=effort)
        if found.status == 2:
            raise cb.InputError(f"no subset of {size} variables meets the constraints")
        if found.x is None:
            return run.fill(population)
        return population + run.assess(np.argsort(-found.x)[None, :size])

    def needs(self, problem: cb.Problem) -> str | None:
        return None if isinstance(problem, EntropySampling) else "an EntropySampling problem"
