"""The table of a problem's pieces, and how a part of the problem enters its own.

Each part of the objective, and each rule, is a row of *pieces*: the terms of a sum, the costs of
groups, the numbers that a function returns. A part has two kernels, which get its `PartState`.
``fill`` enters all its pieces for the trial candidate. ``propose`` enters only those that the
places in which the trial differs may have changed. Neither knows of moves or of methods.
"""

import math
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.compiling.kernels import kernel, unsigned
from crossbreed.compiling.pointers import call
from crossbreed.compiling.structs import Function, struct

FORBIDDEN = 2.0**1000
"""A piece of the objective that is not finite is entered as this, times how much it forbids."""


@struct
class Pieces:
    """The pieces of all the parts. Those of the rules come first."""

    rules: int
    """How many belong to rules."""
    objectives: Ints
    """For each that does not, the objective that it adds to."""
    values: Floats
    """Their values at the walker's candidate. Lower is better; a rule is broken above zero."""
    tried: Floats
    """Their values at the trial candidate, as far as they were entered."""
    touched: Ints
    """The first `count` of these were entered."""
    seen_in: Ints
    """For each piece, the last `turn` in which it was looked at. A turn is one trial."""
    places: Ints
    """The trial differs from the walker's candidate at the first `moved` of these."""
    count: int = 0
    moved: int = 0
    turn: int = 1


def blank_pieces(rules: int, objectives: Any = (), places: int = 0) -> Pieces:
    """So many pieces of rules, and then one for each entry of `objectives`."""
    aims, count = np.append(np.zeros(rules), objectives).astype(np.int64), rules + len(objectives)
    lists = (
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
        np.zeros(2 * places + 16, np.int64),
    )
    return Pieces(rules, aims, np.zeros(count), np.zeros(count), *lists)


@struct
class PartState:
    """What the kernels of one part know."""

    pieces: Pieces
    first: int
    count: int
    function: Function | None
    """``function(row, k)``: the user's, bound to its data."""
    x: Array
    trial: Array
    offset: int
    """Where those two begin in the whole candidate, if the part reads one field of it."""
    sign: float
    shift: float
    hard: bool
    tables: Any
    """What its structure's `tables` returned."""


@kernel
def is_new(pieces: Pieces, piece: int) -> bool:
    """Whether a piece is looked at for the first time in this turn."""
    new = pieces.seen_in[unsigned(piece)] != pieces.turn
    pieces.seen_in[unsigned(piece)] = pieces.turn
    return bool(new)


@kernel
def list_touched(pieces: Pieces, piece: int) -> None:
    pieces.touched[unsigned(pieces.count)] = piece
    pieces.count += 1


@kernel
def touch(pieces: Pieces, piece: int) -> bool:
    """List a piece as one that may change. Says whether it is new to the list."""
    if not is_new(pieces, piece):
        return False
    list_touched(pieces, piece)
    return True


@kernel
def touch_all(pieces: Pieces, _: int) -> None:
    for piece in range(len(pieces.tried)):
        touch(pieces, piece)


@kernel
def enter(part: PartState, k: int, value: float, forbids: int) -> None:
    """Enter the value of a part's piece k. If it is not finite, it `forbids` so much."""
    value = part.sign * value - part.shift
    if not -FORBIDDEN < value < FORBIDDEN:
        value = FORBIDDEN * forbids if not part.hard else 0.0 if value < 0 else 1.0
    part.pieces.tried[unsigned(part.first + k)] = value


@kernel
def adjust(pieces: Pieces, piece: int, change: float) -> None:
    """Enter a piece of a rule by how much it changes. That may be done several times."""
    at = unsigned(piece)
    pieces.tried[at] = (pieces.values[at] if touch(pieces, piece) else pieces.tried[at]) + change


@kernel
def fill_by_calls(part: PartState, _: int) -> None:
    """Piece k is ``function(trial, k)``."""
    for k in range(part.count):
        enter(part, k, call(part.function, part.trial, k), 1)


@kernel
def fill_objective(part: PartState, _: int) -> None:
    """One of the objectives that a single function returns. The first calls it."""
    values, objective = part.tables
    if not objective:
        call(part.function, part.trial, 0)
    enter(part, 0, values[objective], 1)


@kernel
def fill_rule(part: PartState, _: int) -> None:
    """A constraint that is a function writes its pieces itself."""
    call(part.function, part.trial, 0)


@struct
class Whole:
    """A part that has to be evaluated in full after any move: the simplest kind."""

    pieces: Pieces
    first: int
    count: int
    fill: Function


@kernel
def propose_whole(part: Whole, _: int) -> None:
    for k in range(part.count):
        touch(part.pieces, part.first + k)
    call(part.fill, 0)


@struct
class Sum:
    """Some parts, evaluated in full."""

    pieces: Pieces
    fills: list[Function]
    signs: Floats
    values: Floats
    """For each objective, its value; and last, how much is forbidden."""


@kernel
def fill_all(parts: Sum, _: int) -> None:
    for fill in parts.fills:
        call(fill, 0)


@kernel
def add_up(parts: Sum, _: int) -> float:
    """Evaluate the objectives, which a forbidden piece makes the worst.

    Returns the sum of the first one's pieces that are not forbidden.
    """
    fill_all(parts, 0)
    pieces, values, forbidden = parts.pieces, parts.values, len(parts.signs)
    for objective in range(len(values)):
        values[objective] = 0.0
    for piece in range(pieces.rules, len(pieces.tried)):
        value = pieces.tried[piece]
        if value < FORBIDDEN:
            values[pieces.objectives[piece]] += value
        else:
            values[forbidden] += value / FORBIDDEN
    allowed = parts.signs[0] * values[0] + 0.0
    for objective in range(forbidden):
        total = math.inf if values[forbidden] else values[objective]
        values[objective] = parts.signs[objective] * total + 0.0
    return float(allowed)
