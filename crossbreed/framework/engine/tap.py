"""Lets the loops, which know one objective, run on several.

A loop is given the value of a slice. The candidates that it evaluates are noted on the side, with
all their objectives, and are offered to the archive when the loop ends.
"""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.compiling.closures import Closure, View, native_closure
from crossbreed.compiling.kernels import copy_into, kernel, machine_code
from crossbreed.compiling.pointers import evaluate
from crossbreed.framework.engine.front import Sighting, enter_sighting
from crossbreed.framework.model.comparison import without_failures
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.goals import TIE_BREAK, Goals, Slice
from crossbreed.framework.model.population import evaluated

if TYPE_CHECKING:
    from crossbreed.framework.engine.gate import Gate

_GUARDS = 8
"""Against how many members of the archive, the slice's best, a loop tests a candidate."""


@kernel
def _sliced(x: Array, k: int, source: Any, aim: Any, guards: Any, notes: Any) -> float:
    (objective, latest), signs, weights, origin = source, aim[0], aim[1], aim[2]
    evaluate(objective, x, 0)
    values, total, peak = latest[0], 0.0, -math.inf
    for j in range(len(signs)):
        z = weights[j] * (signs[j] * values[j] - origin[j])
        total, peak = total + z, max(peak, z)
    rows, vectors, numbers, counts = notes
    counts[0] += 1
    news = True
    for guard in range(len(guards)):
        news = False
        for j in range(len(signs)):
            news = news or not signs[j] * values[j] >= guards[guard][j]
        if not news:
            break
    if news:
        copy_into(rows[counts[1]], x)
        for j in range(len(signs)):
            vectors[counts[1], j] = signs[j] * values[j]
        numbers[counts[1]] = counts[0] - 1
        counts[1] += 1
    if not math.isfinite(total):
        return math.nan
    return peak + TIE_BREAK * total if aim[3][0] else total


class _Room:
    """The arrays that `_sliced` reads and writes. Machine code is bound to them once."""

    def __init__(self, functions: Functions, size: int, compiled: bool) -> None:
        space, count = functions.encoding, functions.objectives
        self.rows, self.vectors = (
            np.empty((size, *space.shape), space.dtype),
            np.empty((size, count)),
        )
        self.numbers, self.counts = np.empty(size, np.int64), np.zeros(2, np.int64)
        self.aim, self.guards = np.zeros((4, count)), np.zeros((_GUARDS, count))
        self.source, self.native = (functions.value.handle(compiled), functions.values), None
        if compiled:
            notes = self.rows, self.vectors, self.numbers, self.counts
            data, row = (
                (self.source, self.aim, self.guards, notes),
                np.zeros(space.shape, space.dtype),
            )
            self.native = native_closure(machine_code(_sliced), data, View(), row, True)


class Tap:
    """Notes up to `most` evaluations. If `sparing`, it skips many that cannot join the archive.

    Attributes:
        misses: For each evaluation, its violation in the user's units and in the run's.
    """

    def __init__(self, gate: "Gate", goals: Goals, most: int, sparing: bool) -> None:
        self.gate, self.signs, self.sparing = gate, goals.signs, sparing
        self.misses = np.zeros((most, 2))

    def closure(self, functions: Functions, compiled: bool) -> Closure:
        """What the loop calls in place of the objective."""
        session, size = self.gate.session, 1 << len(self.misses).bit_length()
        make = partial(_Room, functions, size, compiled)
        room = self._room = session.derived(functions, ("tap", size), make) if compiled else make()
        zeros, archive = (0.0,) * len(self.signs), session.record.front
        aim = self.gate.slice or Slice(zeros, zeros)
        room.aim[:3], room.aim[3] = (self.signs, aim.weights, aim.origin), aim.tchebycheff
        best = room.vectors[:0]
        if self.sparing and archive is not None:
            best = archive.objective[aim.of(archive.objective).argsort()[:_GUARDS]]
        if room.native is not None:
            room.guards[:], room.guards[: len(best)], room.counts[:] = np.nan, best, 0
            self._counts: Any = room.counts
            return room.native
        self._counts = [0, 0]
        notes = room.rows, room.vectors, room.numbers, self._counts
        data = room.source, room.aim.tolist(), best.tolist(), notes
        return Closure(lambda x, k: _sliced(x, k, *data))

    def noted(self) -> Floats:
        """The objectives of the candidates that were noted."""
        return self._room.vectors[: self._counts[1]]

    def book(self, done: int) -> None:
        """Offer the noted candidates among the first `done` to the archive."""
        gate, room = self.gate, self._room
        if count := int(room.numbers[: self._counts[1]].searchsorted(done)):
            missed, violation = self.misses[room.numbers[:count]].T
            ranked = without_failures(
                room.vectors[:count], violation if gate.problem.constrained else None
            )
            found, spent = (
                evaluated(room.rows[:count].copy(), *ranked),
                gate.session.record.evaluations,
            )
            enter_sighting(gate, Sighting(found, missed, gate.component, spent))
