"""Plans whose decisions are the values at positions: vectors, grids and words."""

from collections.abc import Sequence
from numbers import Real
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import kernel
from crossbreed.errors import InputError
from crossbreed.framework.model.condition import Condition, Mending
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.integers.encoding import FEW, Categories
from crossbreed.framework.spaces.integers.grid import Grid
from crossbreed.framework.spaces.plans.draft import SAMPLED, Draft, as_item, entries_of, is_gap
from crossbreed.framework.spaces.plans.held import Held, hold
from crossbreed.framework.spaces.shared.padding import BLANK
from crossbreed.framework.spaces.words.encoding import Words


class VectorDraft(Draft):
    """For `Integers` and `Reals`. None and NaN are gaps, and so is what lies beyond the end."""

    def __init__(self, space: Any, plan: Any) -> None:
        super().__init__(space)
        self.row = space.from_unit(np.full((1, space.size), 0.5 * isinstance(space, Reals)))[0]
        self.given = np.zeros(space.table if isinstance(space, Grid) else space.size, bool)
        self.depth = self.given.ndim
        if isinstance(space, Grid):
            rows, columns = space.table
            for number, line in enumerate(_at_most(rows, plan, "the plan", "rows")):
                for column, entry in enumerate(_at_most(columns, line, f"row {number}", "cells")):
                    self._enter(number * columns + column, entry, f"cell {number, column}")
            return
        alone = getattr(space, "single", False) or not np.iterable(plan)
        plan = [plan] if alone and space.size == 1 else plan
        for place, entry in enumerate(_at_most(space.size, plan, "the plan", "values")):
            self._enter(place, entry, f"position {place}")

    def holding(self, fixed: Array) -> Encoding:
        return _within_bounds(self.space, fixed, np.where(fixed, self.row, 0))

    def options(self, row: Array, gap: Any, rng: Rng) -> Array:
        space = self.space
        if isinstance(space, Reals) or space.counts[gap] > FEW:
            values = space.sample(SAMPLED, rng)[:, gap]
        else:
            values = np.arange(space.lower[gap], space.upper[gap] + 1)
        options = np.tile(row, (len(values), 1))
        options[:, gap] = values
        return options

    def _enter(self, place: int, entry: Any, where: str) -> None:
        space, low, high = self.space, self.space.lower[place], self.space.upper[place]
        if isinstance(space, Categories) and entry in space.choices:
            entry = space.choices.index(entry)
        elif is_gap(entry):
            return
        elif isinstance(space, Categories):
            raise InputError(f"{where} holds {entry!r:.60}, which is none of the choices")
        elif not isinstance(entry, Real | np.bool_):
            raise InputError(f"{where} holds {entry!r:.60}, which is not a number")
        elif not low <= entry <= high:
            raise InputError(f"{where} holds {entry}, which lies outside {low} to {high}")
        elif float(entry) % 1 and not isinstance(space, Reals):
            raise InputError(f"{where} holds {entry}, which is not a whole number")
        self.row[place], self.given.flat[place] = entry, True


def _at_most(count: int, plan: Any, name: str, unit: str) -> list[Any]:
    if len(entries := entries_of(plan)) > count:
        raise InputError(f"{name} has {len(entries)} {unit}, and a candidate has {count}")
    return entries


@kernel
def _put_back(mending: Mending, count: int) -> float:
    (fixed, plan), altered = mending.tables, 0.0
    for index in range(count):
        place = mending.places[index] - mending.offset
        if 0 <= place < len(plan) and fixed[place] and mending.trial[place] != plan[place]:
            mending.trial[place], altered = plan[place], 1.0
    return altered


class HeldVector(Held):
    """A fixed variable's bounds are equal, so most operators and moves pass it by."""

    lower: Array
    upper: Array

    def condition(self) -> Condition:
        return Condition(_put_back, (self.fixed, self.plan))

    def restore(self, x: Array) -> Array:
        return np.where(self.fixed, self.plan, x)

    def keeps(self, x: Array) -> Array:
        return np.asarray((x == self.plan)[:, self.fixed].all(axis=1))

    @property
    def branching(self) -> float:
        return self._unfixed.branching

    def neighborhoods(self) -> Sequence[Neighborhood]:
        return self._unfixed.neighborhoods()

    def split(self, count: int) -> Sequence[Encoding]:
        narrow = cast("Any", self._unfixed)._between(self.lower, self.upper)
        return [_within_bounds(each, self.fixed, self.plan) for each in narrow.split(count)]


def _within_bounds(space: Any, fixed: Array, plan: Array) -> Encoding:
    narrow = space._between(np.where(fixed, plan, space.lower), np.where(fixed, plan, space.upper))
    held = hold(HeldVector, space, fixed, plan)
    vars(held).update(vars(narrow))
    return held


class WordDraft(Draft):
    """A word has no gaps: where it ends is one of its decisions."""

    def __init__(self, space: Words, plan: Any) -> None:
        super().__init__(space)
        letters = enumerate(entries_of(plan))
        word = [as_item(each, space.letters, f"position {place}") for place, each in letters]
        self.row = space.encode([[0] if plan is None else word])[0]
        self.given, self.length = np.full(space.shape, plan is not None), len(word)

    def holding(self, fixed: Array) -> Encoding:
        return hold(HeldWord, self.space, fixed, np.where(fixed, self.row, 0))

    def gaps(self) -> Sequence[Any]:
        return [] if self.length else [0]

    def _covers_plan(self, marks: Array) -> bool:
        return marks.shape == (self.length,)


class HeldWord(Held):
    """A word reaches to its last fixed letter, and ends before the first fixed blank."""

    def restore(self, x: Array) -> Array:
        letters: Ints = np.flatnonzero(self.fixed & (self.plan != BLANK))
        least = letters.max(initial=0)
        x[:, :least] = np.maximum(x[:, :least], 0)
        x[:, np.logical_or.accumulate(self.plan == BLANK)] = BLANK
        return np.where(self.fixed, self.plan, x)

    def up_to(self, length: int) -> Any:
        return hold(HeldWord, cast("Words", self._unfixed).up_to(length), self.fixed, self.plan)

    def valid(self, x: Array) -> Array:
        return np.asarray((self.repair(x) == x).all(axis=1))
