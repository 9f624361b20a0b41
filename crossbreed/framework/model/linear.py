"""Linear constraints as a rule, which is kept up by the columns that a move changes."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.compiling.closures import as_it_is
from crossbreed.compiling.kernels import kernel, unsigned
from crossbreed.errors import InputError
from crossbreed.framework.model.encoding import Encoding, as_table
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.pieces import PartState, adjust
from crossbreed.framework.model.structure import LinearTerms, Structure


@kernel
def _fill(part: PartState, _: int) -> None:
    (starts, rows, entries, limits), tried = part.tables, part.pieces.tried
    for row in range(part.count):
        tried[part.first + row] = 0.0
    for column in range(len(part.trial)):
        if part.trial[column]:
            for entry in range(starts[column], starts[column + 1]):
                tried[part.first + rows[entry]] += entries[entry] * part.trial[column]
    for row in range(part.count):
        tried[part.first + row] -= limits[row]


@kernel
def _propose(part: PartState, _: int) -> None:
    pieces, (starts, rows, entries, _limits) = part.pieces, part.tables
    for index in range(pieces.moved):
        column = pieces.places[index]
        step = part.trial[column] - part.x[column]
        for entry in range(unsigned(starts[column]), unsigned(starts[column + 1])):
            adjust(pieces, part.first + rows[entry], entries[entry] * step)


class LinearRule(Structure):
    """``low <= matrix @ x <= high``. Each finite bound of a row is a piece, the upper first."""

    fill, propose = staticmethod(_fill), staticmethod(_propose)

    def __init__(self, matrix: Any, low: Any, high: Any) -> None:
        self.matrix, self.low, self.high = matrix, low, high

    @staticmethod
    def suits(encoding: Encoding) -> bool:
        view = encoding.view_in_place()
        return view is not None and view.function in (as_it_is, as_table)

    def check(self, encoding: Encoding) -> None:
        if (columns := self.matrix.shape[1]) != encoding.size:
            raise InputError(
                f"a LinearConstraint has {columns} columns for {encoding.size} variables"
            )

    def count(self, encoding: Encoding) -> int:
        return len(self._sides()[0])

    def tables(self, encoding: Encoding) -> tuple[Any, ...]:
        rows, signs, bounds = self._sides()
        signed = self._rows(rows).multiply(signs[:, None]).tocsc()
        return (
            signed.indptr.astype(np.int64),
            signed.indices.astype(np.int64),
            signed.data,
            signs * bounds,
        )

    def scopes(self, encoding: Encoding) -> tuple[Ints, Ints]:
        rows = self._rows(self._sides()[0])
        return rows.indptr.astype(np.int64), rows.indices.astype(np.int64)

    def linear_size(self, encoding: Encoding) -> int:
        entries = self.matrix.tocsr().data if hasattr(self.matrix, "tocsr") else self.matrix
        return 1 + int(np.count_nonzero(entries)) if np.isfinite(entries).all() else 0

    def linear_terms(self, encoding: Encoding, sign: float) -> LinearTerms:
        rows, signs, bounds = self._sides()
        terms = self._rows(rows).tocoo()
        return LinearTerms(-signs * bounds, terms.row, terms.col, signs[terms.row] * terms.data)

    def neighborhoods(self, hard: bool) -> Sequence[Neighborhood]:
        return [Neighborhood.named("Conflicting")]

    def labels(self, encoding: Encoding) -> Array:
        return self._sides()[0]

    def given(self, encoding: Encoding, row: Array) -> Iterator[tuple[Any, int]]:
        return iter(())

    def _sides(self) -> tuple[Ints, Floats, Floats]:
        """For each piece: its row, its sign, and its bound."""
        count = self.matrix.shape[0]
        bounds = np.column_stack([np.broadcast_to(each, count) for each in (self.high, self.low)])
        rows, sides = np.nonzero(np.isfinite(bounds))
        return rows.astype(np.int64), np.where(sides, -1.0, 1.0), bounds[rows, sides]

    def _rows(self, rows: Ints) -> Any:
        from scipy.sparse import csr_array

        return csr_array(self.matrix, dtype=float)[rows]
