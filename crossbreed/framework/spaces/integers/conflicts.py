"""Moves of the variables that are in conflict."""

import math
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Floats, Rng
from crossbreed.compiling.frozen import is_compiled
from crossbreed.compiling.kernels import kernel, lowest_bit, machine_code, unsigned
from crossbreed.framework.model.comparison import LAST_FEASIBLE
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import (
    BestMoves,
    KernelNeighborhood,
    Neighborhood,
    slot,
)
from crossbreed.framework.model.problem import Problem, functions_of, parts_of, structure_of
from crossbreed.framework.model.terms import SumOfTerms
from crossbreed.framework.parts.part import Part
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.integers.delta_table import (
    FORBIDDEN,
    SUM,
    DeltaTable,
    Terms,
    fill,
    reassign,
    terms_of,
)
from crossbreed.framework.spaces.integers.encoding import FEW, Integers
from crossbreed.framework.spaces.integers.mending import Mending
from crossbreed.framework.spaces.integers.neighborhoods import value_at_place, value_mark
from crossbreed.framework.spaces.shared.hooks import list_pair

MOST_ENTRIES = 10**7
_BITS = 56
"""So many values are compared at once: whole bytes, short of the sign."""
_MOST_PLAIN_CALLS = 10**6
"""A table is not made if that would take more calls of a Python function."""


@kernel
def _delta(x: Array, cache: Any, move: Any, /) -> float:
    (terms, entries), at = cache, move[0]
    old, new = x[at] - terms.lower[at], move[1] - terms.lower[at]
    if entries[FORBIDDEN, at, new]:
        return math.nan
    return float(terms.sign * (entries[SUM, at, new] - entries[SUM, at, old]))


@kernel
def _score_deltas(x: Array, cache: Any, move: Any, out: Floats) -> None:
    (terms, entries), at = cache, move[0]
    old, new = x[at] - terms.lower[at], move[1] - terms.lower[at]
    out[0] = terms.sign * (entries[SUM, at, new] - entries[SUM, at, old])
    out[1] = entries[FORBIDDEN, at, new] - entries[FORBIDDEN, at, old]


@kernel
def _in_conflict(x: Array, terms: Terms, table: DeltaTable, at: int) -> bool:
    column, floor = unsigned(x[at] - terms.lower[at]), table.floor_sums[at]
    above = table.entries[SUM, at, column] > floor + 1e-9 * abs(floor) + 1e-12
    forbidden = terms.forbids and table.entries[FORBIDDEN, at, column] > 0
    return bool((above | forbidden) & (terms.counts[at] > 1))


@kernel
def _list_movable(x: Array, terms: Terms, table: DeltaTable) -> int:
    """List the variables that are in conflict or, if none is, all. Returns how many."""
    count = 0
    for everything in (False, True):
        for at in range(len(x)):
            terms.movable[unsigned(count)] = at  # a branch here could not be predicted
            count += everything or _in_conflict(x, terms, table, at)
        if count:
            break
    return count


@kernel
def _scan(x: Array, cache: Any, moves: Array, best: BestMoves) -> int:
    (terms, table), listed, priced, lowest = cache, 0, 0, LAST_FEASIBLE
    for index in range(_list_movable(x, terms, table)):
        at = terms.movable[index]
        sums, low, count = table.entries[SUM, unsigned(at)], terms.lower[at], terms.counts[at]
        own, priced = x[at] - low, priced + count - 1
        now = sums[unsigned(own)]
        for first in range(0, count, _BITS):
            good = 0  # a bit for each value: a branch for each could not be predicted
            for bit in range(min(count - first, _BITS)):
                good |= int(sums[unsigned(first + bit)] - now <= lowest) << bit
            if first <= own < first + _BITS:
                good &= ~(1 << (own - first))
            while good:
                column, good = first + lowest_bit(good), good & (good - 1)
                change, mark = sums[unsigned(column)] - now, value_mark(x, at, low + column)
                allowed = best.until[slot(mark, best.until)] <= best.now or change < best.aspiring
                if allowed and change <= lowest and not table.entries[FORBIDDEN, at, column]:
                    listed = list_pair(moves, 0 if change < lowest else listed, at, low + column)
                    lowest = change
    best.change, best.priced = lowest, priced
    return listed


@kernel
def _listing(x: Array, cache: Any, moves: Array) -> int:
    (terms, table), listed = cache, 0
    for at in terms.movable[: _list_movable(x, terms, table)]:
        for value in range(terms.lower[at], terms.lower[at] + terms.counts[at]):
            if value != x[at]:
                listed = list_pair(moves, listed, at, value)
    return listed


@kernel
def _draw(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    terms, table = cache
    lower, counts, at = terms.lower, terms.counts, 0
    for _ in range(len(x)):
        at = int(rng.random() * len(x))
        if _in_conflict(x, terms, table, at):
            break
    shifted = x[at] - lower[at] + 1 + int(rng.random() * (counts[at] - 1))
    move[0], move[1] = at, lower[at] + (shifted if shifted < counts[at] else shifted - counts[at])


@register
class Conflicting(KernelNeighborhood):
    """`Reassign`, but only a variable that some piece of the problem is unhappy with.

    If the objective is one `SumOfTerms` and there are no rules, a variable is in conflict if a term
    that reads it is worse than that term has been seen to be. Deltas are then looked up in a table,
    which suits tabu search. Otherwise it is in conflict if a piece that reads it is broken or
    forbidden. If none is, all may move.
    """

    encodings, evaluates, mixes, keeps_fixed = (Integers,), True, False, True
    draw, listing, scan = staticmethod(_draw), staticmethod(_listing), staticmethod(_scan)
    delta, score_deltas = staticmethod(_delta), staticmethod(_score_deltas)
    apply, attribute = staticmethod(reassign), staticmethod(value_at_place)

    def suited_to(self, problem: Problem) -> Neighborhood:
        return self if has_delta_table(problem) else Mending()

    def without_cache(self) -> Neighborhood:
        return Mending()

    def compiles(self, problem: Problem) -> bool:
        return functions_of(problem).pinned

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        return terms_of(problem, functions, compiled)

    def cache_of(self, hook: str, constants: Any, prepared: Any) -> Any:
        if hook in ("delta", "score_deltas"):  # each array in a cache slows a call
            return constants, prepared.entries
        return () if hook == "attribute" else (constants, prepared)

    def prepare(self, problem: Problem, x: Array) -> Any:
        if not has_delta_table(problem):
            return None
        functions = functions_of(problem)
        terms = terms_of(problem, functions, functions.pinned)
        entries = np.zeros((2, len(x), terms.counts.max()))
        table = DeltaTable(entries, np.full(len(terms.scope_starts) - 1, np.inf), np.zeros(len(x)))
        (machine_code(fill) if functions.pinned else fill)(x.copy(), terms, table)
        return table

    def needs(self, problem: Problem) -> str | None:
        space = problem.encoding
        if not isinstance(space, Integers):
            return super().needs(problem)
        if structure_of(problem) is None:
            return "a SumOfTerms as the objective, or another structure, and no timeout"
        if space.counts.max() > 4 * FEW or space.size * space.counts.max() > MOST_ENTRIES:
            return f"at most {4 * FEW} values a variable, and {MOST_ENTRIES:,} in all"
        return None

    def instead(self, problem: Problem) -> Part:
        return problem.encoding.neighborhoods()[0]


def has_delta_table(problem: Problem) -> bool:
    """Whether the problem is one `SumOfTerms` alone, and its table can be afforded."""
    terms, space = structure_of(problem), cast("Integers", problem.encoding)
    if not isinstance(terms, SumOfTerms) or len(parts_of(problem)) > 1 or problem.constrained:
        return False
    affordable = len(terms.variables) * space.counts.max() <= _MOST_PLAIN_CALLS
    return bool(affordable or is_compiled(terms.function))
