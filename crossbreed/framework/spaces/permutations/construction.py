"""Building a permutation one position at a time."""

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.framework.spaces.shared.row_construction import RowConstruction


@register
class Placements(RowConstruction):
    """Positions get their items in order. A component is ``item * n + position``."""

    encodings = (Permutations,)

    def count(self, problem: Problem) -> int:
        return problem.encoding.size**2

    def allowed(self, problem: Problem, partial: Array) -> Ints:
        free = np.ones(len(partial) + 1, bool)
        free[partial] = False
        return np.flatnonzero(free[:-1]) * len(partial) + partial.argmin()
