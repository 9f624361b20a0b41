"""How the standard encodings are built piece by piece, knowing nothing of the objective.

To guide one, subclass it and override `values`.
"""

from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.problem import Problem

OPEN = -1
_NONE = np.empty(0, np.int64)


class RowConstruction(Construction):
    """The partial candidate is a row with -1 wherever nothing is decided.

    Unless a subclass says otherwise, a component is ``entry * length + position``.
    """

    @property
    def informed(self) -> bool:
        kind = type(self)
        return (
            kind.values is not RowConstruction.values or kind.options is not RowConstruction.options
        )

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

    def add(self, problem: Problem, partial: Any, component: int) -> None:
        partial[component % len(partial)] = component // len(partial)

    def components(self, problem: Problem, x: Array) -> Ints:
        return np.asarray(x * len(x) + range(len(x)))

    def finish(self, problem: Problem, partial: Any) -> Array:
        return np.asarray(partial)
