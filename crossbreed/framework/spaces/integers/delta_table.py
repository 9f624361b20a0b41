"""A table from which the delta of every reassignment under a `SumOfTerms` is read off.

For each variable and value, it holds the sum of the terms that read the variable, were it to take
that value. A move's delta is the difference of two entries. Making a move updates only the rows of
the variables that share a term with it. See Galinier and Hertz, "A survey of local search methods
for graph coloring".
"""

import math
from typing import Any, NamedTuple, cast

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.compiling.kernels import kernel, machine_code, unsigned
from crossbreed.compiling.pointers import call
from crossbreed.compiling.structs import Function, pinned, struct
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.integers.encoding import Integers

SUM, FORBIDDEN = 0, 1
"""The two layers of the table: the sum of the finite terms, and the number of the others."""
_MOST_TABULATED, _MOST_KEPT = 3 * 10**7, 2 * 10**6
_COMPARED = 8


@struct
class Terms:
    """What the kernels know of the problem."""

    term: Function
    sign: float
    lower: Ints
    counts: Ints
    scope_starts: Ints
    variables: Ints
    reader_starts: Ints
    readers: Ints
    kinds: Ints
    """For each term of two variables, which of the `pairs` it is; or -1."""
    pairs: Floats
    """``pairs[kind, side, a]`` is the cost for each value of the variable on that side of the
    scope, when the other has the value a. The lowest of them follows."""
    spans: Ints
    """For each of those rows, where the values whose cost is not zero begin and end."""
    links: Ints
    """For each entry of `readers` that is one of the `pairs`: the other variable, and the number of
    the first of its rows. Otherwise -1."""
    forbids: bool = True
    """Whether any term may be infinite."""
    floors_sink: bool = True
    """Whether the lowest cost of a row of `pairs` depends on the row."""


@stored("delta-table")
class DeltaTable(NamedTuple):
    entries: Floats
    floors: Floats
    """The lowest cost that each term has shown."""
    floor_sums: Floats
    """For each variable, the sum of the floors of its terms."""


def terms_of(problem: Problem, functions: Functions, compiled: bool) -> Terms:
    """Machine code looks up the terms of two variables, if it can; the answers are the same."""
    space, (part,) = cast("Integers", problem.encoding), functions.parts
    key = "terms", compiled, space.lower.tobytes(), space.counts.tobytes()  # regions differ
    if key not in functions.notes:
        count, widest = len(part.stated.source), int(space.counts.max())
        tabulates = compiled and count * widest**2 <= _MOST_TABULATED
        room = min(count + 1, _MOST_KEPT // widest**2) if tabulates else 0
        starts, readers = map(np.asarray, part.state.tables)
        scope_starts, variables = part.stated.source.scopes(space)
        terms = Terms(
            term=cast("Function", part.state.function),
            sign=problem.sign,
            lower=space.lower,
            counts=space.counts,
            scope_starts=scope_starts,
            variables=variables,
            reader_starts=starts,
            readers=readers,
            kinds=np.full(count, -1),
            pairs=np.zeros((room, 2, widest, widest + 1)),
            spans=np.zeros((room * 2 * widest, 2), np.int64),
            links=np.full((len(readers), 2), -1),
        )
        terms = functions.notes[key] = pinned(terms, compiled)
        if tabulates:
            machine_code(_tabulate)(space.lower.copy(), terms)
            _link(terms)
    return cast("Terms", functions.notes[key])


def _link(terms: Terms) -> None:
    kinds, widest = terms.kinds[terms.readers], terms.pairs.shape[2]
    used = terms.pairs[: kinds.max(initial=0) + 1]
    nonzero = used[..., :-1].reshape(-1, widest) != 0
    terms.spans[: len(nonzero)].T[:] = (
        nonzero.argmax(axis=1),
        widest - nonzero[:, ::-1].argmax(axis=1),
    )
    own = np.repeat(np.arange(len(terms.lower)), np.diff(terms.reader_starts))[kinds >= 0]
    first = terms.scope_starts[terms.readers[kinds >= 0]]
    side = terms.variables[first] == own
    rows = (2 * kinds[kinds >= 0] + side) * widest
    terms.links[kinds >= 0] = np.column_stack([terms.variables[first + side], rows])
    terms.floors_sink = bool(np.ptp(used[..., -1], axis=(1, 2)).any())
    terms.forbids = bool((terms.kinds < 0).any())


@kernel
def _tabulate(x: Array, terms: Terms) -> None:
    """Terms with equal values share a table, so that it stays in the processor's cache."""
    pairs, kept = terms.pairs, 0
    for t in range(len(terms.kinds)):
        first = terms.scope_starts[t]
        if terms.scope_starts[t + 1] - first != 2 or kept == len(pairs):
            continue
        u, v, new = terms.variables[first], terms.variables[first + 1], pairs[kept]
        if terms.counts[u] != new.shape[1] or terms.counts[v] != new.shape[1]:
            continue
        total = 0.0
        for a in range(new.shape[1]):
            new[0, a, -1] = new[1, a, -1] = math.inf
        for a in range(new.shape[1]):
            for b in range(new.shape[1]):
                x[u], x[v] = terms.lower[u] + a, terms.lower[v] + b
                cost = new[0, b, a] = new[1, a, b] = terms.sign * call(terms.term, x, t)
                new[0, b, -1], new[1, a, -1] = min(new[0, b, -1], cost), min(new[1, a, -1], cost)
                total += cost
        if math.isfinite(total):
            terms.kinds[t] = _twin(pairs, kept)
            kept += terms.kinds[t] == kept


@kernel
def _twin(pairs: Floats, new: int) -> int:
    """One of the first few tables that equals this one, or else itself."""
    for old in range(min(new, _COMPARED)):
        ours, theirs, same = pairs[new, 0].flat, pairs[old, 0].flat, True
        for index in range(pairs[new, 0].size):
            same &= ours[index] == theirs[index]
        if same:
            return old
    return new


@kernel
def _enter(x: Array, terms: Terms, table: DeltaTable, t: int, skipped: int, weight: float) -> None:
    """Add term t, times `weight`, to the row of each variable that it reads but one."""
    lowest = math.inf
    for entry in range(terms.scope_starts[t], terms.scope_starts[t + 1]):
        variable = terms.variables[entry]
        if variable != skipped:
            held, low = x[variable], terms.lower[variable]
            for column in range(terms.counts[variable]):
                x[variable] = low + column
                cost = terms.sign * call(terms.term, x, t)
                if math.isfinite(cost):
                    table.entries[SUM, variable, column] += weight * cost
                    lowest = min(lowest, cost)
                else:
                    table.entries[FORBIDDEN, variable, column] += weight
            x[variable] = held
    if lowest < table.floors[t]:
        _lower_floor(terms, table, t, lowest)


@kernel
def _lower_floor(terms: Terms, table: DeltaTable, t: int, lowest: float) -> None:
    change = lowest - (table.floors[t] if table.floors[t] < math.inf else 0.0)
    for entry in range(terms.scope_starts[t], terms.scope_starts[t + 1]):
        table.floor_sums[terms.variables[entry]] += change
    table.floors[t] = lowest


@kernel
def fill(x: Array, terms: Terms, table: DeltaTable) -> None:
    for t in range(len(table.floors)):
        _enter(x, terms, table, t, -1, 1.0)


@kernel
def reassign(x: Array, cache: Any, move: Any, /) -> None:
    (terms, table), at, old, new = cache, move[0], x[move[0]], move[1]
    sums, rows = table.entries[SUM].reshape(-1), terms.pairs.reshape(-1, terms.pairs.shape[-1])
    links, spans, width, low = terms.links, terms.spans, rows.shape[1] - 1, terms.lower[at]
    for entry in range(unsigned(terms.reader_starts[at]), unsigned(terms.reader_starts[at + 1])):
        other, first = links[entry, 0], links[entry, 1]
        if other < 0:
            x[at] = old
            _enter(x, terms, table, terms.readers[entry], at, -1.0)
            x[at] = new
            _enter(x, terms, table, terms.readers[entry], at, 1.0)
            continue
        went, came = unsigned(first + old - low), unsigned(first + new - low)
        _add_row(sums, other * width, rows[went], spans[went], -1.0)
        _add_row(sums, other * width, rows[came], spans[came], 1.0)
        if terms.floors_sink and rows[came, width] < table.floors[terms.readers[entry]]:
            _lower_floor(terms, table, terms.readers[entry], rows[came, width])
    x[at] = new


@kernel
def _add_row(sums: Floats, start: int, costs: Floats, span: Ints, weight: float) -> None:
    first, end = span[0], span[1]
    if end == first + 1:  # as in colouring; a loop is slow to start
        sums[unsigned(start + first)] += weight * costs[unsigned(first)]
    else:
        for column in range(first, end):
            sums[unsigned(start + column)] += weight * costs[unsigned(column)]
