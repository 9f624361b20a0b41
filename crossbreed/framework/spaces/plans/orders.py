"""Plans that are orders. A fixed decision is a position, with the item that stands there."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import copy_into, kernel, shift
from crossbreed.errors import InputError
from crossbreed.framework.model.condition import Condition, Mending
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.pieces import PartState
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.framework.spaces.plans.chains import NOWHERE, find_chains, keep_chain
from crossbreed.framework.spaces.plans.charging import begin, charge
from crossbreed.framework.spaces.plans.draft import (
    Comparison,
    Draft,
    as_item,
    entries_of,
    is_gap,
)
from crossbreed.framework.spaces.plans.held import Held, hold
from crossbreed.framework.spaces.plans.slots import fill_slots
from crossbreed.framework.spaces.shared.orders import moves_in_an_order

_NO_PAIRS = np.zeros((0, 2), np.int64)


class OrderDraft(Draft):
    """What a short order lacks is inserted anywhere. In one of full length, None is a free slot."""

    def __init__(self, space: Any, plan: Any) -> None:
        super().__init__(space)
        entries, size = entries_of(plan), space.size
        self.counts = np.ones(size, np.int64) if isinstance(space, Permutations) else space.counts
        self.row, self.short = np.full(size, NOWHERE), len(entries) < size
        if len(entries) > size:
            raise InputError(f"the plan has {len(entries)} entries, and a candidate has {size}")
        left = self.counts.copy()
        for place, entry in enumerate(entries):
            if not is_gap(entry):
                self.row[place] = item = as_item(entry, len(left), f"position {place}")
                left[item] -= 1
                if left[item] < 0:
                    raise InputError(f"position {place} holds the item {item} once too often")
        self.given = self.row != NOWHERE
        self.row[~self.given] = np.repeat(np.arange(len(left)), left)
        if self.short and not isinstance(space, Permutations):
            self.sweeps = 1  # once it is inserted, an entry cannot be told from its like

    def start(self) -> Array:
        if not len(pairs := getattr(self.space, "before", _NO_PAIRS)):
            return self.row
        places = self.row.argsort()[pairs]
        if (broken := self.given[places].all(axis=1) & (np.diff(places)[:, 0] < 0)).any():
            (a, b), (late, early) = pairs[broken.argmax()], places[broken.argmax()]
            raise InputError(
                f"position {early} holds {b}, but {a} must come before it and is at position {late}"
            )
        if not self.short:
            return np.asarray(self.holding(self.given).repair(self.row[None])[0])
        listed = self.row[self.given]
        pairs = np.concatenate([pairs, np.column_stack([listed[:-1], listed[1:]])])
        return np.asarray(Permutations(self.space.size, before=pairs).repair(self.row[None])[0])

    def holding(self, fixed: Array) -> Encoding:
        plan, pairs = np.where(fixed, self.row, NOWHERE), getattr(self.space, "before", _NO_PAIRS)
        if len(pairs):
            fill_slots(plan, self.row, pairs)  # which refuses a plan that leaves no way
        return hold(HeldOrder, self.space, fixed, plan, pairs=pairs)

    def options(self, row: Array, gap: Any, rng: Rng) -> Array:
        if not self.short:
            others = np.flatnonzero(~self.given)
            options = np.tile(row, (len(others), 1))
            options[:, gap], options[range(len(others)), others] = row[others], row[gap]
            return options
        unique = self.sweeps > 1
        at = int((row == self.row[gap]).argmax()) if unique else gap
        options = np.tile(row, (len(row) if unique else gap + 1, 1))
        for place, option in enumerate(options):
            shift(option, at, place)
        return options

    def comparison(self, order: bool | None) -> Comparison:
        if not (self.short if order is None else order):
            return super().comparison(order)
        size = len(self.row)
        ranks = np.lexsort((~self.given, self.row))  # the k-th entry of an item is its k-th step
        homes, firsts = np.where(self.given[ranks], 0, NOWHERE), self.counts.cumsum() - self.counts
        room = np.zeros(2 * size), *np.zeros((3, size), np.int64), np.zeros_like(firsts)
        return Comparison(_fill_moved, None, (homes, ranks, firsts, *room), homes == 0)


@kernel
def _fill_moved(part: PartState, _: int) -> None:
    """Charge the cheapest items whose moving makes the candidate of the plan."""
    prices, most, homes, ranks, firsts, worth, back, kept, steps, next_steps = part.tables
    copy_into(next_steps, firsts)
    for place in range(len(steps)):
        item = part.trial[place]
        steps[place], kept[place] = next_steps[item], 0
        next_steps[item] += 1
    find_chains(steps, len(steps), homes, ranks, prices, worth, back)
    last = 0
    for step in range(len(steps)):
        last = step if worth[step] > worth[last] else last
    keep_chain(last, back, kept)
    begin(part, most)
    for step in range(len(steps)):
        charge(part, most, step, 0.0 if kept[step] else prices[step])


@kernel
def _lay_around(row: Array, plan: Ints, owed: Ints, others: Ints) -> bool:
    """Put the fixed items back, and the others around them in their order. Says if it had to."""
    strays = False
    for place in range(len(row)):
        if plan[place] != NOWHERE and row[place] != plan[place]:
            owed[plan[place]] += 1
            strays = True
    count = 0
    for place in range(len(row) if strays else 0):
        if row[place] != plan[place]:
            if owed[row[place]]:
                owed[row[place]] -= 1
            else:
                others[count] = row[place]
                count += 1
    for place in range(len(row) - 1 if strays else -1, -1, -1):
        count -= plan[place] == NOWHERE
        row[place] = others[count] if plan[place] == NOWHERE else plan[place]
    return strays


@kernel
def _mend(mending: Mending, count: int) -> float:
    """A move that then breaks a precedence is taken back."""
    (plan, owed, room, pairs), trial = mending.tables, mending.trial
    if not _lay_around(trial, plan, owed, room):
        return 0.0
    for place in range(len(trial) if len(pairs) else 0):
        room[trial[place]] = place
    for pair in range(len(pairs)):
        if room[pairs[pair, 0]] > room[pairs[pair, 1]]:
            copy_into(trial, mending.x)
            break
    return 1.0


class HeldOrder(Held):
    pairs: Ints

    @property
    def branching(self) -> float:
        return min(self._unfixed.branching, max(len(self._free), 1))

    def neighborhoods(self) -> Sequence[Neighborhood]:
        own = self._unfixed.neighborhoods() if len(self.pairs) else ()
        return [*moves_in_an_order(len(self._free)), *own]

    def condition(self) -> Condition:
        return Condition(_mend, (self.plan, *self._room(), self.pairs))

    def keeps(self, x: Array) -> Array:
        return np.asarray((x == self.plan)[:, self.fixed].all(axis=1))

    def restore(self, x: Array) -> Array:
        plan, room = self.plan.tolist(), [each.tolist() for each in self._room()]
        for number in np.flatnonzero(~self.keeps(x)):
            _lay_around(row := x[number].tolist(), plan, *room)
            x[number] = row
            if len(self.pairs) and not self._unfixed.valid(x[[number]])[0]:
                x[number] = fill_slots(self.plan, x[number], self.pairs)
        return x

    def _room(self) -> tuple[Ints, Ints]:
        return np.zeros(max(self.size, len(getattr(self, "counts", ()))), np.int64), self.plan * 0
