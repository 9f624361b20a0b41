"""Building a vector one variable at a time."""

from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.framework.model.access import row_functions
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.integers.encoding import Bits, Integers
from crossbreed.framework.spaces.integers.priced import PricedAssignments, PricedBits
from crossbreed.framework.spaces.shared.row_construction import RowConstruction


@register
class Assignments(RowConstruction):
    """Variables get their values in order. A component is ``(value - lower) * size + position``."""

    encodings = (Integers,)

    def informed_by_parts(self, problem: Problem) -> Construction:
        if self != Assignments() or not row_functions(problem).derives:
            return self
        return PricedBits() if isinstance(problem.encoding, Bits) else PricedAssignments()

    def count(self, problem: Problem) -> int:
        return problem.encoding.size * int(cast("Integers", problem.encoding).counts.max())

    def allowed(self, problem: Problem, partial: Array) -> Ints:
        at = int(partial.argmin())
        count = int(cast("Integers", problem.encoding).counts[at])
        return np.arange(count) * len(partial) + at

    def finish(self, problem: Problem, partial: Any) -> Array:
        return np.asarray(partial + cast("Integers", problem.encoding).lower)

    def components(self, problem: Problem, x: Array) -> Ints:
        return np.asarray((x - cast("Integers", problem.encoding).lower) * len(x) + range(len(x)))
