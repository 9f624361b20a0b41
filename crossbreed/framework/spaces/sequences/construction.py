"""Building a sequence one position at a time."""

from typing import cast

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.partial_rows import takes_partial
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.sequences.encoding import Sequences
from crossbreed.framework.spaces.shared.partial_construction import BestPlaces
from crossbreed.framework.spaces.shared.row_construction import OPEN, RowConstruction


@register
class Dispatches(RowConstruction):
    """Positions get their items in order. A component is ``item * length + position``."""

    encodings = (Sequences,)

    def informed_by_parts(self, problem: Problem) -> Construction:
        return BestPlaces() if self == Dispatches() and takes_partial(problem) else self

    def count(self, problem: Problem) -> int:
        return len(cast("Sequences", problem.encoding).counts) * problem.encoding.size

    def allowed(self, problem: Problem, partial: Array) -> Ints:
        counts = cast("Sequences", problem.encoding).counts
        used = np.bincount(partial[partial != OPEN], minlength=len(counts))
        return np.flatnonzero(used < counts) * len(partial) + partial.argmin()
