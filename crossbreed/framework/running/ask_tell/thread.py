"""Runs a search in a thread of its own, which waits whenever it needs values."""

import queue
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.running.result import Result


class PausedSearch:
    """`search` is given a vectorised objective. It runs only while `answer` does."""

    def __init__(self, search: Callable[[Callable[[Array], Floats]], Result]) -> None:
        self._questions: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[Floats | None] = queue.SimpleQueue()

        self._latest: Any = None

        def run() -> None:
            try:
                self._questions.put(search(self._objective))
            except BaseException as error:
                self._questions.put(error)

        threading.Thread(target=run, daemon=True).start()
        self._wait()

    @property
    def question(self) -> Array | None:
        """The batch that it waits for, unless it has ended."""
        return self._latest if isinstance(self._latest, np.ndarray) else None

    def answer(self, values: Floats) -> None:
        self._answers.put(values)
        self._wait()

    def end(self) -> Result | None:
        """Stop it as Ctrl-C would. There is no result if it was never given a value."""
        while self.question is not None:
            self._answers.put(None)
            self._latest = self._questions.get()
        return self._latest if isinstance(self._latest, Result) else None

    def _objective(self, x: Array) -> Floats:
        self._questions.put(x)
        values = self._answers.get()
        if values is None:
            raise KeyboardInterrupt
        return values

    def _wait(self) -> None:
        self._latest = self._questions.get()
        if isinstance(self._latest, BaseException):
            raise self._latest
