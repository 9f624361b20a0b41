"""Building a sequence one position at a time."""

from typing import cast

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.sequences.encoding import Sequences
from crossbreed.framework.spaces.shared.row_construction import OPEN, RowConstruction


@register
class Dispatches(RowConstruction):
    """Positions get their items in order. A component is ``item * length + position``."""

    encodings = (Sequences,)

    def count(self, problem: Problem) -> int:
        return len(cast("Sequences", problem.encoding).counts) * problem.encoding.size

    def allowed(self, problem: Problem, partial: Array) -> Ints:
        counts = cast("Sequences", problem.encoding).counts
        used = np.bincount(partial[partial != OPEN], minlength=len(counts))
        return np.flatnonzero(used < counts) * len(partial) + partial.argmin()
