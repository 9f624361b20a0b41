"""The neighbourhood of words."""

from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.neighborhood import Neighborhood, Walker
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.words.encoding import BLANK, Words

REPLACE, INSERT, DELETE = range(3)
MOST_LISTED = 20_000
"""A larger neighbourhood, as over an alphabet of thousands, is only sampled."""


@register
class Edits(Neighborhood):
    """The words at Levenshtein distance one. A move is ``(kind, position, letter)``."""

    encodings = (Words,)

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

    def apply(self, x: Array, cache: Any, move: Any) -> None:
        kind, at, letter = move
        if kind == DELETE:
            x[at:-1], x[-1] = x[at + 1 :], BLANK
            return
        if kind == INSERT:
            x[at + 1 :] = x[at:-1]
        x[at] = letter
