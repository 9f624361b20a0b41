"""Terms of two variables, looked up in place of being called.

Most such terms are one of a few *patterns*, each times a weight: two exams clash, or lie close. A
variable's terms then stand side by side in memory, and a move costs a tenth of what calls would.
"""

import contextlib
import math
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.compiling.kernels import kernel, machine_code, unsigned
from crossbreed.compiling.pointers import call
from crossbreed.compiling.structs import pinned, struct
from crossbreed.framework.model.pieces import PartState, adjust, enter, touch

_MOST_CALLS = 5 * 10**7
_MOST_PATTERNS = 16
_FEWEST_TERMS = 100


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
    """For a compiled part, if all its terms read two whole numbers and follow a few patterns."""
    starts, variables = scopes
    counts, count = getattr(encoding, "counts", None), len(starts) - 1
    if counts is None or count < _FEWEST_TERMS or (np.diff(starts) != 2).any():
        return None
    width, lowest = int(counts.max()), int(encoding.lower.min())
    if np.ptp(counts) or np.ptp(encoding.lower) or count * width**2 > _MOST_CALLS:
        return None
    pairs, patterns = variables.reshape(-1, 2), np.zeros((_MOST_PATTERNS + 1, width * width))
    kinds, weights, found = np.zeros(count, np.int64), np.zeros(count), 0
    with contextlib.suppress(Exception):  # the run may never meet the values that raise it
        found = machine_code(_tabulate)(
            part, encoding.lower.copy(), pairs, width, patterns, kinds, weights
        )
    if not found:
        return None
    squares = patterns[:found].reshape(found, width, width)
    single = bool(part.hard) | np.isinf(patterns.max(axis=1))[kinds]
    keys = 2 * variables + single.repeat(2)
    order = keys.argsort(kind="stable")
    bounds = keys[order].searchsorted(np.arange(2 * encoding.size + 1))
    terms, sides = np.divmod(order, 2)
    tables = PairTables(
        *(part, lowest, width, np.stack([squares, squares.transpose(0, 2, 1)], axis=1).ravel()),
        starts=bounds[::2].copy(),
        terms=terms,
        others=pairs[terms, 1 - sides],
        offsets=(2 * kinds[terms] + sides) * width**2,
        weights=weights[terms],
        singles=bounds[1::2].copy(),
        lump=int(single.argmin()),
    )
    return pinned(tables)


@kernel
def _tabulate(
    part: PartState,
    x: Array,
    pairs: Ints,
    width: int,
    patterns: Floats,
    kinds: Ints,
    weights: Floats,
) -> int:
    """Find each term's pattern and weight. Returns the number of patterns: none if too many."""
    found, lowest = 0, x[0]
    for t in range(len(pairs)):
        new, least = patterns[found], math.inf
        for entry in range(width * width):
            x[pairs[t, 0]], x[pairs[t, 1]] = lowest + entry // width, lowest + entry % width
            value = part.sign * call(part.function, x, t) - part.shift
            new[entry] = value if math.isfinite(value) else math.inf
            least = min(least, abs(new[entry])) if value else least
        weights[t] = least if least < math.inf else 1.0
        kinds[t] = found
        for kind in range(found):
            same = True
            for entry in range(width * width):
                same &= patterns[kind, entry] * weights[t] == new[entry]
            if same:
                kinds[t] = kind
                break
        if kinds[t] == found:
            for entry in range(width * width):
                new[entry] /= weights[t]
            found += 1
            if found == len(patterns):
                return 0
    return found
