"""Plans that are subsets. Each item is a decision: it is in, or out."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import copy_into, kernel
from crossbreed.errors import InputError
from crossbreed.framework.model.condition import Condition, Mending
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.pieces import PartState, adjust, touch
from crossbreed.framework.spaces.plans.charging import NO_LIMIT, begin, charge
from crossbreed.framework.spaces.plans.draft import (
    Comparison,
    Draft,
    as_item,
    entries_of,
    is_gap,
)
from crossbreed.framework.spaces.plans.free_members import FreeAddDrop, FreeExchange
from crossbreed.framework.spaces.plans.held import Held, hold
from crossbreed.framework.spaces.shared.padding import BLANK
from crossbreed.framework.spaces.subsets.encoding import Subsets
from crossbreed.framework.spaces.subsets.neighborhoods import holds


class SubsetDraft(Draft):
    """A subset that has too few members gains some."""

    def __init__(self, space: Any, plan: Any) -> None:
        super().__init__(space)
        places: dict[int, int] = {}
        for place, entry in enumerate(entries := entries_of(plan)):
            if not is_gap(entry):
                item = as_item(entry, space.n, f"position {place}")
                if places.setdefault(item, place) != place:
                    raise InputError(f"position {place} holds the item {item} a second time")
        if len(entries) > space.k:
            raise InputError(f"a subset has at most {space.k} members, not {len(entries)}")
        self.members, self.places = np.array([*places.items()], np.int64).reshape(-1, 2).T
        self.length, self.inside = len(entries), np.isin(np.arange(space.n), self.members)
        self.lacks = max(_least(space), len(entries)) - len(self.members)
        self.given = self.inside | (not self.lacks and plan is not None)
        self.row = _row(space, np.append(self.members, np.flatnonzero(~self.inside)[: self.lacks]))

    def read_mask(self, mask: Any) -> Array:
        """Booleans for the plan's members as it lists them, or for all the items."""
        if (marks := np.asarray(mask)).shape == (self.length,) != self.given.shape:
            if marks.dtype == bool:
                return np.isin(np.arange(self.space.n), self.members[marks[self.places]])
        elif marks.shape == self.given.shape or not (marks.size and marks.ndim):
            return super().read_mask(mask)
        raise InputError(
            f"give a boolean for each of the plan's {self.length} members, or for each of the"
            f" {self.space.n} items, not {mask!r:.60}"
        )

    def holding(self, fixed: Array) -> Encoding:
        return hold(HeldSubset, self.space, fixed, fixed & self.inside)

    def gaps(self) -> Sequence[Any]:
        return range(self.lacks)

    def options(self, row: Array, gap: Any, rng: Rng) -> Array:
        members = row[row != BLANK]
        rest = members[members != members[~self.inside[members]][gap]]
        others = np.setdiff1d(np.arange(self.space.n), rest)
        return np.array([_row(self.space, np.append(rest, item)) for item in others])

    def comparison(self, order: bool | None) -> Comparison:
        """Where the size is set, an exchange is one change: that of the member which leaves."""
        counted = self.inside if isinstance(self.space, Subsets) else self.given
        tables = self.inside, np.zeros_like(self.inside)
        return Comparison(_fill_members, _propose_members, tables, counted)


def _least(space: Any) -> int:
    return int(space.k if isinstance(space, Subsets) else space.least)


def _row(space: Any, members: Ints) -> Array:
    return members if isinstance(space, Subsets) else np.asarray(space.row(members))


@kernel
def _fill_members(part: PartState, _: int) -> None:
    prices, most, planned, seen = part.tables
    for item in part.trial:
        if item != BLANK:
            seen[item] = True
    begin(part, most)
    for item in range(len(prices)):
        charge(part, most, item, prices[item] if seen[item] != planned[item] else 0.0)
        seen[item] = False


@kernel
def _propose_members(part: PartState, _: int) -> None:
    pieces, (prices, most, planned, _seen) = part.pieces, part.tables
    for index in range(pieces.moved):
        place = pieces.places[index] - part.offset
        for joined in range(2 if 0 <= place < len(part.trial) else 0):
            item, others = (part.trial[place], part.x) if joined else (part.x[place], part.trial)
            if item != BLANK and not holds(others, item):
                departs = planned[item] != joined
                if most != NO_LIMIT:
                    adjust(pieces, part.first, part.sign * prices[item] * (1 if departs else -1))
                elif touch(pieces, part.first + item):
                    charge(part, most, item, prices[item] if departs else 0.0)


@kernel
def _take_back(mending: Mending, count: int) -> float:
    (fixed, inside, missing), barred = mending.tables, False
    for item in mending.trial:
        if item != BLANK and fixed[item]:
            missing, barred = missing - int(inside[item]), barred or not inside[item]
    if missing or barred:
        copy_into(mending.trial, mending.x)
    return 1.0 if missing or barred else 0.0


class HeldSubset(Held):
    """Its `plan` says of each item whether it must be in."""

    def neighborhoods(self) -> Sequence[Neighborhood]:
        return [FreeExchange() if isinstance(self, Subsets) else FreeAddDrop()]

    def condition(self) -> Condition:
        return Condition(_take_back, (self.fixed, self.plan, int(self.plan.sum())))

    def keeps(self, x: Array) -> Array:
        fixed, inside = (np.append(each, False)[x].sum(axis=1) for each in (self.fixed, self.plan))
        return np.asarray((fixed == inside) & (inside == self.plan.sum()))

    def restore(self, x: Array) -> Array:
        """Of the other members the first ones stay. If they are too few, the lowest free join."""
        needed, free = np.flatnonzero(self.plan), self._free
        for number in np.flatnonzero(~self.keeps(x)):
            members = np.append(needed, x[number][np.isin(x[number], free)])[: self.size]
            more = np.setdiff1d(free, members)[: max(_least(self) - len(members), 0)]
            x[number] = _row(self, np.append(members, more))
        return x

    def sample(self, count: int, rng: Rng) -> Array:
        needed, free = np.flatnonzero(self.plan), self._free
        x = np.empty((count, self.size), np.int64)
        for row in x:
            size = rng.integers(max(_least(self), len(needed)), self.size + 1)
            row[:] = _row(self, np.append(needed, rng.permutation(free))[:size])
        return x
