"""Moves of the variables that are in conflict."""

import math
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Rng
from crossbreed.compiling.kernels import kernel, machine_code
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import KernelNeighborhood
from crossbreed.framework.model.problem import Problem, functions_of, structure_of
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
from crossbreed.framework.spaces.integers.neighborhoods import value_at_place
from crossbreed.framework.spaces.shared.hooks import list_pair

MOST_ENTRIES = 10**7


@kernel
def _delta(x: Array, cache: Any, move: Any, /) -> float:
    (sign, lower, entries), at = cache, move[0]
    old, new = x[at] - lower[at], move[1] - lower[at]
    if entries[FORBIDDEN, at, new]:
        return math.nan
    return float(sign * (entries[SUM, at, new] - entries[SUM, at, old]))


@kernel
def _in_conflict(x: Array, terms: Terms, table: DeltaTable, at: int) -> bool:
    column, floor = x[at] - terms.lower[at], table.floor_sums[at]
    above = table.entries[SUM, at, column] > floor + 1e-9 * abs(floor) + 1e-12
    return bool((above or table.entries[FORBIDDEN, at, column] > 0) and terms.counts[at] > 1)


@kernel
def _listing(x: Array, cache: Any, moves: Array) -> int:
    terms, table = cache
    lower, counts, listed = terms.lower, terms.counts, 0
    for everything in (False, True):
        for at in range(len(x)):
            if everything or _in_conflict(x, terms, table, at):
                for value in range(lower[at], lower[at] + counts[at]):
                    if value != x[at]:
                        listed = list_pair(moves, listed, at, value)
        if listed:
            break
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
    move[0], move[1] = at, lower[at] + shifted % counts[at]


@register
class Conflicting(KernelNeighborhood):
    """`Reassign`, but only a variable that a term of a `SumOfTerms` is unhappy with.

    A variable is in conflict if a term that reads it is worse than that term has been seen to be.
    If none is, all may move. Deltas are looked up in a table, which suits tabu search.
    """

    encodings, evaluates, mixes = (Integers,), True, False
    draw, listing = staticmethod(_draw), staticmethod(_listing)
    delta, apply = staticmethod(_delta), staticmethod(reassign)
    attribute = staticmethod(value_at_place)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        return terms_of(problem, functions, compiled)

    def cache_of(self, hook: str, constants: Any, prepared: Any) -> Any:
        if hook == "delta":  # it is called most, and each array in a cache slows a call
            return constants.sign, constants.lower, prepared.entries
        return () if hook == "attribute" else (constants, prepared)

    def prepare(self, problem: Problem, x: Array) -> Any:
        functions = functions_of(problem)
        terms = terms_of(problem, functions, functions.compiled)
        entries = np.zeros((2, len(x), terms.counts.max()))
        table = DeltaTable(entries, np.full(len(terms.kinds), np.inf), np.zeros(len(x)))
        (machine_code(fill) if functions.compiled else fill)(x.copy(), terms, table)
        return table

    def needs(self, problem: Problem) -> str | None:
        space = problem.encoding
        if not isinstance(space, Integers):
            return super().needs(problem)
        if not isinstance(structure_of(problem), SumOfTerms) or problem.constrained:
            return "a SumOfTerms as the objective, and no constraints"
        if space.counts.max() > 4 * FEW or space.size * space.counts.max() > MOST_ENTRIES:
            return f"at most {4 * FEW} values a variable, and {MOST_ENTRIES:,} in all"
        return None

    def instead(self, problem: Problem) -> Part:
        return problem.encoding.neighborhoods()[0]
