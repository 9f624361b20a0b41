"""The data of a sampling problem, and the two ways of turning it into an equivalent one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack, solve_triangular

from crossbreed.arrays import Array, Floats, Ints

EPSILON = float(np.finfo(np.float64).eps)
WORST_CONDITION = 1e7  # Of a correlation matrix whose inverse is accurate enough to bound with.


@dataclass(frozen=True, eq=False)
class Instance:
    """Maximise `offset + log det covariance[S, S]` over the sets S of `size` variables.

    With x the indicator vector of S, the side constraints are `rows @ x <= limits`.
    """

    covariance: Floats
    size: int
    rows: Floats
    limits: Floats
    offset: float = 0.0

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

    def allows(self, subset: Ints) -> bool:
        """Whether a subset meets the side constraints."""
        return bool((self.rows[:, subset].sum(axis=1) <= self.limits).all())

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
