"""Sequences of varying length over an alphabet."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.compiling.closures import View
from crossbreed.errors import InputError
from crossbreed.framework.model.encoding import Axes, Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.parts.settings import Count, Within, conform
from crossbreed.framework.spaces.shared.distances import edits
from crossbreed.framework.spaces.shared.keys import key_in, level_of
from crossbreed.framework.spaces.shared.padding import BLANK, without_blanks


class Words(Encoding):
    """From 1 to `max_length` numbers below `letters`. A row is padded on the right with -1."""

    dtype = np.dtype(np.int64)

    def __init__(self, letters: int, max_length: int) -> None:
        self.letters: int = conform("letters", letters, Count)
        self.max_length: int = conform("max_length", max_length, Annotated[int, Within(1, 100_000)])
        self.shape = (self.max_length,)

    def __repr__(self) -> str:
        return f"Words({self.letters}, {self.max_length})"

    def up_to(self, length: int) -> "Words":
        """The words of at most this length, stored as these are."""
        shorter = Words(self.letters, min(length, self.max_length))
        shorter.shape = self.shape
        return shorter

    @staticmethod
    def lengths(x: Array) -> Ints:
        """The length of each word of a batch, or of one word."""
        return np.asarray((x != BLANK).sum(axis=-1))

    def cut(self, x: Array, lengths: Array | int) -> Array:
        """Each word cut to at most its length."""
        return np.where(np.arange(x.shape[1]) < np.reshape(lengths, (-1, 1)), x, BLANK)

    def sample(self, count: int, rng: Rng) -> Array:
        """Short words are as likely as long ones, on a logarithmic scale of length."""
        letters = rng.integers(self.letters, size=(count, *self.shape))
        return self.cut(letters, np.floor((self.max_length + 1) ** rng.random(count)))

    def extremes(self) -> Array:
        return self.cut(np.full((2, *self.shape), self.letters - 1), np.array([self.max_length, 1]))

    def valid(self, x: Array) -> Array:
        return np.asarray((self.repair(x) == x).all(axis=1))

    def repair(self, x: Array) -> Array:
        """Blanks move to the end, and an empty word becomes the first letter."""
        x = np.clip(x, BLANK, self.letters - 1).astype(np.int64)
        x = np.take_along_axis(x, np.argsort(x == BLANK, axis=1, kind="stable"), axis=1)
        x[:, 0], x[:, self.max_length :] = np.maximum(x[:, 0], 0), BLANK
        return x

    def differences(self, x: Array, row: Array) -> Floats:
        return edits(x, row)

    def decode(self, row: Array) -> Any:
        return row[row != BLANK]

    def view(self) -> View | None:
        return View(without_blanks) if type(self).decode is Words.decode else None

    def encode(self, candidates: Any) -> Array:
        words = [candidates] if not len(candidates) or np.ndim(candidates[0]) == 0 else candidates
        x = np.full((len(words), *self.shape), BLANK)
        for row, word in zip(x, words, strict=True):
            if not 1 <= len(word) <= self.max_length:
                raise InputError(f"a word has 1 to {self.max_length} letters, not {len(word)}")
            row[: len(word)] = word
        return x

    def key_axes(self) -> Axes:
        return Axes.real(self.size + 1)

    def from_keys(self, keys: Floats) -> Array:
        """Each position has a key for its letter. One more key says where the word ends."""
        lengths = 1 + level_of(keys[:, -1], self.max_length)
        return self.cut(level_of(keys[:, :-1], self.letters), lengths)

    def to_keys(self, x: Array, rng: Rng) -> Floats:
        letters = np.where(x == BLANK, rng.integers(self.letters, size=x.shape), x)
        ends = key_in(self.lengths(x) - 1, self.max_length, rng)
        return np.column_stack([key_in(letters, self.letters, rng), ends])

    def crossover(self) -> Crossover:
        return Crossover.named("Splice")

    def mutation(self) -> Mutation:
        return Mutation.named("RandomMoves")

    def neighborhoods(self) -> Sequence[Neighborhood]:
        return [Neighborhood.named("Edits")]
