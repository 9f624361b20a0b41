"""The neighbourhood of words."""

from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Rng
from crossbreed.compiling.kernels import kernel, shift
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import KernelNeighborhood, Walker
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.shared.hooks import pair_below
from crossbreed.framework.spaces.shared.padding import BLANK, length_of
from crossbreed.framework.spaces.words.encoding import Words

REPLACE, INSERT, DELETE = range(3)
MOST_LISTED = 20_000
"""A larger neighbourhood, as over an alphabet of thousands, is only sampled."""


@kernel
def _draw(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    (letters, longest), length, kind = cache, length_of(x), REPLACE
    can_change, can_add, can_drop = possible = letters > 1, length < longest, length > 1
    while can_change or can_add or can_drop:
        kind = int(3 * rng.random())
        if possible[kind]:
            break
    others = max(letters - (kind == REPLACE), 1)
    at, step = pair_below(rng, length + (kind == INSERT), others)
    move[0], move[1], move[2] = kind, at, (x[at] + step + (kind == REPLACE)) % letters


@kernel
def _apply(x: Array, cache: Any, move: Any, /) -> None:
    kind, at = move[0], move[1]
    if kind == DELETE:
        x[at] = BLANK
        shift(x, at, len(x) - 1)
        return
    if kind == INSERT:
        shift(x, len(x) - 1, at)
    x[at] = move[2]


@register
class Edits(KernelNeighborhood):
    """The words at Levenshtein distance one. A move is ``(kind, position, letter)``."""

    encodings, move_shape = (Words,), (3,)
    draw, apply = staticmethod(_draw), staticmethod(_apply)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        space = cast("Words", problem.encoding)
        return space.letters, space.max_length

    def sample(self, run: Run, walker: Walker, count: int) -> Array:
        space, length = cast("Words", run.encoding), int(Words.lengths(walker.x))
        possible = np.flatnonzero([space.letters > 1, length < space.max_length, length > 1])
        if not len(possible):
            return np.empty((0, 3), np.int64)
        kinds = run.rng.choice(possible, count)
        at = run.rng.integers(length + (kinds == INSERT))
        shifts = run.rng.integers(np.minimum(kinds == REPLACE, space.letters - 1), space.letters)
        return np.column_stack([kinds, at, (walker.x[at] + shifts) % space.letters])

    def moves(self, run: Run, walker: Walker) -> Array | None:
        space, length = cast("Words", run.encoding), int(Words.lengths(walker.x))
        if 2 * length * space.letters > MOST_LISTED:
            return None
        kind, at, letter = np.indices((3, length + 1, space.letters)).reshape(3, -1)
        word = np.concatenate([walker.x[:length], [BLANK]])
        # Within a run of one letter, every insertion of it, or deletion, gives the same word.
        replaces = (kind == REPLACE) & (at < length) & (letter != word[at])
        inserts = (kind == INSERT) & (length < space.max_length) & (letter != word[at])
        deletes = (kind == DELETE) & (length > 1) & (letter == word[at]) & (letter != word[at - 1])
        return np.asarray(np.column_stack([kind, at, letter])[replaces | inserts | deletes])
