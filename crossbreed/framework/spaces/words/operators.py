"""Operators for words."""

from typing import cast

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Share
from crossbreed.framework.spaces.shared.padding import BLANK
from crossbreed.framework.spaces.words.encoding import Words


@register
class Splice(Crossover):
    """The beginning of the better parent, then the end of the other. The length may change."""

    encodings = (Words,)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        head = run.rng.integers(1, Words.lengths(better) + 1)[:, None]
        tail = run.rng.integers(Words.lengths(worse))[:, None]
        places = np.arange(better.shape[1])
        padded = np.concatenate([worse, np.full_like(worse, BLANK)], axis=1)
        ends = np.take_along_axis(padded, np.maximum(places - head + tail, 0), axis=1)
        space = cast("Words", run.encoding)
        return space.cut(np.where(places < head, better, ends), space.max_length)


@register
class LetterCrossover(Crossover):
    """Each letter comes from either parent, and a letter that only one has may be left out."""

    encodings = (Words,)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        return run.encoding.repair(np.where(run.rng.random(better.shape) < 0.5, better, worse))


@register
class Reletter(Mutation):
    """Each letter is drawn anew with chance `rate`."""

    rate: Share = 0.2
    """The chance that a letter is drawn anew."""

    encodings = (Words,)

    def mutate(self, run: Run, x: Array) -> Array:
        letters = run.rng.integers(cast("Words", run.encoding).letters, size=x.shape)
        return np.where((run.rng.random(x.shape) < self.rate) & (x != BLANK), letters, x)
