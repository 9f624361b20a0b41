"""The data of a sampling problem, and the two ways of turning it into an equivalent one."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import lapack, solve_triangular

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.entropy.sides import Sides

EPSILON = float(np.finfo(np.float64).eps)
WORST_CONDITION = 1e7  # Of a correlation matrix whose inverse is accurate enough to bound with.


@dataclass(frozen=True, eq=False)
class Instance:
    """Maximise `offset + log det covariance[S, S]` over the sets S of `size` variables.

    With x the indicator vector of S, the side constraints are `rows @ x <= limits`. Those
    have room for rounding and serve the bounds; `sides` decides which subsets are allowed.
    """

    covariance: Floats
    size: int
    rows: Floats
    limits: Floats
    offset: float = 0.0
    sides: Sides | None = None

    def __len__(self) -> int:
        return len(self.covariance)

    @cached_property
    def deviations(self) -> Floats:
        """The standard deviations, with 1 for a constant variable so that one can divide."""
        variances = np.diag(self.covariance)
        return np.sqrt(np.where(variances > 0, variances, 1.0))

    @cached_property
    def correlation(self) -> Floats:
        return self.covariance / self.deviations / self.deviations[:, None]

    @cached_property
    def eigenvalues(self) -> Floats:
        """Those of the covariance matrix, ascending."""
        return np.asarray(np.linalg.eigvalsh(self.covariance), dtype=np.float64)

    def log_det(self, subset: Ints) -> float:
        """The objective, side constraints aside."""
        factor, failed = lapack.dpotrf(self.covariance[np.ix_(subset, subset)])
        return -np.inf if failed else self.offset + 2 * float(np.log(factor.diagonal()).sum())

    def least_log_det(self, subset: Ints) -> float:
        """A number that the subset's true value is not below, whatever the rounding."""
        block = replace(self, covariance=self.covariance[np.ix_(subset, subset)])
        return block.nudged(-1).log_det(np.arange(len(subset)))

    def nudged(self, direction: int) -> "Instance":
        """With variances raised (1) or lowered (-1) by all that rounding can do to a subset.

        Cholesky's factor of s variables is exact for correlations that are off by s + 1 roundings
        each (Higham, "Accuracy and stability of numerical algorithms"). So what is computed on
        the raised instance is at least the truth, and on the lowered one at most.
        """
        covariance = self.covariance.copy()
        covariance.flat[:: len(self) + 1] *= 1 + direction * (self.size + 2) ** 2 * EPSILON / 2
        return replace(self, covariance=covariance)

    def allows(self, subsets: Ints) -> Array:
        """Whether each subset, one a row, meets the side constraints."""
        return np.ones(len(subsets), bool) if self.sides is None else self.sides.allow(subsets)

    @cached_property
    def grid(self) -> Sides:
        """The side constraints for running sums."""
        sides = self.sides or Sides(self.rows, self.limits, self.size)
        return sides.recast().on_a_grid()

    def may_be_feasible(self) -> bool:
        """False if some side constraint, taken alone, rules out every subset."""
        least = np.sort(self.rows, axis=1)[:, : self.size].sum(axis=1)
        return bool((least <= self.limits).all())

    @cached_property
    def complement(self) -> "Instance | None":
        """The same problem as a choice of the variables to leave out; None if nearly singular.

        det C[S, S] = det C * det inv(C)[N - S, N - S].
        """
        values, vectors = np.linalg.eigh(self.correlation)
        if values[0] * WORST_CONDITION <= values[-1]:
            return None
        root = vectors / np.sqrt(values) / self.deviations[:, None]
        log_det = float(np.log(values).sum() + 2 * np.log(self.deviations).sum())
        log_det += 2 * len(self) * EPSILON * float((values[-1] / values).sum())  # for rounding
        limits = self.limits - self.rows.sum(axis=1)
        size = len(self) - self.size
        return Instance(root @ root.T, size, -self.rows, limits, self.offset + log_det)

    def given(self, inside: Array, free: Array) -> "Instance | None":
        """What is left to choose among `free` once `inside` is chosen; None if that is singular.

        The covariance becomes the conditional one: a Schur complement.
        """
        covariance, offset = self.covariance[np.ix_(free, free)], self.offset
        if len(inside):
            try:
                factor = np.linalg.cholesky(self.covariance[np.ix_(inside, inside)])
            except np.linalg.LinAlgError:
                return None
            cross = self.covariance[np.ix_(inside, free)]
            explained = solve_triangular(factor, cross, lower=True, check_finite=False)
            covariance -= explained.T @ explained
            offset += 2 * float(np.log(np.diag(factor)).sum())
        limits = self.limits - self.rows[:, inside].sum(axis=1)
        return Instance(covariance, self.size - len(inside), self.rows[:, free], limits, offset)
