"""Building a subset one member at a time, for as long as that pays."""

from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.shared.padding import BLANK
from crossbreed.framework.spaces.shared.row_construction import OPEN, RowConstruction
from crossbreed.framework.spaces.subsets_up_to.encoding import SubsetsUpTo


@register
class Additions(RowConstruction):
    """The components are the items, and the number n, which stands for adding no more."""

    encodings = (SubsetsUpTo,)

    def count(self, problem: Problem) -> int:
        return cast("SubsetsUpTo", problem.encoding).n + 1

    def allowed(self, problem: Problem, partial: Array) -> Ints:
        space, members = cast("SubsetsUpTo", problem.encoding), partial[partial != OPEN]
        return np.setdiff1d(np.arange(space.n + (len(members) >= space.least)), members)

    def begin(self, problem: Problem, kept: Ints) -> Any:
        return super().begin(problem, kept[kept < cast("SubsetsUpTo", problem.encoding).n])

    def add(self, problem: Problem, partial: Any, component: int) -> None:
        last = component == cast("SubsetsUpTo", problem.encoding).n
        partial[partial == OPEN if last else partial.argmin()] = component

    def finish(self, problem: Problem, partial: Any) -> Array:
        space = cast("SubsetsUpTo", problem.encoding)
        return space.row(partial[partial < space.n])

    def components(self, problem: Problem, x: Array) -> Ints:
        return np.unique(np.where(x == BLANK, cast("SubsetsUpTo", problem.encoding).n, x))
