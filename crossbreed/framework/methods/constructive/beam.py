"""Beam search over words."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.shared.padding import BLANK
from crossbreed.framework.spaces.words.encoding import Words


@stored("beam")
@dataclass
class Beam:
    population: Population
    """The best words met, of any length."""
    prefixes: Array
    depth: int
    length: int = 0


@register("beam")
class BeamSearch(Method[Beam]):
    """Lengthen the `width` most promising words by each letter, up to the length `depth`."""

    width: Count = 30
    """How many words of each length are kept and lengthened."""
    depth: Count | None = None
    """The length of the longest words. By default, the longest that the encoding allows."""
    branching: Count = 64
    """Over a larger alphabet, so many letters are drawn for each word."""

    encodings, family = (Words,), "population"

    def promise(self, run: Run, words: Population) -> Floats:
        """Lower for a word that is more worth lengthening. By default, its own cost."""
        return words.cost

    def start(self, run: Run, population: Population) -> Beam:
        space = cast("Words", run.encoding)
        depth = min(self.depth or space.max_length, space.max_length)
        return Beam(population, np.full((1, *space.shape), BLANK), depth)

    def step(self, run: Run, state: Beam) -> Beam:
        letters = cast("Words", run.encoding).letters
        x = np.repeat(state.prefixes, min(letters, self.branching), axis=0)
        if letters <= self.branching:
            x[:, state.length] = np.arange(len(x)) % letters
        else:
            x[:, state.length] = run.rng.integers(letters, size=len(x))
        words = run.assess(x)
        ahead = self.promise(run, words).argsort(kind="stable")[: self.width]
        met = state.population + words
        best = met[np.unique(met.cost, return_index=True)[1][: self.width]]
        return Beam(best, words.x[np.sort(ahead)], state.depth, state.length + 1)

    def finished(self, state: Beam) -> bool:
        return state.length == state.depth

    def default_stop(self, problem: Problem) -> None:
        return None
