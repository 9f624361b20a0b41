"""Watching a run."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from crossbreed.framework.engine.record import Improvement
from crossbreed.framework.model.population import Population

if TYPE_CHECKING:
    from crossbreed.framework.running.result import Result


@dataclass(frozen=True)
class Snapshot:
    """A run between two steps."""

    steps: int
    evaluations: int
    seconds: float
    value: float | None
    """The best value so far."""
    progress: float | None
    """The share of the budget that is spent, if there is a budget."""
    population: Callable[[], Population] = field(repr=False)
    """Call it, during `on_step`, for a copy of the current population."""


class Observer:
    """Override what you want to hear of. A plain function serves as `on_step`."""

    def on_improvement(self, improvement: Improvement) -> None:
        """A new best candidate was found."""

    def on_step(self, snapshot: Snapshot) -> bool | None:
        """The outermost method has started or taken a step. Return True to end the run."""
        return None

    def on_end(self, result: "Result | None") -> None:
        """The run is over. There is no result if it ended in an error."""


class StepFunction(Observer):
    """A plain function as an observer."""

    def __init__(self, function: Callable[[Snapshot], bool | None]) -> None:
        self._function = function

    def on_step(self, snapshot: Snapshot) -> bool | None:
        return self._function(snapshot)
