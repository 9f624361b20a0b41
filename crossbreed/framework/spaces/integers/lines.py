"""Sums over the rows, or the columns, of a `Grid`."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar, cast

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.compiling.closures import View
from crossbreed.errors import UnsuitableError
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.structure import Structure
from crossbreed.framework.model.terms import propose_readers
from crossbreed.framework.spaces.integers.grid import Grid, runs


def _row(x: Array, k: int, constants: Any) -> Array:
    _, columns = constants
    return x[k * columns : (k + 1) * columns]


def _column(x: Array, k: int, constants: Any) -> Array:
    rows, columns = constants
    return x.reshape(rows, columns)[:, k]


def _copied(x: Array, k: int, constants: Any) -> Array:
    see, table = constants
    return np.array(see(x, k, table))


class _SumOverLines(Structure):
    propose = staticmethod(propose_readers)
    axis: ClassVar[int]

    def __init__(
        self, cost: Callable[..., Any], *, data: Any = None, field: str | None = None
    ) -> None:
        super().__init__(cost, data, field)

    def check(self, encoding: Encoding) -> None:
        if not isinstance(encoding, Grid):
            kind = type(encoding).__name__
            raise UnsuitableError(f"{type(self).__name__} needs the encoding Grid, not {kind}")

    def count(self, encoding: Encoding) -> int:
        return int(cast("Grid", encoding).table[self.axis])

    def tables(self, encoding: Encoding) -> tuple[Ints, Ints]:
        return np.arange(encoding.size + 1), np.indices(cast("Grid", encoding).table)[
            self.axis
        ].ravel()

    def scopes(self, encoding: Encoding) -> tuple[Ints, Ints]:
        cells = np.arange(encoding.size).reshape(cast("Grid", encoding).table)
        lines = cells.T if self.axis else cells
        return np.arange(len(lines) + 1) * lines.shape[1], lines.ravel()

    def neighborhoods(self, hard: bool) -> Sequence[Neighborhood]:
        return runs(down=bool(self.axis)) if hard else ()

    def view(self, encoding: Encoding, compiled: bool) -> View:
        see, table = _column if self.axis else _row, cast("Grid", encoding).table
        return View(see, table) if compiled else View(_copied, (see, table))

    def given(self, encoding: Encoding, row: Array) -> Iterator[tuple[Any, int]]:
        table = row.reshape(cast("Grid", encoding).table)
        return ((line.copy(), k) for k, line in enumerate(table.T if self.axis else table))


class SumOverRows(_SumOverLines):
    """On a `Grid`: ``sum(cost(row, number, *data) for number, row in enumerate(x))``.

    A move then costs only the rows that it touches.

    Args:
        cost: The cost of one row or, in a rule, by how much that row breaks it.
        data: Its further arguments, in place of the problem's.
        field: On a `Product`, the field that holds the grid.
    """

    axis = 0


class SumOverColumns(_SumOverLines):
    """On a `Grid`: ``sum(cost(column, number, *data) for number, column in enumerate(x.T))``.

    A move then costs only the columns that it touches.

    Args:
        cost: The cost of one column or, in a rule, by how much that column breaks it.
        data: Its further arguments, in place of the problem's.
        field: On a `Product`, the field that holds the grid.
    """

    axis = 1
