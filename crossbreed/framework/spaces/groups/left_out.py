"""Items that are in no group: what that costs, and which they are."""

import math
from collections.abc import Iterator
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from crossbreed.arrays import Array, Floats
from crossbreed.compiling.kernels import kernel
from crossbreed.errors import InputError, UnsuitableError
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.pieces import PartState, enter, touch
from crossbreed.framework.model.problem import Problem, parts_of
from crossbreed.framework.model.structure import Structure, as_numbers_of
from crossbreed.framework.spaces.groups.encoding import Groups


@kernel
def _enter_item(part: PartState, item: int) -> None:
    prices, outside = part.tables
    price = prices[item] if part.trial[item] == outside else 0.0
    enter(part, item, price if part.hard else part.sign * price, 1)


@kernel
def _fill(part: PartState, _: int) -> None:
    for item in range(part.count):
        _enter_item(part, item)


@kernel
def _propose(part: PartState, _: int) -> None:
    pieces = part.pieces
    for index in range(pieces.moved):
        item = pieces.places[index] - part.offset
        if 0 <= item < part.count and touch(pieces, part.first + item):
            _enter_item(part, item)


class LeftOut(Structure):
    """The price of each item that is in no group, for ``Groups(..., optional=True)``.

    A price counts against a candidate, also if the objective is maximised. An item whose price is
    infinite must be placed.

    Args:
        prices: One for all the items, or one for each.
        field: On a `Product`, the field that holds the groups.
    """

    fill, propose = staticmethod(_fill), staticmethod(_propose)

    def __init__(self, prices: ArrayLike = 1.0, *, field: str | None = None) -> None:
        self.prices, self.field = as_numbers_of("prices", prices), field

    def check(self, encoding: Encoding) -> None:
        if not (isinstance(encoding, Groups) and encoding.optional):
            raise UnsuitableError(f"LeftOut needs Groups(..., optional=True), not {encoding!r:.80}")
        if self.prices.shape not in ((), (encoding.size,)):
            raise InputError(
                f"prices has the shape {self.prices.shape}, but there are {encoding.size} items"
            )

    def count(self, encoding: Encoding) -> int:
        return encoding.size

    def tables(self, encoding: Encoding) -> tuple[Floats, int]:
        return np.full(encoding.size, self.prices), cast("Groups", encoding).outside

    def given(self, encoding: Encoding, row: Array) -> Iterator[tuple[Any, int]]:
        return iter(())


def prices_of_leaving_out(problem: Problem) -> Floats:
    """For each item, the sum of its prices: infinite if a rule wants it placed."""
    total = np.zeros(problem.encoding.size)
    for part in parts_of(problem):
        if isinstance(part.source, LeftOut):
            prices = part.source.prices
            total += prices if part.rule is None else np.where(prices > part.rule.high, math.inf, 0)
    return total
