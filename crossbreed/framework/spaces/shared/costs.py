"""An objective that is read off a vector or a table of costs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.compiling.kernels import kernel
from crossbreed.errors import InputError, UnsuitableError
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.linear import LinearRule
from crossbreed.framework.model.pieces import PartState, enter, touch
from crossbreed.framework.model.structure import LinearTerms, Structure, as_numbers_of
from crossbreed.framework.spaces.integers.encoding import Categories, Integers
from crossbreed.framework.spaces.integers.grid import Grid


@kernel
def _enter_cost(part: PartState, place: int) -> None:
    factors, table = part.tables
    value = part.trial[place]
    if len(table):
        enter(part, place, table[place, int(value)], 1)
    else:
        enter(part, place, factors[place] * value if value else 0.0, 1)


@kernel
def _fill(part: PartState, _: int) -> None:
    for place in range(part.count):
        _enter_cost(part, place)


@kernel
def _propose(part: PartState, _: int) -> None:
    pieces = part.pieces
    for index in range(pieces.moved):
        place = pieces.places[index] - part.offset
        if 0 <= place < part.count and touch(pieces, part.first + place):
            _enter_cost(part, place)


class SumOfCosts(Structure):
    """For a vector of costs, ``costs @ x``. For a matrix, the sum of ``costs[i, x[i]]``.

    An infinite cost forbids its choice. On a `Grid`, the costs have the grid's shape, and then a
    last axis for the values if they are a table. For `Categories`, a column stands for a choice.

    Args:
        costs: One for each variable, or a row for each.
        field: On a `Product`, the field that is meant.
    """

    fill, propose = staticmethod(_fill), staticmethod(_propose)
    undecided = "waits"

    def __init__(self, costs: ArrayLike, *, field: str | None = None) -> None:
        self.costs, self.field = as_numbers_of("costs", costs), field

    def check(self, encoding: Encoding) -> None:
        self.tables(encoding)

    def count(self, encoding: Encoding) -> int:
        return encoding.size

    def scopes(self, encoding: Encoding) -> tuple[Ints, Ints]:
        return np.arange(encoding.size + 1), np.arange(encoding.size)

    def tables(self, encoding: Encoding) -> tuple[Floats, Floats]:
        """A factor for each variable, or else a row of costs for each."""
        name, size, costs = type(encoding).__name__, encoding.size, self.costs
        if not (isinstance(encoding, Integers) or LinearRule.suits(encoding)):
            raise UnsuitableError(f"SumOfCosts needs a vector whose positions stay put, not {name}")
        if isinstance(encoding, Grid) and costs.shape[:2] == encoding.table:
            costs = costs.reshape(size, *costs.shape[2:])
        if costs.ndim not in (1, 2) or len(costs) != size:
            raise InputError(
                f"costs has the shape {self.costs.shape}, but there are {size} variables"
            )
        if costs.ndim == 1 and isinstance(encoding, Categories):
            costs = np.outer(
                costs, as_numbers_of("choices under a vector of costs", encoding.choices)
            )
        if costs.ndim == 1:
            return costs, np.zeros((0, 0))
        ends = np.concatenate([encoding.extremes(), encoding.sample(1, np.random.default_rng(0))])
        if ends.dtype.kind != "i" or ends.min() < 0 or ends.max() >= costs.shape[1]:
            raise InputError(
                f"a matrix of costs needs whole values, each from 0 to {costs.shape[1] - 1}: a row"
                " for each variable, and a column for each value"
            )
        return np.zeros(0), costs

    def linear_size(self, encoding: Encoding) -> int:
        return self.costs.size

    def linear_terms(self, encoding: Encoding, sign: float) -> LinearTerms:
        (factors, table), places = self.tables(encoding), np.arange(encoding.size)
        if len(table):
            return LinearTerms.of_table(np.zeros(encoding.size), places[:, None], table)
        return LinearTerms(np.zeros(encoding.size), places, places, factors)

    def given(self, encoding: Encoding, row: Array) -> Iterator[tuple[Any, int]]:
        return iter(())
