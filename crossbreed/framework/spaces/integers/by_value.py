"""Structures that have a piece for each value: the positions that share it, or their load."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crossbreed.arrays import Array
from crossbreed.compiling.closures import View
from crossbreed.compiling.kernels import compiled_as, kernel
from crossbreed.compiling.pointers import call
from crossbreed.errors import InputError, UnsuitableError
from crossbreed.framework.model.encoding import Encoding, unfixed
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.pieces import PartState, adjust, enter, touch
from crossbreed.framework.model.structure import LinearTerms, Structure, as_numbers_of
from crossbreed.framework.spaces.integers.encoding import Categories, Integers

MOST_VALUES = 10**6


class _ByValue(Structure):
    undecided = "absent"

    def check(self, encoding: Encoding) -> None:
        name = type(self).__name__
        if not isinstance(encoding, Integers):
            raise UnsuitableError(
                f"{name} needs Integers or Categories, not {type(encoding).__name__}"
            )
        if self.count(encoding) > MOST_VALUES:
            raise UnsuitableError(f"{name} takes at most {MOST_VALUES:,} values")

    def count(self, encoding: Encoding) -> int:
        space = unfixed(encoding)
        return int(space.upper.max() - space.lower.min() + 1)

    def neighborhoods(self, hard: bool) -> Sequence[Neighborhood]:
        return [Neighborhood.named("EjectionChains")]

    def labels(self, encoding: Encoding) -> Any:
        if isinstance(encoding, Categories):
            return encoding.choices
        return unfixed(encoding).lower.min() + np.arange(self.count(encoding))


def _scan(x: Array, value: int, positions: Array) -> int:
    count = 0
    for position in range(len(x)):
        positions[count] = position
        count += x[position] == value
    return count


@compiled_as(_scan)
def _positions_of(x: Array, value: int, positions: Array) -> int:
    found = (x == value).nonzero()[0]
    positions[: len(found)] = found
    return len(found)


@kernel
def _enter_value(part: PartState, k: int) -> None:
    lowest, positions = part.tables
    count = _positions_of(part.trial, lowest + k, positions)
    enter(part, k, call(part.function, positions[:count], k), max(count, 1))


@kernel
def _fill_values(part: PartState, _: int) -> None:
    for k in range(part.count):
        _enter_value(part, k)


@kernel
def _propose_values(part: PartState, _: int) -> None:
    pieces, (lowest, _positions) = part.pieces, part.tables
    for index in range(pieces.moved):
        place = pieces.places[index] - part.offset
        if 0 <= place < len(part.trial):
            for k in (part.x[place] - lowest, part.trial[place] - lowest):
                if k >= 0 and touch(pieces, part.first + k):
                    _enter_value(part, k)


def _copied(x: Array, k: int, constants: Any) -> Array:
    return np.array(x)


class SumOverValues(_ByValue):
    """On `Integers` and `Categories`: the sum over the values of ``cost(positions, value, *data)``.

    The positions are those that have the value, in ascending order; there may be none. A move then
    costs only the values that it takes away or brings.

    Args:
        cost: The cost of one value or, in a rule, by how much it breaks the rule.
        data: Its further arguments, in place of the problem's.
        field: On a `Product`, the field that is meant.
    """

    fill, propose = staticmethod(_fill_values), staticmethod(_propose_values)

    def __init__(
        self, cost: Callable[..., Any], *, data: Any = None, field: str | None = None
    ) -> None:
        super().__init__(cost, data, field)

    def tables(self, encoding: Encoding) -> tuple[Any, ...]:
        return int(unfixed(encoding).lower.min()), np.zeros(encoding.size + 1, np.int64)

    def neighborhoods(self, hard: bool) -> Sequence[Neighborhood]:
        fees = [] if hard else [Neighborhood.named("OpenAndClose")]
        return [*super().neighborhoods(hard), *fees]

    def view(self, encoding: Encoding, compiled: bool) -> View:
        return View() if compiled else View(_copied)

    def names(self, encoding: Encoding) -> Any:
        return self.labels(encoding)

    def given(self, encoding: Encoding, row: Array) -> Iterator[tuple[Any, int]]:
        lowest = unfixed(encoding).lower.min()
        return ((np.flatnonzero(row == lowest + k), k) for k in range(self.count(encoding)))

    def trials(self, encoding: Encoding, x: Array) -> Iterator[tuple[Array, int]]:
        yield np.array([encoding.size - 1]), self.count(encoding) - 1
        for row in x:
            yield from self.given(encoding, row)


@kernel
def _fill_loads(part: PartState, _: int) -> None:
    (lowest, loads, limits), tried = part.tables, part.pieces.tried
    for k in range(part.count):
        tried[part.first + k] = 0.0
    for place in range(len(part.trial)):
        k = part.trial[place] - lowest
        if k >= 0:
            tried[part.first + k] += loads[place, k]
    for k in range(part.count):
        enter(part, k, tried[part.first + k] - limits[k], 1)


@kernel
def _propose_loads(part: PartState, _: int) -> None:
    pieces, (lowest, loads, _limits) = part.pieces, part.tables
    for index in range(pieces.moved):
        place = pieces.places[index] - part.offset
        if 0 <= place < len(part.trial):
            left, joined = part.x[place] - lowest, part.trial[place] - lowest
            if left >= 0:
                adjust(pieces, part.first + left, -part.sign * loads[place, left])
            adjust(pieces, part.first + joined, part.sign * loads[place, joined])


class Capacities(_ByValue):
    """A rule on `Integers` and `Categories`: no value carries more load than its limit.

    For each value v, the sum of ``loads[i, v]`` over the i with ``x[i] == v`` is at most
    ``limits[v]``. For `Categories`, v is the index of the choice.

    Args:
        loads: A row for each variable; or one number each, if it is the same for every value.
        limits: One for each value, or one for all. Infinity is no limit.
        field: On a `Product`, the field that is meant.
    """

    fill, propose = staticmethod(_fill_loads), staticmethod(_propose_loads)

    def __init__(self, loads: ArrayLike, limits: ArrayLike, *, field: str | None = None) -> None:
        self.loads, self.limits = as_numbers_of("loads", loads), as_numbers_of("limits", limits)
        self.field = field
        if not np.isfinite(self.loads).all():
            raise InputError("loads must be finite; to forbid a value, give it an infinite cost")

    def check(self, encoding: Encoding) -> None:
        super().check(encoding)
        space = unfixed(encoding)
        size, values = space.size, int(space.upper.max()) + 1
        if space.lower.min() < 0:
            raise UnsuitableError(
                "Capacities looks its limits up by value, so none may be negative"
            )
        if self.loads.shape not in ((size,), (size, values)):
            raise InputError(
                f"loads has the shape {self.loads.shape}, and needs ({size},) or"
                f" ({size}, {values}): a row for each variable, and a column for each value from 0"
            )
        if self.limits.shape not in ((), (values,)):
            raise InputError(f"limits needs a number for each value from 0 to {values - 1}, or one")

    def tables(self, encoding: Encoding) -> tuple[Any, ...]:
        space = unfixed(encoding)
        lowest, shape = int(space.lower.min()), (space.size, space.upper.max() + 1)
        loads = np.broadcast_to(self.loads.reshape(space.size, -1), shape)[:, lowest:]
        # No limit is one that all the loads together cannot reach, so that it can be added to.
        most = abs(self.loads).sum() + 1
        return lowest, loads, np.clip(np.broadcast_to(self.limits, shape[1])[lowest:], -_HUGE, most)

    def linear_size(self, encoding: Encoding) -> int:
        return encoding.size * self.count(encoding)

    def linear_terms(self, encoding: Encoding, sign: float) -> LinearTerms:
        lowest, loads, limits = self.tables(encoding)
        return LinearTerms.of_table(-limits, np.arange(len(limits)), loads, lowest)

    def given(self, encoding: Encoding, row: Array) -> Iterator[tuple[Any, int]]:
        return iter(())


_HUGE = 1e15
