"""Greedy selection, which is pivoted QR stopped after k steps, and the rank that it reveals."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.columns.source import Source, without

_STALE = 1e-7
"""A downdated squared length is computed anew when it has fallen to this share."""
_DEPENDENT = 2e-14
"""A column is dependent if at most this share of its length, times the root of k, is left."""


@dataclass
class Pivots:
    """Columns chosen so far, an orthonormal basis for them, and what is left of every column."""

    chosen: list[int]
    basis: Floats
    squares: Floats
    fresh: Floats
    """What `squares` were when they were last computed outright."""

    @staticmethod
    def none(source: Source, k: int) -> "Pivots":
        return Pivots([], np.zeros((k, source.m)), source.squares.copy(), source.squares.copy())

    def add(self, source: Source, column: int) -> None:
        done = len(self.chosen)
        rest = without(self.basis[:done].T, source.columns(np.array([column]))[:, 0])
        self.basis[done] = rest / (np.linalg.norm(rest) or 1.0)
        self.chosen.append(column)
        self.squares[column] = self.fresh[column] = 0
        if done + 1 < len(self.basis):
            self.squares -= source.along(self.basis[done]) ** 2
            self.squares[self.fresh == 0] = 0
            for part in source.blocks(np.flatnonzero(self.squares < _STALE * self.fresh)):
                self.squares[part] = self.fresh[part] = source.split(
                    self.basis[: done + 1].T, part
                )[1]


@cb.register
class PivotedQR(cb.Members):
    """Each column adds the logarithm of its distance from those already chosen."""

    def begin(self, problem: Any, kept: Ints) -> Pivots:
        pivots = Pivots.none(problem.source, problem.k)
        for column in (*problem.included, *problem.free[kept]):
            pivots.add(problem.source, int(column))
        return pivots

    def options(self, problem: Any, partial: Pivots) -> tuple[Ints, Floats]:
        if len(partial.chosen) == problem.k:
            return np.empty(0, np.int64), np.empty(0)
        items = problem.encoding.outside(self.finish(problem, partial))
        squares = partial.squares[problem.free[items]]
        logs = np.log(np.maximum(squares, 1e-300 + 1e-12 * squares.max())) / 2
        return items, -problem.sign * logs

    def add(self, problem: Any, partial: Pivots, component: int) -> None:
        partial.add(problem.source, int(problem.free[component]))

    def finish(self, problem: Any, partial: Pivots) -> Array:
        return np.asarray(np.searchsorted(problem.free, partial.chosen[len(problem.included) :]))

    def needs(self, problem: cb.Problem) -> str | None:
        return None if hasattr(problem, "source") else "a ColumnSelection problem"


def independent(columns: Floats) -> int:
    """How many of some columns are independent beyond rounding, whatever the rows' scales."""
    from scipy.linalg import qr

    def count(block: Floats) -> int:
        block = block / (abs(block).max(axis=0) + 1e-300)
        pivots = abs(qr(block, mode="r", pivoting=True, check_finite=False)[0].diagonal())
        return int((pivots > _DEPENDENT * np.sqrt(len(pivots)) * pivots[0]).sum())

    plain = count(columns)
    if plain == columns.shape[1]:
        return plain
    return max(plain, count(columns / (abs(columns).max(axis=1, keepdims=True) + 1e-300)))
