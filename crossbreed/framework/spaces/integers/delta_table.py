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
from crossbreed.compiling.kernels import kernel, unsigned
from crossbreed.compiling.pointers import call
from crossbreed.compiling.structs import Function, pinned, struct
from crossbreed.framework.model.functions import BoundPart, Functions
from crossbreed.framework.model.pair_tables import patterns_of
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.integers.encoding import Integers

SUM, FORBIDDEN = 0, 1
"""The two layers of the table: the sum of the finite terms, and the number of the others."""


@struct
class Terms:
    """What the kernels know of the problem."""

    term: Function
    sign: float
    lower: Ints
    counts: Ints
    scope_starts: Ints
    variables: Ints
    movable: Ints
    """Room for a list of variables."""
    starts: Ints
    """A variable's *links* begin here in the next five: its terms, for each layer they add to."""
    terms: Ints
    targets: Ints
    """Where the other variable's row begins in the flat table; or -1, if the term is called."""
    offsets: Ints
    """The link's pattern for the value v is ``rows[offset + v]``, which counts `weights` times."""
    weights: Floats
    sparse_to: Ints
    """If those rows have at most one entry each and lower no floor, as in colouring: where the
    variable's links with this pattern end. Otherwise zero."""
    rows: Floats
    firsts: Ints
    ends: Ints
    """Where the entries of a row that are not zero begin and end."""
    lowest: Floats
    """The lowest finite cost in a row."""
    forbids: bool
    """Whether any term may be infinite."""


@stored("delta-table")
class DeltaTable(NamedTuple):
    entries: Floats
    floors: Floats
    """The lowest cost that each term has shown."""
    floor_sums: Floats
    """For each variable, the sum of the floors of its terms."""


def terms_of(problem: Problem, functions: Functions, compiled: bool) -> Terms:
    space, (part,) = cast("Integers", problem.encoding), functions.parts
    key = "terms", compiled, space.lower.tobytes(), space.counts.tobytes()  # regions differ
    if key not in functions.notes:
        functions.notes[key] = pinned(_link(part, space), compiled)
    return cast("Terms", functions.notes[key])


def _link(part: BoundPart, space: Integers) -> Terms:
    """Split each pattern into the two layers, and link each variable to its terms."""
    scope_starts, variables = scopes = part.stated.source.scopes(space)
    squares, kinds, weights = patterns_of(part.state, space, scopes)
    width, infinite, lowest = squares.shape[-1], np.isinf(squares), squares.min(axis=-1)
    rows = np.stack([np.where(infinite, 0.0, squares), infinite]).reshape(-1, width)
    thin = (np.count_nonzero(squares, axis=-1) < 2) & (lowest == lowest[:, :1, :1])
    sparse = np.flatnonzero(thin.all(axis=(1, 2)))  # these three list kinds
    forbidding = np.flatnonzero(infinite.any(axis=(1, 2, 3)))
    symmetric = np.flatnonzero((squares[:, 0] == squares[:, 1]).all(axis=(1, 2)))

    places = variables.argsort(kind="stable")
    terms = scope_starts.searchsorted(places, "right") - 1
    has_layer = np.ones(len(terms), bool), np.isin(kinds[terms], forbidding)
    links, layer = np.column_stack(has_layer).nonzero()
    places, terms = places[links], terms[links]
    own, kind, side = variables[places], kinds[terms], places - scope_starts[terms]
    other = variables[np.where(kind < 0, places, places + 1 - 2 * side)]
    patterns = (layer * len(squares) + kind) * 2 + np.where(np.isin(kind, symmetric), 0, side)
    patterns[kind < 0] = -1
    breaks = np.flatnonzero(np.diff(patterns, append=-1) | np.diff(own, append=-1)) + 1
    return Terms(
        *(cast("Function", part.state.function), part.state.sign, space.lower, space.counts),
        *(scope_starts, variables, np.zeros(space.size, np.int64)),
        starts=own.searchsorted(np.arange(space.size + 1)),
        terms=terms,
        targets=np.where(kind < 0, -1, (layer * space.size + other) * width),
        offsets=patterns * width - space.lower[own],
        weights=np.where(layer == SUM, weights[terms], 1.0),
        sparse_to=np.isin(kind, sparse) * breaks.repeat(np.diff(breaks, prepend=0)),
        rows=rows,
        firsts=(rows != 0).argmax(axis=1),
        ends=((rows != 0) * np.arange(1, width + 1)).max(axis=1),
        lowest=np.append(lowest, np.full(lowest.size, np.inf)),
        forbids=bool(len(forbidding) or kinds.min() < 0),
    )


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
    _lower_floor(terms, table, t, lowest)


@kernel
def _lower_floor(terms: Terms, table: DeltaTable, t: int, lowest: float) -> None:
    if lowest < table.floors[t]:
        change = lowest - (table.floors[t] if table.floors[t] < math.inf else 0.0)
        for entry in range(terms.scope_starts[t], terms.scope_starts[t + 1]):
            table.floor_sums[terms.variables[entry]] += change
        table.floors[t] = lowest


@kernel
def fill(x: Array, terms: Terms, table: DeltaTable) -> None:
    """A term of two variables is entered from each of its ends, and any other from its first."""
    for at in range(len(x)):
        for link in range(terms.starts[at], terms.starts[at + 1]):
            t = terms.terms[link]
            if terms.scope_starts[t + 1] - terms.scope_starts[t] == 2:
                _follow(x, terms, table, link, at, 1.0)
            elif terms.variables[terms.scope_starts[t]] == at:
                _enter(x, terms, table, t, -1, 1.0)


@kernel
def reassign(x: Array, cache: Any, move: Any, /) -> None:
    (terms, table), at, old, new = cache, move[0], x[move[0]], move[1]
    link, end = terms.starts[at], terms.starts[at + 1]
    if link < end and terms.sparse_to[unsigned(link)]:  # often all; the loop is slow to set up
        link = _shift_entries(terms, table, unsigned(link), old, new)
    while link < end:
        if terms.sparse_to[unsigned(link)]:
            link = _shift_entries(terms, table, unsigned(link), old, new)
        else:
            x[at] = old
            _follow(x, terms, table, unsigned(link), at, -1.0)
            x[at] = new
            _follow(x, terms, table, unsigned(link), at, 1.0)
            link += 1
    x[at] = new


@kernel
def _shift_entries(terms: Terms, table: DeltaTable, first: int, old: int, new: int) -> int:
    """Follow a sparse link, and the next ones that have its pattern. Returns where those end."""
    went, came = unsigned(terms.offsets[first] + old), unsigned(terms.offsets[first] + new)
    left, joined, entries = terms.firsts[went], terms.firsts[came], table.entries.flat
    lost, gained = terms.rows[went, unsigned(left)], terms.rows[came, unsigned(joined)]
    for link in range(first, unsigned(terms.sparse_to[first])):
        target, weight = terms.targets[link], terms.weights[link]
        entries[unsigned(target + left)] -= weight * lost
        entries[unsigned(target + joined)] += weight * gained
    return int(terms.sparse_to[first])


@kernel
def _follow(x: Array, terms: Terms, table: DeltaTable, link: int, at: int, times: float) -> None:
    """`_enter` for a link of the variable `at`: by its pattern, if it has one."""
    target, weight, entries = terms.targets[link], times * terms.weights[link], table.entries.flat
    if target < 0:
        _enter(x, terms, table, terms.terms[link], at, times)
        return
    row = unsigned(terms.offsets[link] + x[at])
    for column in range(terms.firsts[row], terms.ends[row]):
        entries[unsigned(target + column)] += weight * terms.rows[row, unsigned(column)]
    if times > 0:
        _lower_floor(terms, table, terms.terms[link], weight * terms.lowest[row])
