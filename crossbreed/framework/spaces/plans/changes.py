"""The price of departing from a plan."""

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.compiling.pointers import bind
from crossbreed.compiling.structs import Function, is_pinned, pinned
from crossbreed.errors import InputError, unknown
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.pieces import PartState, Whole, propose_whole
from crossbreed.framework.model.structure import LinearTerms, Structure, as_numbers_of
from crossbreed.framework.parts.settings import NonNegative, conform
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.plans.charging import NO_LIMIT, fill_places
from crossbreed.framework.spaces.plans.draft import Comparison, Draft, corner, fits_in
from crossbreed.framework.spaces.plans.reading import naming, read_plan
from crossbreed.framework.spaces.plans.reverting import Revert
from crossbreed.framework.spaces.product.encoding import Product

_SLACK = 1e-9
"""By this share, a sum of prices that are not whole may pass its limit, since it is rounded."""
_MOST_VALUES = 1000
"""An integer program needs a variable for each value of each position, so there must be few."""


class Changes(Structure):
    """The price of each decision that differs from a plan. It counts against the candidate.

    A decision is a position of a vector, a grid or an order, or an item of a subset or of `Groups`.
    What the plan lacks costs nothing. A run that is given no start begins at the plan.

    Args:
        plan: A candidate, which may lack values or items.
        price: One for all decisions, or one for each; on a `Product`, a dict of those by field.
        most: For a rule: the most that the changes may cost together. Without it, a rule forbids
            each change whose price is not zero.
        order: Whether to count the fewest items that must be moved to get back the plan's order.
            By default that is so in ordered `Groups`, and for an order that is too short. If not,
            an order is compared position by position, and of an item only its group counts.
        field: On a `Product`, the field that the plan is of.
    """

    leads, undecided = False, "waits"

    def __init__(
        self,
        plan: Any,
        price: Any = 1.0,
        *,
        most: float | None = None,
        order: bool | None = None,
        field: str | None = None,
    ) -> None:
        self.plan, self.price, self.field = copy.deepcopy(plan), copy.deepcopy(price), field
        self.most: float | None = conform("most", most, NonNegative | None)
        self.order: bool | None = conform("order", order, bool | None)
        if plan is None or (self.most is not None and math.isinf(self.most)):
            raise InputError("Changes needs a plan, and a limit that is finite if it has one")

    def check(self, encoding: Encoding) -> None:
        self.tables(encoding)

    def count(self, encoding: Encoding) -> int:
        return self._comparison(encoding).counted.size if self.most is None else 1

    def tables(self, encoding: Encoding) -> tuple[Any, ...]:
        comparison, prices = self._comparison(encoding), self.prices(encoding)
        if self.most is None:
            return prices, NO_LIMIT, *comparison.tables
        if np.isinf(prices).any():
            raise InputError("prices under a limit must be finite; use fixed= to forbid a change")
        slack = _SLACK * max(self.most, prices.max()) * (prices % 1).any()
        return prices, float(self.most + slack), *comparison.tables

    def prices(self, encoding: Encoding) -> Floats:
        """One for each decision: zero where the plan says nothing."""
        counted, price = self._comparison(encoding).counted, self.price
        if isinstance(encoding, Product) and isinstance(price, Mapping):
            for name in (name for name in price if name not in encoding.fields):
                raise unknown("field", name, encoding.fields)
            each = [
                _spread(price.get(name, 1.0), counted[encoding.place_of(name)[1]].reshape(shape))
                for name, field in encoding.fields.items()
                for shape in [getattr(field, "table", -1)]
            ]
            return np.concatenate(each)
        return _spread(price, counted)

    def filler(self, state: PartState, encoding: Encoding) -> Function:
        if self.most is not None and not state.hard:
            raise InputError("Changes with `most` is a rule, and belongs in constraints=")
        return bind(self._comparison(encoding).fill, state)

    def proposer(self, state: PartState, encoding: Encoding) -> Function:
        if (propose := self._comparison(encoding).propose) is not None:
            return bind(propose, state)
        whole = Whole(state.pieces, state.first, state.count, self.filler(state, encoding))
        return bind(propose_whole, pinned(whole, is_pinned(state)))

    def scopes(self, encoding: Encoding) -> tuple[Ints, Ints] | None:
        comparison = self._comparison(encoding)
        if self.most is not None or comparison.fill is not fill_places:
            return None
        return np.arange(comparison.counted.size + 1), np.arange(comparison.counted.size)

    def linear_size(self, encoding: Encoding) -> int:
        values = int(np.ptp(encoding.extremes())) + 1 if isinstance(encoding, Integers) else 0
        return encoding.size * values * (values <= _MOST_VALUES)

    def linear_terms(self, encoding: Encoding, sign: float) -> LinearTerms:
        (prices, most, plan), ends = self.tables(encoding), encoding.extremes()
        differs = np.arange(ends.min(), ends.max() + 1) != plan[:, None]
        table, places = np.where(differs, sign * prices[:, None], 0.0), np.arange(len(plan))
        if self.most is None:
            return LinearTerms.of_table(np.zeros(len(plan)), places[:, None], table, ends.min())
        return LinearTerms.of_table(np.array([-most]), 0 * places[:, None], table, ends.min())

    def labels(self, encoding: Encoding) -> Any:
        shape = self._comparison(encoding).counted.shape
        if self.most is None and isinstance(encoding, Product):
            sizes = {name: encoding.dtype[name].itemsize // 8 for name in encoding.fields}
            return [(name, place) for name in sizes for place in range(sizes[name])]
        cells = self.most is None and len(shape) > 1
        return list(np.ndindex(shape)) if cells else super().labels(encoding)

    def neighborhoods(self, hard: bool) -> Sequence[Neighborhood]:
        return [Revert()]

    def given(self, encoding: Encoding, row: Array) -> Iterator[tuple[Any, int]]:
        return iter(())

    def plan_of_field(self) -> Any:
        """With a `field`, the plan may still be that of the whole `Product`."""
        whole = isinstance(self.plan, Mapping) and self.field in self.plan
        return self.plan[self.field] if whole else self.plan

    def draft(self, encoding: Encoding) -> Draft:
        with naming("the plan of Changes"):
            return read_plan(encoding, self.plan_of_field())

    def _comparison(self, encoding: Encoding) -> Comparison:
        return self.draft(encoding).comparison(self.order)


def _spread(price: Any, counted: Array) -> Floats:
    """Prices may end where the plan does."""
    given, prices = as_numbers_of("price", price), np.full(counted.shape, np.nan)
    if not given.ndim or fits_in(given, counted):
        prices[corner(given)] = given
    if not (prices[counted] >= 0).all():
        raise InputError(
            f"price is a number of at least 0, or an array of those with the shape {counted.shape},"
            f" not {price!r:.60}"
        )
    return np.where(counted, prices, 0.0).ravel()
