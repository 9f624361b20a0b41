"""Building a candidate one component at a time."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.part import Part

if TYPE_CHECKING:
    from crossbreed.framework.problem import Problem


class Construction(Part, ABC):
    """What greedy methods, ruin and recreate, and ants need. Components are numbers from 0."""

    @abstractmethod
    def count(self, problem: "Problem") -> int:
        """How many components there are."""

    @abstractmethod
    def begin(self, problem: "Problem", kept: Ints) -> Any:
        """A partial candidate that holds the `kept` components."""

    @abstractmethod
    def options(self, problem: "Problem", partial: Any) -> tuple[Ints, Floats]:
        """The components that may come next (none when complete) and the value each would add."""

    @abstractmethod
    def add(self, problem: "Problem", partial: Any, component: int) -> None:
        """Extend the partial candidate, in place."""

    @abstractmethod
    def finish(self, problem: "Problem", partial: Any) -> Array:
        """The complete candidate."""

    @abstractmethod
    def components(self, problem: "Problem", x: Array) -> Ints:
        """The components of a candidate."""
