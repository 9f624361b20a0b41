"""Watching a run."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from crossbreed.framework.population import Population
from crossbreed.framework.record import Improvement

if TYPE_CHECKING:
    from crossbreed.framework.result import Result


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


class ProgressBar(Observer):
    """A progress bar on standard error, shown only on a terminal."""

    def __init__(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        console = Console(stderr=True)
        columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
        hidden = not (console.is_terminal or console.is_jupyter)
        self._bar = Progress(
            *columns, console=console, transient=True, disable=hidden, redirect_stdout=False
        )
        self._task = self._bar.add_task("", total=None)

    def on_step(self, snapshot: Snapshot) -> None:
        self._bar.start()
        best = "" if snapshot.value is None else f", best {snapshot.value:.10g}"
        self._bar.update(
            self._task,
            description=f"{snapshot.evaluations:,} evaluations{best}",
            total=None if snapshot.progress is None else 1.0,
            completed=snapshot.progress,
        )

    def on_end(self, result: "Result | None") -> None:
        self._bar.stop()
