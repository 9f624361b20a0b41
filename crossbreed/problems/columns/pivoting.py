"""Greedy selection, which is pivoted QR stopped after k steps, and the rank that it reveals."""

from typing import Any

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.columns.source import ColumnProblem, Source, without

_WATCHED = 256
_STALE = 1e-7
"""A downdated squared length is computed anew when it has fallen to this share."""
_DEPENDENT = 2e-14
"""A column is dependent if at most this share of its length, times the root of k, is left."""


class Pivots:
    """Columns chosen so far, an orthonormal basis for them, and what is left of every column.

    What is left of a column only shrinks. So a step updates only the few longest columns, and the
    others' `squares` stay upper bounds until one of those is the largest. Then all catch up at
    once, by one matrix product.
    """

    def __init__(self, source: Source, k: int, eligible: Ints) -> None:
        self.source, self.basis, self.chosen = source, np.zeros((k, source.m)), list[int]()
        self._settled = np.zeros(source.n)  # the squares after the first `_applied` steps
        self._settled[eligible], self._applied = source.squares[eligible], 0
        self._fresh = self._settled.copy()  # what they were when last computed outright
        self._watch_the_longest()

    def add(self, column: int) -> None:
        done = len(self.chosen)
        rest = without(self.basis[:done].T, self.source.columns(np.array([column]))[:, 0])
        self.basis[done] = rest / (np.linalg.norm(rest) or 1.0)
        self.chosen.append(column)
        self.squares[self._watched] -= (self.basis[done] @ self._block) ** 2
        self.squares[column] = self._fresh[column] = 0
        top = self.squares.argmax()
        fresh = self._fresh[self._watched]
        doubtful = ((self.squares[self._watched] < _STALE * fresh) & (fresh > 0)).any()
        if done + 1 < len(self.basis) and (top not in self._watched or doubtful):
            self._catch_up()

    def _catch_up(self) -> None:
        source, basis = self.source, self.basis[: len(self.chosen)].T
        for part in source.blocks(np.arange(source.n), basis.shape[1] - self._applied):
            inside = source.coordinates(basis[:, self._applied :], part)
            self._settled[part] -= np.einsum("ij,ij->j", inside, inside)
        self._settled[self._fresh == 0], self._applied = 0, len(self.chosen)
        for part in source.blocks(np.flatnonzero(self._settled < _STALE * self._fresh)):
            self._settled[part] = self._fresh[part] = source.split(basis, part)[1]
        self._watch_the_longest()

    def _watch_the_longest(self) -> None:
        self.squares = self._settled.copy()
        count = min(_WATCHED, 1 + 2**20 // self.source.m, 1 + self.source.n // 8)
        self._watched = np.sort(np.argpartition(-self.squares, count - 1)[:count])
        self._block = self.source.columns(self._watched)


@cb.register
class PivotedQR(cb.Members):
    """Each column adds the logarithm of its distance from those already chosen."""

    def begin(self, problem: Any, kept: Ints) -> Pivots:
        pivots = Pivots(problem.source, problem.k, problem.free)
        for column in (*problem.included, *problem.free[kept]):
            pivots.add(int(column))
        return pivots

    def options(self, problem: Any, partial: Pivots) -> tuple[Ints, Floats]:
        if len(partial.chosen) == problem.k:
            return np.empty(0, np.int64), np.empty(0)
        items = problem.encoding.outside(self.finish(problem, partial))
        squares = partial.squares[problem.free[items]]
        logs = np.log(np.maximum(squares, 1e-300 + 1e-12 * squares.max())) / 2
        return items, -problem.sign * logs

    def add(self, problem: Any, partial: Pivots, component: int) -> None:
        partial.add(int(problem.free[component]))

    def finish(self, problem: Any, partial: Pivots) -> Array:
        return np.asarray(np.searchsorted(problem.free, partial.chosen[len(problem.included) :]))

    def needs(self, problem: cb.Problem) -> str | None:
        return None if isinstance(problem, ColumnProblem) else "a ColumnSelection problem"


def independent(columns: Floats) -> int:
    """How many of some columns are independent beyond rounding, whatever the rows' scales."""
    from scipy.linalg import qr

    def count(block: Floats) -> int:
        block = block / (abs(block).max(axis=0) + 1e-300)
        pivots = abs(qr(block, mode="r", pivoting=True, check_finite=False)[0].diagonal())
        return int((pivots > _DEPENDENT * np.sqrt(len(pivots)) * pivots[0]).sum())

    scaled = columns / (abs(columns).max(axis=0) + 1e-300)
    squares = np.linalg.eigvalsh(scaled.T @ scaled)
    plain = len(squares) if squares[0] > 1e-10 * squares[-1] else count(columns)
    if plain == columns.shape[1]:
        return plain
    return max(plain, count(columns / (abs(columns).max(axis=1, keepdims=True) + 1e-300)))
