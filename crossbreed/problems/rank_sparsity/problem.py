"""Minimise ``gamma * nnz(A) + rank(B)`` with ``A + B = C``. A candidate is the matrix A."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Rng
from crossbreed.inputs import real_matrix

MOST_ENTRIES = 250_000
_LEEWAY = 1e-6
"""The share of C's largest entry by which the user's own constraints may be missed."""


class SparseParts(cb.Encoding):
    """Matrices whose entries are at most `limit` in size, and are either zero or above `zero`."""

    dtype = np.dtype(float)

    def __init__(self, matrix: Floats, limit: float, zero: float) -> None:
        self.matrix, self.shape, self.limit, self.zero = matrix, matrix.shape, limit, zero

    def __repr__(self) -> str:
        return f"SparseParts({self.shape}, limit={self.limit}, zero={self.zero})"

    def sample(self, count: int, rng: Rng) -> Array:
        chosen = rng.random((count, *self.shape)) < rng.random((count, 1, 1))
        return self.repair(self.matrix * chosen)

    def valid(self, x: Array) -> Array:
        return np.asarray((self.repair(x) == x).all(axis=(1, 2)))

    def repair(self, x: Array) -> Array:
        return np.where(abs(x) > self.zero, np.clip(x, -self.limit, self.limit), 0.0)

    def crossover(self) -> cb.Crossover:
        return _RowCrossover()

    def mutation(self) -> cb.Mutation:
        return cb.Mutation.named("PatternMove")


class _RowCrossover(cb.Crossover):
    def cross(self, run: cb.Run, better: Array, worse: Array) -> Array:
        return cb.UniformCrossover().mix(run, better, worse)


class RankSparsity(cb.Problem):
    """Split `matrix` into a sparse part A and a part B of low rank.

    Args:
        matrix: C.
        gamma: The price of one non-zero in A, where one unit of B's rank costs 1.
        alpha: The largest size of an entry of A. By default, twice C's largest.
        beta: The largest spectral norm of B. By default, twice C's.
        constraints: ``constraints(A, B)`` returns a list of further cvxpy constraints.
        zero_tolerance: An entry of A under this share of C's largest is made zero.
        rank_tolerance: A singular value of B under this share of C's largest counts as zero.
    """

    def __init__(
        self,
        matrix: Any,
        gamma: float,
        alpha: float | None = None,
        beta: float | None = None,
        constraints: Callable[[Any, Any], list[Any]] | None = None,
        zero_tolerance: float = 1e-6,
        rank_tolerance: float = 1e-6,
    ) -> None:
        self.matrix = real_matrix(matrix, "the matrix")
        if self.matrix.size > MOST_ENTRIES:
            raise cb.InputError(
                f"the matrix has {self.matrix.size:,} entries, and the limit is {MOST_ENTRIES:,},"
                " because each step takes a full SVD; decompose a block of it"
            )
        self.largest = float(abs(self.matrix).max()) or 1.0
        self.norm = float(np.linalg.norm(self.matrix, 2)) or 1.0
        self.gamma, self.extra = gamma, constraints
        self.alpha = 2 * self.largest if alpha is None else alpha
        self.beta = 2 * self.norm if beta is None else beta
        given = {"gamma": gamma, "alpha": self.alpha, "beta": self.beta}
        given |= {"zero_tolerance": zero_tolerance, "rank_tolerance": rank_tolerance}
        for name, value in given.items():
            if not 0 < value < np.inf:
                raise cb.SettingError(f"{name} must be a number above 0, not {value}")
        self.negligible = rank_tolerance * self.norm
        self.limits = np.array([*given.values()])
        zero = min(zero_tolerance * self.largest, self.alpha / 2)
        super().__init__(SparseParts(self.matrix, self.alpha, zero))

    def _given(self) -> list[Any]:
        """What a stored run knows it by. The default `beta` depends on how an SVD rounds."""
        beta = None if self.beta == 2 * self.norm else self.beta
        return [self.matrix, self.limits[[0, 1, 3, 4]].tolist(), beta, self.extra]

    def evaluate(self, x: Array) -> Floats:
        return np.asarray(
            self.gamma * np.count_nonzero(x, axis=(1, 2)) + self.rank(self.matrix - x)
        )

    def rank(self, low_rank: Floats) -> Any:
        """That of one matrix, or of each of a batch."""
        return (np.linalg.svd(low_rank, compute_uv=False) > self.negligible).sum(axis=-1)

    def violation(self, x: Array) -> Floats:
        over = np.linalg.norm(self.matrix - x, 2, axis=(1, 2)) / self.beta - 1 - 1e-9
        excess: Floats = np.maximum(over, 0)
        for row in range(len(x) if self.extra else 0):
            sparse, rules = self.model
            sparse.value = x[row]
            missed = max((np.max(rule.violation()) for rule in rules), default=0.0)
            excess[row] += max(missed / self.largest - _LEEWAY, 0)
        return excess

    @cached_property
    def model(self) -> tuple[Any, list[Any]]:
        """A as a cvxpy variable, and the user's constraints on it."""
        import cvxpy

        sparse = cvxpy.Variable(self.matrix.shape)
        rules = list(self.extra(sparse, self.matrix - sparse)) if self.extra else []
        if not all(hasattr(rule, "is_dcp") and rule.is_dcp() for rule in rules):
            raise cb.InputError("constraints must return a list of convex cvxpy constraints")
        return sparse, rules

    def default_method(self) -> str:
        return "rank-sparsity"

    def default_budget(self) -> cb.Stop:
        return cb.Evaluations(int(np.clip(3e5 / self.matrix.size, 50, 1500)))
