"""How the standard encodings are built piece by piece, knowing nothing of the objective.

To guide one, subclass it and override `values`.
"""

from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.construction import Construction
from crossbreed.framework.encodings.integers import Integers
from crossbreed.framework.encodings.permutations import Permutations
from crossbreed.framework.encodings.subsets import Subsets
from crossbreed.framework.problem import Problem
from crossbreed.framework.registry import register

OPEN = -1
_NONE = np.empty(0, np.int64)


class _Standard(Construction):
    """The partial candidate is a row with -1 wherever nothing is decided."""

    @property
    def informed(self) -> bool:
        kind = type(self)
        return kind.values is not _Standard.values or kind.options is not _Standard.options

    def values(self, problem: Problem, partial: Array, components: Ints) -> Floats:
        """The value that each of the components would add."""
        return np.zeros(len(components))

    def allowed(self, problem: Problem, partial: Array) -> Ints:
        """The components that may come next, while the candidate is not complete."""
        raise NotImplementedError

    def begin(self, problem: Problem, kept: Ints) -> Any:
        partial = np.full(problem.encoding.shape, OPEN)
        for component in kept:
            self.add(problem, partial, component)
        return partial

    def options(self, problem: Problem, partial: Any) -> tuple[Ints, Floats]:
        if partial.min() != OPEN:
            return _NONE, np.empty(0)
        components = self.allowed(problem, partial)
        return components, self.values(problem, partial, components)

    def finish(self, problem: Problem, partial: Any) -> Array:
        return np.asarray(partial)


@register
class Assignments(_Standard):
    """Variables get their values in order. A component is ``(value - lower) * size + position``."""

    encodings = (Integers,)

    def count(self, problem: Problem) -> int:
        return problem.encoding.size * int(cast("Integers", problem.encoding).counts.max())

    def allowed(self, problem: Problem, partial: Array) -> Ints:
        at = int(partial.argmin())
        count = int(cast("Integers", problem.encoding).counts[at])
        return np.arange(count) * len(partial) + at

    def add(self, problem: Problem, partial: Any, component: int) -> None:
        partial[component % len(partial)] = component // len(partial)

    def finish(self, problem: Problem, partial: Any) -> Array:
        return np.asarray(partial + cast("Integers", problem.encoding).lower)

    def components(self, problem: Problem, x: Array) -> Ints:
        return np.asarray((x - cast("Integers", problem.encoding).lower) * len(x) + range(len(x)))


@register
class Placements(_Standard):
    """Positions get their items in order. A component is ``item * n + position``."""

    encodings = (Permutations,)

    def count(self, problem: Problem) -> int:
        return problem.encoding.size**2

    def allowed(self, problem: Problem, partial: Array) -> Ints:
        free = np.ones(len(partial) + 1, bool)
        free[partial] = False
        return np.flatnonzero(free[:-1]) * len(partial) + partial.argmin()

    def add(self, problem: Problem, partial: Any, component: int) -> None:
        partial[component % len(partial)] = component // len(partial)

    def components(self, problem: Problem, x: Array) -> Ints:
        return np.asarray(x * len(x) + range(len(x)))


@register
class Members(_Standard):
    """A subset gains one member at a time. The components are the items."""

    encodings = (Subsets,)

    def count(self, problem: Problem) -> int:
        return cast("Subsets", problem.encoding).n

    def allowed(self, problem: Problem, partial: Array) -> Ints:
        return cast("Subsets", problem.encoding).outside(partial[partial != OPEN])

    def add(self, problem: Problem, partial: Any, component: int) -> None:
        partial[partial.argmin()] = component

    def components(self, problem: Problem, x: Array) -> Ints:
        return x.copy()
