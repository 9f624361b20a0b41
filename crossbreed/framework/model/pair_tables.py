"""Terms of two variables, looked up in place of being called.

Most such terms are one of a few *patterns*, each times a weight: two exams clash, or lie close. A
variable's terms then stand side by side in memory, and a move costs a tenth of what calls would.
"""

import contextlib
import math
from typing import Any, NamedTuple, cast

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.compiling.kernels import kernel, machine_code, unsigned
from crossbreed.compiling.pointers import call
from crossbreed.compiling.structs import is_pinned, pinned, struct
from crossbreed.framework.model.pieces import PartState, adjust, enter, touch

_MOST_CALLS, _MOST_KEPT = 5 * 10**7, 2 * 10**6
_FEW_PATTERNS = 16
_FEWEST_TERMS = 100


class Patterns(NamedTuple):
    """Term t is ``weights[t] * squares[kinds[t]]`` or, if its kind is -1, has to be called."""

    squares: Floats
    """``squares[kind, side, a, b]``: the variable on that side has its value a, and the other b."""
    kinds: Ints
    weights: Floats


def patterns_of(part: PartState, encoding: Any, scopes: tuple[Ints, Ints]) -> Patterns:
    """Those of a compiled part's terms that read two variables, each with the most values."""
    key = f"patterns of {encoding.lower.tobytes()}, {encoding.counts.tobytes()}"  # regions differ
    notes, count, width = vars(part) if is_pinned(part) else {}, part.count, encoding.counts.max()
    if key not in notes:
        room = min(count, _MOST_KEPT // int(width) ** 2)
        kinds, weights, squares = np.full(count, -1), np.ones(count), np.zeros((0, 1, 1))
        if is_pinned(part) and count * int(width) ** 2 <= _MOST_CALLS:
            squares, space = np.zeros((room, width, width)), (encoding.lower, encoding.counts)
            with clock.paused(), contextlib.suppress(Exception):  # at values that no run may meet
                x = encoding.lower.copy()
                machine_code(_tabulate)(part, x, *space, *scopes, Patterns(squares, kinds, weights))
        squares = squares[: kinds.max() + 1]
        notes[key] = Patterns(np.stack([squares, squares.swapaxes(1, 2)], axis=1), kinds, weights)
    return cast("Patterns", notes[key])


@struct
class PairTables:
    part: PartState
    lowest: int
    width: int
    patterns: Floats
    """Square tables, one after another. Each is followed by its transpose."""
    starts: Ints
    """A variable's links, one for each term that reads it, begin here in the next four."""
    terms: Ints
    others: Ints
    offsets: Ints
    weights: Floats
    singles: Ints
    """From here on, a variable's terms are priced one by one, since they may be broken."""
    lump: int
    """Of the others only the sum matters. Its change goes to this one of them."""


@kernel
def propose_by_tables(tables: PairTables, _: int) -> None:
    part, patterns, others, total = tables.part, tables.patterns, tables.others, 0.0
    pieces, x, trial, width = part.pieces, part.x, part.trial, tables.width
    for index in range(pieces.moved):
        at = pieces.places[index] - part.offset
        if not 0 <= at < len(x):
            continue
        went, came = ((x[at] - tables.lowest) * width - tables.lowest), (trial[at] - x[at]) * width
        for link in range(unsigned(tables.starts[at]), unsigned(tables.singles[at])):
            other, row = unsigned(others[link]), tables.offsets[link] + went
            old = patterns[unsigned(row + x[other])]
            new = patterns[unsigned(row + came + trial[other])]
            share = 1.0 if x[other] == trial[other] else 0.5  # if both moved, it comes up twice
            total += tables.weights[link] * (new - old) * share
        for link in range(unsigned(tables.singles[at]), unsigned(tables.starts[at + 1])):
            other, row = unsigned(others[link]), tables.offsets[link] + went
            old = patterns[unsigned(row + x[other])]
            new = patterns[unsigned(row + came + trial[other])]
            if (old != new or old > 0) and touch(pieces, part.first + tables.terms[link]):
                enter(part, tables.terms[link], call(part.function, trial, tables.terms[link]), 1)
    if total:
        adjust(pieces, part.first + tables.lump, total)


def pair_tables(part: PartState, encoding: Any, scopes: tuple[Ints, Ints]) -> PairTables | None:
    """If all the terms of a part read two whole numbers, and follow a few patterns."""
    (starts, variables), counts = scopes, getattr(encoding, "counts", None)
    if counts is None or part.count < _FEWEST_TERMS or (np.diff(starts) != 2).any():
        return None
    if np.ptp(counts) or np.ptp(encoding.lower):
        return None
    squares, kinds, weights = patterns_of(part, encoding, scopes)
    if kinds.min() < 0 or len(squares) > _FEW_PATTERNS:
        return None
    single = bool(part.hard) | np.isinf(squares.max(axis=(1, 2, 3)))[kinds]
    keys, width = 2 * variables + single.repeat(2), squares.shape[-1]
    order = keys.argsort(kind="stable")
    bounds = keys[order].searchsorted(np.arange(2 * encoding.size + 1))
    terms, sides = np.divmod(order, 2)
    tables = PairTables(
        *(part, int(encoding.lower[0]), width, squares.ravel()),
        starts=bounds[::2].copy(),
        terms=terms,
        others=variables[order ^ 1],
        offsets=(2 * kinds[terms] + sides) * width**2,
        weights=weights[terms],
        singles=bounds[1::2].copy(),
        lump=int(single.argmin()),
    )
    return pinned(tables)


@kernel
def _tabulate(
    part: PartState, x: Array, lower: Ints, counts: Ints, starts: Ints, variables: Ints, out: Any
) -> None:
    """Terms share a square where they can, so that it stays in the processor's cache."""
    (squares, kinds, weights), found, width = out, 0, out.squares.shape[1]
    flat = squares.reshape(len(squares), width * width)
    for t in range(len(kinds)):
        if starts[t + 1] - starts[t] != 2 or found == len(squares):
            continue
        u, v, least = variables[starts[t]], variables[starts[t] + 1], math.inf
        if counts[u] != width or counts[v] != width:
            continue
        new = flat[found]
        for a in range(width):
            for b in range(width):
                x[u], x[v] = lower[u] + a, lower[v] + b
                value = part.sign * call(part.function, x, t) - part.shift
                new[a * width + b] = value if math.isfinite(value) else math.inf
                least = abs(value) if 0 < abs(value) < least else least
        weight, kind = least if least < math.inf else 1.0, 0
        while kind < min(found, _FEW_PATTERNS) and not _is_multiple(new, flat[kind], weight):
            kind += 1
        if kind == min(found, _FEW_PATTERNS):
            for value in new:
                weight = weight if value / weight * weight == value else 1.0
            for entry in range(len(new)):
                new[entry] /= weight
            kind, found = found, found + 1
        kinds[t], weights[t] = kind, weight


@kernel
def _is_multiple(costs: Floats, pattern: Floats, weight: float) -> bool:
    same = True
    for entry in range(len(costs)):
        same &= pattern[entry] * weight == costs[entry]
    return same
