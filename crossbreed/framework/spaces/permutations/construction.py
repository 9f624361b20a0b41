"""Building a permutation one position at a time."""

from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.partial_rows import takes_partial
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.framework.spaces.shared.partial_construction import BestPlaces
from crossbreed.framework.spaces.shared.row_construction import RowConstruction


@register
class Placements(RowConstruction):
    """Positions get their items in order. A component is ``item * n + position``.

    An item is offered once its predecessors have their places.
    """

    encodings = (Permutations,)

    def informed_by_parts(self, problem: Problem) -> Construction:
        return BestPlaces() if self == Placements() and takes_partial(problem) else self

    def count(self, problem: Problem) -> int:
        return problem.encoding.size**2

    def allowed(self, problem: Problem, partial: Array) -> Ints:
        n, position = len(partial), int(partial.argmin())
        placed = np.full(n + 1, n)
        placed[partial] = np.arange(n)
        free, (first, second) = placed[:-1] == n, cast("Permutations", problem.encoding).before.T
        ready = free.copy()
        ready[second[placed[first] > position]] = False
        return np.flatnonzero(ready if ready.any() else free) * n + position

    def finish(self, problem: Problem, partial: Any) -> Array:
        """A kept item whose predecessor has come too late waits for it."""
        return np.asarray(problem.encoding.repair(partial[None])[0])
