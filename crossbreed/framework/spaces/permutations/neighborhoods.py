"""Neighbourhoods of permutations. A move is a pair of positions ``(i, j)``.

To make one fast for your problem, subclass it and add `delta`.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.neighborhood import Neighborhood, Walker
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.permutations.encoding import Permutations

_TABULATED = 256
LONGEST_LISTED = 3000
"""The moves of a longer permutation are only sampled."""


@lru_cache(maxsize=2)
def _pairs(n: int) -> Ints:
    return np.column_stack(np.triu_indices(n, 1))


class _Pairs(Neighborhood):
    encodings, stable = (Permutations,), True

    def sample(self, run: Run, walker: Walker, count: int) -> Array:
        n = len(walker.x)
        if n < 2:
            return np.empty((0, 2), np.int64)
        if n <= _TABULATED:
            return _pairs(n).take(run.rng.integers(n * (n - 1) // 2, size=count), axis=0)
        i, j = run.rng.integers(n, size=count), run.rng.integers(n - 1, size=count)
        j += j >= i
        return np.column_stack([np.minimum(i, j), np.maximum(i, j)])

    def moves(self, run: Run, walker: Walker) -> Array | None:
        return _pairs(len(walker.x)) if len(walker.x) <= LONGEST_LISTED else None

    def attributes(self, run: Run, walker: Walker, moves: Array) -> tuple[Ints, Ints]:
        """Which item stands at each of the two positions."""
        places, items = moves * len(walker.x), walker.x[moves]
        return places + items[:, ::-1], places + items


@register
class Swap(_Pairs):
    """Exchange the items at i and j, where i < j."""

    def apply(self, x: Array, cache: Any, move: Any, /) -> None:
        i, j = move
        x[i], x[j] = x[j], x[i]


@register
class Reverse(_Pairs):
    """Reverse the stretch from i to j, both included, where i < j: the 2-opt move."""

    def apply(self, x: Array, cache: Any, move: Any, /) -> None:
        i, j = move
        x[i : j + 1] = x[i : j + 1][::-1]


@register
class Insert(_Pairs):
    """Take out the item at i and put it back so that it stands at j."""

    def sample(self, run: Run, walker: Walker, count: int) -> Array:
        return run.rng.permuted(super().sample(run, walker, count), axis=1)

    def moves(self, run: Run, walker: Walker) -> Array | None:
        pairs = super().moves(run, walker)
        return None if pairs is None else np.concatenate([pairs, pairs[:, ::-1]])

    def apply(self, x: Array, cache: Any, move: Any, /) -> None:
        i, j = move
        stretch = slice(min(i, j), max(i, j) + 1)
        x[stretch] = np.roll(x[stretch], -1 if i < j else 1)

    def attributes(self, run: Run, walker: Walker, moves: Array) -> tuple[Ints, Ints]:
        moved = walker.x[moves[:, :1]]
        return moved, moved
