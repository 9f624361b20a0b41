"""Candidates that are any Python objects."""

import copy
import re
import zlib
from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Rng
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.roles import (
    Crossover,
    FunctionCrossover,
    FunctionMutation,
    Mutation,
)
from crossbreed.framework.spaces.shared.distances import edits


class Objects(Encoding):
    """Trees, graphs, schedules: whatever three functions can make and vary.

    The functions get copies, which they may alter. ``initial=`` takes a list of candidates.

    Args:
        sample: ``sample(rng)`` makes a random candidate.
        mutate: ``mutate(candidate, rng)`` returns a similar one.
        cross: ``cross(better, worse, rng)`` returns a child. By default, one of the parents.
        key: Gives equal values for equal candidates; tabu search and the distance use it.
        size: About how many decisions a candidate holds. Default budgets grow with it.
    """

    dtype, shape = np.dtype(object), (1,)

    def __init__(
        self,
        sample: Callable[[Rng], Any],
        mutate: Callable[[Any, Rng], Any],
        cross: Callable[[Any, Any, Rng], Any] | None = None,
        key: Callable[[Any], Hashable] = repr,
        size: int = 10,
    ) -> None:
        self._sample, self._mutate, self._cross = sample, mutate, cross
        self._key, self._size = key, size

    def __repr__(self) -> str:
        return f"Objects(size={self._size})"

    @property
    def size(self) -> int:
        return self._size

    def sample(self, count: int, rng: Rng) -> Array:
        return self.encode(self._sample(rng) for _ in range(count))

    def valid(self, x: Array) -> Array:
        return np.ones(len(x), bool)

    def key(self, row: Array) -> Hashable:
        return self._key(row[0])

    def differences(self, x: Array, row: Array) -> Floats:
        """The edits between the words and numbers in which their keys are written."""
        own, keys = self.key(row), [self.key(each) for each in x]
        counts = [edits(_spelt(key)[None], _spelt(own))[0] for key in keys]
        return np.where([key != own for key in keys], np.maximum(counts, 1.0), 0.0)

    def decode(self, row: Array) -> Any:
        return copy.deepcopy(row[0])

    def encode(self, candidates: Iterable[Any]) -> Array:
        return np.fromiter(candidates, dtype=object).reshape(-1, 1)

    def crossover(self) -> Crossover:
        return (
            Crossover.named("UniformCrossover")
            if self._cross is None
            else FunctionCrossover(self._cross)
        )

    def mutation(self) -> Mutation:
        return FunctionMutation(self._mutate)


def _spelt(key: Hashable) -> Array:
    words = re.findall(r"[\w.+-]+", re.sub(r" at 0x\w+", "", str(key)))  # addresses never repeat
    return np.array([zlib.crc32(word.encode()) for word in words], np.int64)
