"""A model of where good candidates lie, from which new ones can be drawn."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

from crossbreed.arrays import Array, Rng
from crossbreed.framework.parts.part import Part

if TYPE_CHECKING:
    from crossbreed.framework.model.encoding import Encoding


class Distribution(Part, ABC):
    """A family of distributions over an encoding. A *model* is one of them, as plain data."""

    @abstractmethod
    def even(self, space: "Encoding") -> Any:
        """The model that knows nothing yet."""

    @abstractmethod
    def learn(self, space: "Encoding", model: Any, x: Array, rate: float) -> Any:
        """The model, moved this share of the way to one that is fitted to a batch."""

    @abstractmethod
    def draw(self, space: "Encoding", model: Any, count: int, rng: Rng) -> Array:
        """A batch of new candidates. They need not keep the space's `conditions`."""
