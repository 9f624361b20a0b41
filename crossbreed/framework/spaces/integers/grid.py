"""A table of choices, such as a roster or a timetable."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.compiling.closures import View
from crossbreed.errors import InputError
from crossbreed.framework.model.encoding import as_table
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.parts.settings import Count, conform
from crossbreed.framework.spaces.integers.encoding import Unordered


class Grid(Unordered):
    """A matrix of so many `rows` and `columns`, in which each cell is one of 0 to ``choices - 1``.

    Your functions and `Result.x` get the matrix. Batches, moves and the scopes of a `SumOfTerms`
    count the cells row by row.
    """

    def __init__(self, rows: int, columns: int, choices: int) -> None:
        self.table = conform("rows", rows, Count), conform("columns", columns, Count)
        super().__init__(0, conform("choices", choices, Count) - 1, self.table[0] * self.table[1])

    def __repr__(self) -> str:
        return f"Grid({self.table[0]}, {self.table[1]}, {self.upper.max() + 1})"

    def decode(self, row: Array) -> Any:
        return row.reshape(self.table).copy()

    def view(self) -> View | None:
        return View(as_table, self.table) if type(self).decode is Grid.decode else None

    def neighborhoods(self) -> Sequence[Neighborhood]:
        even = self.counts.min() == self.counts.max()
        return [*super().neighborhoods(), *(runs(down=False) if even else ())]

    def encode(self, candidates: Any) -> Array:
        given = np.asarray(candidates)
        if given.shape[-2:] != self.table or given.ndim > 3:
            raise InputError(f"a candidate has shape {self.table}, but this has {given.shape}")
        return super().encode(given.reshape(-1, self.size))


def runs(down: bool) -> list[Neighborhood]:
    """The moves of runs of cells along the rows, or `down` the columns."""
    swaps = [Neighborhood.named("SwapRuns", within=each, down=down) for each in (False, True)]
    return [*swaps, Neighborhood.named("FillRun", down=down)]
