"""The progress bar."""

from crossbreed.framework.engine.observer import Observer, Snapshot
from crossbreed.framework.running.result import Result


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

    def on_end(self, result: Result | None) -> None:
        self._bar.stop()
