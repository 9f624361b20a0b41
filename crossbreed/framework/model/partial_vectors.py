"""Prices a vector whose variables are not all decided, by the pieces of the problem's structures.

An open variable stands at its lowest value. Each structure says in `undecided` what that means.
"""

from dataclasses import dataclass

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.compiling.kernels import kernel, machine_code
from crossbreed.compiling.pointers import call
from crossbreed.compiling.structs import Function, pinned, struct, vector
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.pieces import FORBIDDEN, Pieces
from crossbreed.framework.model.problem import Problem, functions_of, parts_of

COST, EXCESS, USAGE = range(3)
"""The price of a decision: what it adds to the signed objective, and to the violation; and the
shares that it uses up of the room that the rules have left."""
_ABSENT = -(2**60)


@dataclass
class Partial:
    """A partial candidate."""

    row: Ints
    is_open: Array
    values: Floats
    """The pieces at `row`."""
    waiting: Ints
    """For each piece, how many open variables it waits for."""
    excess: float = 0.0
    """By how much the pieces that no longer wait break the rules."""


@struct
class _Pricing:
    pieces: Pieces
    proposers: list[Function]
    rows: Ints
    """The candidate and the trial; and both again, with `_ABSENT` for the open variables."""
    waiting: Ints
    starts: Ints
    readers: Ints
    """The pieces ``readers[starts[v]:starts[v + 1]]`` wait for variable v."""


@kernel
def _count(pieces: Pieces, piece: int, value: float, times: float, price: Floats) -> None:
    if piece < pieces.rules:
        price[EXCESS] += times * (max(value, 0.0) if value < FORBIDDEN else 1.0)
    elif value < FORBIDDEN:
        price[COST] += times * value
    else:
        price[EXCESS] += times * value / FORBIDDEN


@kernel
def _price(pricing: _Pricing, places: Ints, values: Ints, prices: Floats, makes: bool) -> None:
    """Price each of these decisions on its own or, if it `makes` them, one after the other."""
    pieces, rows, waiting = pricing.pieces, pricing.rows, pricing.waiting
    for index in range(len(places)):
        place, price = places[index], prices[index]
        rows[1, place] = rows[3, place] = values[index]
        pieces.places[0], pieces.moved, pieces.count = place, 1, 0
        pieces.turn += 1
        for propose in pricing.proposers:
            call(propose, 0)
        for entry in range(pricing.starts[place], pricing.starts[place + 1]):
            piece = pricing.readers[entry]
            if waiting[piece] == 1:
                _count(pieces, piece, pieces.values[piece], 1.0, price)
        for entry in range(pieces.count):
            piece = pieces.touched[entry]
            old, new = pieces.values[piece], pieces.tried[piece]
            if waiting[piece] <= 1:
                _count(pieces, piece, new, 1.0, price)
                _count(pieces, piece, old, -1.0, price)
                if piece < pieces.rules and old < min(new, 0.0):
                    price[USAGE] += min(1 - new / old, 1.0)
            if makes:
                pieces.values[piece] = new
        if makes:
            rows[0, place] = rows[2, place] = values[index]
            for entry in range(pricing.starts[place], pricing.starts[place + 1]):
                waiting[pricing.readers[entry]] -= 1
        else:
            rows[1, place], rows[3, place] = rows[0, place], rows[2, place]


class PartialPricer:
    """It has a table of pieces of its own, so that a walk may be under way meanwhile.

    If the partial is `whole`, an open variable counts like any other that has its lowest value.
    """

    def __init__(self, problem: Problem, whole: bool) -> None:
        shared, size = functions_of(problem), problem.encoding.size
        self.functions = functions = Functions(shared.binder, parts_of(problem), shared.signs)
        self.rows = np.zeros((4, size), np.int64)
        starts, variables = functions.scopes()
        waits = np.zeros(len(starts) - 1, bool)
        for part in functions.parts:
            undecided = None if whole else getattr(part.stated.source, "undecided", None)
            waits[part.rows] = undecided == "waits"
            part.state.x, part.state.trial = (
                self.rows[2:] if undecided == "absent" else self.rows[:2]
            )
        pieces = np.repeat(np.arange(len(waits)), np.diff(starts))
        self.pieces, self.variables = pieces[waits[pieces]], variables[waits[pieces]]
        order = self.variables.argsort(kind="stable")
        firsts = np.searchsorted(self.variables[order], np.arange(size + 1))
        self.order: Ints = np.argsort(-np.diff(firsts), kind="stable")
        """The variables, first those for which most pieces wait."""
        proposers = [part.itemizer() for part in functions.parts]
        tables = self.rows, np.zeros(len(waits), np.int64), firsts, self.pieces[order]
        self.pricing = pinned(_Pricing(functions.pieces, proposers, *tables), functions.pinned)

    def begin(self, row: Ints, is_open: Array) -> Partial:
        pieces = self.functions.pieces
        waiting = np.bincount(self.pieces[is_open[self.variables]], minlength=len(pieces.tried))
        self._load(partial := Partial(row, is_open, np.zeros(len(waiting)), waiting))
        for part in self.functions.parts:
            part.fill(0)
        partial.values[:] = pieces.tried
        hard, soft = np.split(np.where(waiting, 0.0, partial.values), [pieces.rules])
        excess = np.where(hard < FORBIDDEN, np.maximum(hard, 0), 1.0).sum()
        partial.excess = float(excess + (soft[soft >= FORBIDDEN] / FORBIDDEN).sum())
        return partial

    def prices(self, partial: Partial, places: Ints, values: Ints, makes: bool = False) -> Floats:
        """A row for each decision ``row[place] = value``."""
        self._load(partial)
        prices, price = np.zeros((len(places), 3)), _price
        price = machine_code(price) if self.functions.pinned else price
        price(self.pricing, places, values, prices, makes)
        return prices

    def decide(self, partial: Partial, place: int, value: int) -> None:
        partial.excess += self.prices(partial, np.array([place]), np.array([value]), True)[
            0, EXCESS
        ]
        partial.row[place], partial.is_open[place] = value, False

    def _load(self, partial: Partial) -> None:
        self.rows[:2], self.rows[2:] = partial.row, np.where(partial.is_open, _ABSENT, partial.row)
        self.functions.pieces.values = vector(partial.values, self.functions.pinned)
        self.pricing.waiting = partial.waiting


def partial_pricer(problem: Problem, whole: bool) -> PartialPricer:
    notes = functions_of(problem).notes
    if (PartialPricer, whole) not in notes:
        with clock.paused():
            notes[PartialPricer, whole] = PartialPricer(problem, whole)
    pricer: PartialPricer = notes[PartialPricer, whole]
    return pricer
