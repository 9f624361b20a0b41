"""Neighbourhoods of permutations and sequences. A move is a pair of positions ``(i, j)``.

To make one fast for your problem, subclass it and add `delta`.
"""

from abc import ABC
from dataclasses import field
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import kernel, reverse, shift
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.encoding import free_decisions
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import KernelNeighborhood, Walker
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.framework.spaces.sequences.encoding import Sequences
from crossbreed.framework.spaces.shared.hooks import first_two_entries, list_pair, pair_below, swap

_TABULATED = 256
LONGEST_LISTED = 3000
"""The moves of a longer permutation are only sampled."""


@lru_cache(maxsize=8)
def _pairs(n: int, reach: int) -> Ints:
    i, j = np.triu_indices(n, 1)
    return np.column_stack([i, j])[j - i <= reach]


@kernel
def _draw(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    reach, directed, free = cache
    i, distance = pair_below(rng, len(free), reach)
    j = i + distance + 1 if i + distance + 1 < len(free) else max(i - distance - 1, 0)
    i, j = free[i], free[j]
    backwards = directed and rng.random() < 0.5
    move[0], move[1] = (j, i) if (j < i) != backwards else (i, j)


@kernel
def _listing(x: Array, cache: Any, moves: Array) -> int:
    (reach, directed, free), count = cache, 0
    for backwards in range(1 + directed):
        for first in range(len(free)):
            for second in range(first + 1, min(first + reach + 1, len(free))):
                i, j = free[first], free[second]
                if x[i] != x[j]:
                    count = list_pair(moves, count, j if backwards else i, i if backwards else j)
    return count


@kernel
def _items_at_both_places(x: Array, cache: Any, move: Any, marks: Ints) -> None:
    i, j, n = move[0], move[1], len(x)
    marks[0], marks[1] = i * n + x[j], j * n + x[i]
    marks[2], marks[3] = i * n + x[i], j * n + x[j]


@kernel
def whole_stretch(x: Array, cache: Any, move: Any, places: Ints) -> int:
    first, count = min(move[0], move[1]), abs(move[0] - move[1]) + 1
    for offset in range(count):
        places[offset] = first + offset
    return int(count)


class _Pairs(KernelNeighborhood, ABC):
    reach: Count | None = field(default=None, kw_only=True)
    """How far apart i and j may be. By default, any distance."""

    encodings, stable, blind = (Permutations, Sequences), True, True
    directed: ClassVar[bool] = False
    """Whether ``(j, i)`` is another move than ``(i, j)``."""
    draw, listing = staticmethod(_draw), staticmethod(_listing)
    attribute = staticmethod(_items_at_both_places)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        free = free_decisions(problem.encoding)
        return self._reach(len(free)), self.directed, free if compiled else free.tolist()

    def sample(self, run: Run, walker: Walker, count: int) -> Array:
        free = free_decisions(run.encoding)
        n, rng = len(free), run.rng
        if n < 2:
            return np.empty((0, 2), np.int64)
        if n <= _TABULATED:
            pairs = _pairs(n, self._reach(n))
            moves = pairs.take(rng.integers(len(pairs), size=count), axis=0)
        elif self.reach is None:
            i, j = rng.integers(n, size=count), rng.integers(n - 1, size=count)
            j += j >= i
            moves = np.column_stack([np.minimum(i, j), np.maximum(i, j)])
        else:
            distance = 1 + rng.integers(self._reach(n), size=count)
            i = (rng.random(count) * (n - distance)).astype(np.int64)
            moves = np.column_stack([i, i + distance])
        if self.directed:
            moves = rng.permuted(moves, axis=1)
        return moves if n == len(walker.x) else free[moves]

    def moves(self, run: Run, walker: Walker) -> Array | None:
        x, free = walker.x, free_decisions(run.encoding)
        if len(free) > LONGEST_LISTED:
            return None
        pairs = free[_pairs(len(free), self._reach(len(free)))]
        if isinstance(run.encoding, Sequences):
            pairs = pairs[x[pairs[:, 0]] != x[pairs[:, 1]]]
        return np.concatenate([pairs, pairs[:, ::-1]]) if self.directed else pairs

    def _reach(self, n: int) -> int:
        return max(min(self.reach or n, n - 1), 1)


@kernel
def _swapped_values(x: Array, cache: Any, move: Any, pairs: Ints) -> int:
    i, j = move[0], move[1]
    pairs[0], pairs[1], pairs[2], pairs[3] = i, x[j], j, x[i]
    pairs[4], pairs[5], pairs[6], pairs[7] = i, x[i], j, x[j]
    return 2


@register
class Swap(_Pairs):
    """Exchange the items at i and j, where i < j."""

    apply, changed = staticmethod(swap), staticmethod(first_two_entries)
    exchanged_values = staticmethod(_swapped_values)


@kernel
def _reverse(x: Array, cache: Any, move: Any, /) -> None:
    reverse(x, move[0], move[1])


@register
class Reverse(_Pairs):
    """Reverse the stretch from i to j, both included, where i < j: the 2-opt move."""

    apply, changed = staticmethod(_reverse), staticmethod(whole_stretch)


@kernel
def _insert(x: Array, cache: Any, move: Any, /) -> None:
    shift(x, move[0], move[1])


@kernel
def moved_item(x: Array, cache: Any, move: Any, marks: Ints) -> None:
    marks[0] = marks[1] = marks[2] = marks[3] = x[move[0]]


@register
class Insert(_Pairs):
    """Take out the item at i and put it back so that it stands at j."""

    directed = True
    apply, changed = staticmethod(_insert), staticmethod(whole_stretch)
    attribute = staticmethod(moved_item)
