"""What all the candidates of a narrowed space have in common, and how a move is made to keep it.

Precedences, sets of items that stay together, and fixed decisions are such conditions. Unlike a
rule, a condition is never broken: no candidate that would break it is evaluated.
"""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.compiling.kernels import differences
from crossbreed.compiling.pointers import bind
from crossbreed.compiling.structs import Function, pinned, struct, vector, words

if TYPE_CHECKING:
    from crossbreed.framework.model.encoding import Encoding


class Condition(NamedTuple):
    mend: Any = None
    """The kernel ``mend(mending, count)``. A move has changed a candidate at the first `count` of
    the `places`. This puts the `trial` right, and returns 1.0 if it altered it, or else 0.0.
    With no kernel, the encoding's `repair` does that."""
    tables: tuple[Any, ...] = ()
    """What the kernel knows, and its room to work in."""
    fields: tuple[str, ...] = ()
    """On a `Product`, the way to the field that it is a condition of."""


@struct
class Mending:
    """What a `mend` kernel gets."""

    x: Array
    """The candidate before the move."""
    trial: Array
    places: Ints
    offset: int
    """Where `trial` begins in the whole candidate, of which `places` speaks."""
    tables: Any


def bind_mends(
    encoding: "Encoding", x: Array, trial: Array, places: Ints, compiled: bool
) -> list[Function]:
    """For each of the encoding's conditions, ``mend(count)`` on this trial of `x`."""

    def by_repair(_: int) -> float:
        trial[...] = encoding.repair(trial[None])[0]
        return 1.0

    conditions, mends = encoding.conditions(), list[Function]()
    if any(each.mend is None for each in conditions):
        return [by_repair]
    for mend, tables, fields in conditions:
        space, rows, offset = encoding, [encoding.flat(x), encoding.flat(trial)], 0
        for name in fields:
            space, where = space.field(name)
            rows = [space.flat(row[where].view(space.dtype)) for row in rows]
            offset += where.start
        tables = tuple(vector(t, compiled) if np.ndim(t) == 1 else t for t in tables)
        mends.append(
            bind(mend, pinned(Mending(rows[0], rows[1], places, offset, tables), compiled))
        )
    return mends


class Mender:
    """Mends the outcome of one move for Python code, just as a loop would."""

    def __init__(self, encoding: "Encoding", compiled: bool) -> None:
        self._x, self._trial = np.zeros((2, *encoding.shape), encoding.dtype)
        self._places = np.zeros(len(words(self._trial)), np.int64)
        self._mends = bind_mends(encoding, self._x, self._trial, self._places, compiled)

    def __call__(self, row: Array, before: Array) -> None:
        self._x[...], self._trial[...] = before, row
        count = differences(words(row), words(before), self._places)
        for mend in self._mends:
            mend(count)
        row[...] = self._trial
