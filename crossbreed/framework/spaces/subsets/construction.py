"""Building a subset one member at a time."""

from typing import Any, cast

from crossbreed.arrays import Array, Ints
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.partial_rows import takes_partial
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.shared.partial_construction import BestMembers
from crossbreed.framework.spaces.shared.row_construction import OPEN, RowConstruction
from crossbreed.framework.spaces.subsets.encoding import Subsets


@register
class Members(RowConstruction):
    """A subset gains one member at a time. The components are the items."""

    encodings = (Subsets,)

    def informed_by_parts(self, problem: Problem) -> Construction:
        return BestMembers() if self == Members() and takes_partial(problem) else self

    def count(self, problem: Problem) -> int:
        return cast("Subsets", problem.encoding).n

    def allowed(self, problem: Problem, partial: Array) -> Ints:
        return cast("Subsets", problem.encoding).outside(partial[partial != OPEN])

    def add(self, problem: Problem, partial: Any, component: int) -> None:
        partial[partial.argmin()] = component

    def components(self, problem: Problem, x: Array) -> Ints:
        return x.copy()
