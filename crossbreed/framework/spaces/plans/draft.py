"""A plan as the user gives it, which may lack decisions."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from crossbreed.arrays import Array, Rng
from crossbreed.errors import InputError
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.spaces.plans.charging import fill_places, propose_places

SAMPLED = 16
"""So many ways are tried for a gap that has too many to try them all."""


class Comparison(NamedTuple):
    """How `Changes` holds a candidate against a plan."""

    fill: Any
    propose: Any
    """The kernels of a part, whose tables are ``(prices, most, *tables)``. With no `propose`, all
    decisions are compared after each move."""
    tables: tuple[Any, ...]
    counted: Array
    """For each decision, in the shape that users see: whether the plan says anything of it."""


class Draft(ABC):
    """A subclass reads the plans of some encodings, and refuses one by what is wrong in it.

    A plan of None lacks every decision.
    """

    row: Array
    """The plan as it is stored, with just anything in its gaps."""
    given: Array
    """For each decision, in the shape of a mask: whether the plan has it."""
    depth = 1
    """In how many lists the entries of one plan lie."""
    sweeps = 3
    """How often it may pay to go over the gaps."""

    def __init__(self, space: Any) -> None:
        self.space = space

    @abstractmethod
    def holding(self, fixed: Array) -> Encoding:
        """The part of the space in which these decisions are as the plan has them."""

    def options(self, row: Array, gap: Any, rng: Rng) -> Array:
        """The ways to make one of the `gaps`, with the rest as in `row`. By default, at random."""
        return np.asarray(self.space.sample(SAMPLED, rng))

    def comparison(self, order: bool | None) -> Comparison:
        """See `Changes`. By default, place by place."""
        return Comparison(fill_places, propose_places, (self.row,), self.given)

    def gaps(self) -> Sequence[Any]:
        """The decisions that the plan lacks."""
        return list(np.flatnonzero(~self.given))

    def start(self) -> Array:
        """A candidate that has all that the plan has."""
        return self.row

    def built(self, run: Run, row: Array) -> Array | None:
        """`row` with its gaps filled by the problem's construction, if that is the better way."""
        return None

    def narrowed(self, mask: Any) -> Encoding:
        """`holding`, for a mask as users write it."""
        fixed = self.read_mask(mask)
        if (lacking := fixed & ~self.given).any():
            raise InputError(f"the plan says nothing of {first_place(lacking)}, so it cannot stay")
        return self.holding(fixed.ravel()) if fixed.any() else self.space

    def read_mask(self, mask: Any) -> Array:
        """Booleans for all decisions or for the first ones, a list of them, or True for all."""
        shape, fixed = self.given.shape, np.zeros_like(self.given)
        marks = np.asarray(sorted(mask) if isinstance(mask, set | frozenset) else mask)
        if marks.dtype == bool and not marks.ndim:
            return np.asarray(self.given & marks)
        if not marks.size:
            return fixed
        if marks.dtype.kind in "iuf" and marks.shape == shape and np.isin(marks, (0, 1)).all():
            if marks.size == 2 and marks.sum() == 1 and not isinstance(mask, set | range):
                raise InputError(f"{mask!r} may be a mask or a list of positions; give booleans")
            marks = marks.astype(bool) if marks.size > 2 or marks.sum() else marks
        if marks.dtype == bool:
            if marks.shape != shape and not self._covers_plan(marks):
                raise InputError(f"the mask has the shape {marks.shape}, and needs {shape}")
            fixed[corner(marks)] = marks
            return fixed
        places = marks.reshape(-1, 1) if marks.ndim < 2 else marks
        if marks.dtype.kind not in "iu" or places.shape[1:] != (len(shape),):
            listed = "numbers" if len(shape) == 1 else "pairs of a row and a column"
            raise InputError(f"give booleans of the shape {shape}, or {listed}, not {mask!r:.60}")
        if (outside := ((places < 0) | (places >= shape)).any(axis=1)).any():
            place = places[outside.argmax()].squeeze().tolist()
            raise InputError(f"there is no {place} among decisions of the shape {shape}")
        fixed[tuple(places.T)] = True
        return fixed

    def _covers_plan(self, marks: Array) -> bool:
        """Whether a mask that is too small is so because the plan is."""
        given = self.given
        return fits_in(marks, given) and bool(given[corner(marks)].sum() == given.sum())


def fits_in(block: Array, whole: Array) -> bool:
    return block.ndim == whole.ndim and not np.greater(block.shape, whole.shape).any()


def corner(block: Array) -> tuple[slice, ...]:
    """Where a small array lies at the beginning of a larger one."""
    return tuple(map(slice, block.shape))


def first_place(flags: Array) -> str:
    place = np.argwhere(flags)[0].tolist()
    return f"position {place[0]}" if len(place) == 1 else f"cell {tuple(place)}"


def is_gap(entry: Any) -> bool:
    return entry is None or entry is np.ma.masked or (isinstance(entry, Real) and entry != entry)


def entries_of(plan: Any) -> list[Any]:
    if plan is not None and (isinstance(plan, str) or not np.iterable(plan)):
        raise InputError(f"a list is needed, not {plan!r:.60}")
    return [] if plan is None else list(plan)


def as_item(entry: Any, count: int, where: str) -> int:
    """An entry that must be one of so many items."""
    if not (isinstance(entry, Real) and 0 <= float(entry) < count and float(entry) % 1 == 0):
        raise InputError(f"{where} holds {entry}, but the items are 0 to {count - 1}")
    return int(float(entry))
