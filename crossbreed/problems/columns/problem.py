"""Column selection as a problem over subsets."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.errors import unknown
from crossbreed.inputs import subset_size
from crossbreed.problems.columns.pivoting import PivotedQR, independent
from crossbreed.problems.columns.source import ColumnProblem, Source
from crossbreed.problems.columns.swaps import ColumnSwap
from crossbreed.problems.entropy.instance import Instance
from crossbreed.problems.entropy.swaps import annealed_swaps

Objective = Literal["volume", "singular", "residual"]
OBJECTIVES = ("volume", "singular", "residual")
_SLOW = 10**7
_MOST_FOR_GRAM = 3000
_WORST_FOR_GRAM = 1e4
"""Inner products are used up to so many columns, and up to this condition number of a subset."""


class ColumnSelection(ColumnProblem):
    """Choose `k` columns of a matrix.

    The objective is their log-volume or their smallest singular value, which are maximised, or the
    Frobenius norm of what they leave of the matrix, which is minimised. A candidate numbers only
    the `free` columns, those neither included nor excluded; `columns` translates it.
    """

    def __init__(
        self,
        matrix: Any,
        k: int,
        objective: Objective = "volume",
        include: Sequence[Any] = (),
        exclude: Sequence[Any] = (),
        names: Sequence[str] | None = None,
    ) -> None:
        if objective not in OBJECTIVES:
            raise unknown("objective", objective, OBJECTIVES)
        self.source, self.objective = Source(matrix), objective
        self.names, self.squares = names or self.source.names, self.source.squares
        self.included, excluded = self._indices(include), self._indices(exclude)
        if len(both := np.intersect1d(self.included, excluded)):
            raise cb.InputError(f"column {both[0]} is both included and excluded")
        self.k = subset_size("k", k, self.source.n - len(excluded), "columns")
        if self.k > self.source.m:
            raise cb.InputError(f"k is {k}, but the rank is at most {self.source.m}, the row count")
        if len(self.included) > self.k:
            raise cb.InputError(f"k is {k}, but {len(self.included)} columns must be included")
        self.free = np.delete(np.arange(self.source.n), np.concatenate([self.included, excluded]))
        if len(self.included) == self.k:  # nothing is left to choose, but a subset is never empty
            self.included, self.free = self.included[:-1], self.included[-1:]
        self.power = 0.5 if objective == "volume" else None
        space = cb.Subsets(len(self.free), self.k - len(self.included))
        super().__init__(space, maximize=objective != "residual")
        # Slow evaluations go one at a time, so that a run can stop between them.
        self.vectorized = self._work() < _SLOW

    def columns(self, x: Array) -> Ints:
        """The columns of the matrix that a candidate stands for."""
        return np.concatenate([self.included, self.free[x]])

    def evaluate(self, x: Array) -> Floats:
        return np.array([self._value(np.sort(self.columns(row))) for row in x])

    def log_volume(self, columns: Ints) -> float:
        r = np.asarray(np.linalg.qr(self.source.columns(columns), mode="r"))
        with np.errstate(divide="ignore"):
            return float(np.log(abs(r.diagonal())).sum() + len(columns) * np.log(self.source.scale))

    def neighborhoods(self) -> Sequence[cb.Neighborhood]:
        return [ColumnSwap() if self.objective == "volume" else cb.Exchange()]

    def construction(self) -> cb.Construction:
        return PivotedQR()

    def default_method(self) -> cb.Method[Any]:
        """Greedy, then swaps to a local optimum: first among the near misses, then among all."""
        return cb.Relay(cb.Greedy(), cb.WindowSearch(prune=0.005), cb.WindowSearch())

    def default_method_for(self, evaluations: float, seconds: float) -> cb.Method[Any]:
        """Given a budget, go on: anneal on inner products where they are accurate, or else kick."""
        if min(evaluations, seconds) == np.inf:
            return self.default_method()
        more = cb.IteratedLocalSearch(cb.WindowSearch(), kick=cb.RandomMoves(3))
        small = len(self.free) <= _MOST_FOR_GRAM
        if self.power and small and np.linalg.cond(greedy_columns(self)) < _WORST_FOR_GRAM:
            anneal = annealed_swaps(len(self.free), self.encoding.size, self.power)
            more = cb.IteratedLocalSearch(anneal, kick=cb.RandomMoves(1))
        return cb.Relay(cb.Greedy(), cb.WindowSearch(), more)

    def default_budget(self) -> cb.Stop | None:
        """The other objectives have no deltas, so their search is cut off."""
        limit = cb.Evaluations(int(np.clip(1e11 / self._work(), 200, 200_000)))
        return None if self.objective == "volume" else limit

    @cached_property
    def instance(self) -> Instance:  # type: ignore[override]
        """The same choice as one among the inner products of the free columns, for `GramSwap`."""
        block = self.source.columns(np.concatenate([self.included, self.free]))
        every, n = np.arange(block.shape[1]), len(self.included)
        whole = Instance(block.T @ block, self.k, np.empty((0, len(every))), np.empty(0))
        if (rest := whole.given(every[:n], every[n:])) is None:
            raise cb.InputError("the included columns are linearly dependent")
        return Instance(rest.covariance, rest.size, np.empty((0, len(rest))), np.empty(0))

    def _work(self) -> int:
        """About how many multiplications one evaluation takes."""
        width = self.source.n if self.objective == "residual" else self.k
        return int(self.source.m * self.k * width)

    def _value(self, columns: Ints) -> float:
        if self.objective == "volume":
            return self.log_volume(columns)
        source, chosen = self.source, self.source.columns(columns)
        if self.objective == "singular":
            return float(np.linalg.svd(chosen, compute_uv=False)[-1] * source.scale)
        basis, values, _ = np.linalg.svd(chosen, full_matrices=False)
        basis = basis[:, values > 1e-15 * values[0]]
        left = sum(
            source.split(basis, part)[1].sum() for part in source.blocks(np.arange(source.n))
        )
        return float(np.sqrt(left) * source.scale)

    def _indices(self, given: Sequence[Any]) -> Ints:
        """Columns by name, in any letter case, or by number."""
        names, found = [str(name).lower() for name in self.names or ()], []
        for column in [given] if isinstance(given, str | int) else given:
            if isinstance(column, str) and column.strip().lower() in names:
                found.append(names.index(column.strip().lower()))
            elif str(column).strip().isdecimal() and int(column) < self.source.n:
                found.append(int(column))
            else:
                known = map(str, self.names) if self.names else [f"0 to {self.source.n - 1}"]
                raise unknown("column", column, known)
        return np.unique(np.array(found, np.int64))


def greedy_columns(problem: ColumnSelection) -> Floats:
    """The columns that pivoting picks. If they are dependent, then k is above the rank."""
    block = problem.source.columns(
        np.sort(problem.columns(cb.solve(problem, cb.Greedy(), seed=0).x))
    )
    if (rank := independent(block)) < problem.k:
        forced = problem.source.columns(problem.included)
        if forced.size and independent(forced) < forced.shape[1]:
            raise cb.InputError("the included columns are linearly dependent")
        raise cb.InputError(f"k is {problem.k}, but the columns have rank {rank}; lower k")
    return block
