"""Moves between sparsity patterns. The entries of a pattern are fitted to give B the least rank."""

from typing import cast

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Rng
from crossbreed.problems.rank_sparsity.problem import RankSparsity

MOST_FITTED = 600
"""A fit solves a system with one unknown for each entry of the pattern, up to so many."""


def fitted(matrix: Floats, sparse: Floats, pattern: Array, smoothing: float) -> Floats:
    """The A on this pattern that locally minimises the log-determinant of B, starting at `sparse`.

    It is reweighted least squares, in which singular values under a `smoothing`, given as a share
    of the norm, count alike; the smoothing shrinks to nothing.
    """
    i, j = np.nonzero(pattern)
    sparse, unit = sparse * pattern, np.linalg.norm(matrix, 2) or 1.0
    while smoothing > 1e-7 and 0 < len(i) <= MOST_FITTED:
        u, values, vt = np.linalg.svd(low := (matrix - sparse) / unit)
        weights = np.ones(max(matrix.shape))
        weights[: len(values)] = smoothing / np.maximum(values, smoothing)
        left, right = u * weights[: len(u)] @ u.T, vt.T * weights[: len(vt)] @ vt
        system = left[np.ix_(i, i)] * right[np.ix_(j, j)] + 1e-13 * np.eye(len(i))
        sparse[i, j] += unit * np.linalg.solve(system, (left @ low @ right)[i, j])
        smoothing *= 0.3
    return sparse


def eliminated(matrix: Floats, rank: int, appeal: Floats) -> Floats:
    """What so many steps of elimination leave, with pivots that are large times their `appeal`.

    As A, it gives B that rank, and is zero in every pivot's row and column.
    """
    rest = matrix.copy()
    for _ in range(rank):
        i, j = np.unravel_index((abs(rest) * appeal).argmax(), rest.shape)
        if rest[i, j]:
            rest -= np.outer(rest[:, j] / rest[i, j], rest[i])
    return rest


@cb.register
class PatternMove(cb.Mutation):
    """Drop entries from the pattern, add some, or trade rank for entries by elimination."""

    def mutate(self, run: cb.Run, x: Array) -> Array:
        problem = cast("RankSparsity", run.problem)
        return run.encoding.repair(np.array([_moved(problem, one, run.rng) for one in x]))

    def needs(self, problem: cb.Problem) -> str | None:
        return None if isinstance(problem, RankSparsity) else "a RankSparsity problem"


def _moved(problem: RankSparsity, sparse: Floats, rng: Rng) -> Floats:
    matrix, pattern, kind = problem.matrix, sparse != 0, rng.random()
    rank, noise = int(problem.rank(matrix - sparse)), rng.random(matrix.shape)
    if kind < 0.4:
        nearby = rank + rng.integers(-1, 2) if kind < 0.25 else rng.integers(min(matrix.shape) + 1)
        dirt = pattern.sum(axis=0) + pattern.sum(axis=1, keepdims=True)
        return eliminated(
            matrix, min(int(nearby), *matrix.shape), noise / (1 + dirt * rng.random())
        )
    if kind < 0.65 and pattern.any():  # the smallest entries are the likeliest to be needless
        sizes = np.where(pattern, abs(sparse) * noise ** rng.integers(1, 8), np.inf)
        pattern.flat[sizes.argsort(axis=None)[: round(pattern.sum() ** rng.random())]] = False
    else:  # the entries that B's weakest directions lean on are the likeliest to be corrupt
        u, values, vt = np.linalg.svd(matrix - sparse, full_matrices=False)
        weak = slice(rng.integers(max(rank, 1)), None)
        blame = abs(u[:, weak] * values[weak] @ vt[weak]) * noise**0.3 * ~pattern
        pattern.flat[(-blame).argsort(axis=None)[: round(sum(matrix.shape) ** rng.random())]] = True
    return fitted(matrix, sparse, pattern, 0.1)
