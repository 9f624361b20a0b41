"""For objectives that are measured outside Python."""

import queue
import threading
from collections.abc import Sequence
from typing import Any, Self, Unpack

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.errors import InputError, SettingError
from crossbreed.framework.engine.method import Method
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.running.options import RunOptions
from crossbreed.framework.running.result import Result
from crossbreed.framework.running.solve import solve


class AskTell:
    """Any method, turned inside out: `ask` for candidates, and `tell` what they are worth.

    The arguments are those of `Problem` and `solve`, and so is the result. The method waits in a
    thread of its own, which runs only while `tell` does.
    """

    def __init__(
        self,
        encoding: Encoding,
        method: Method[Any] | str | None = None,
        initial: Any = None,
        *,
        maximize: bool = False,
        **options: Unpack[RunOptions],
    ) -> None:
        if options.get("workers") or options.get("scheduler"):
            raise SettingError("with ask and tell, you evaluate; workers have nothing to do")
        self._encoding = encoding
        self._questions: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[Floats | None] = queue.SimpleQueue()
        problem = Problem(encoding, self._relay, maximize=maximize, vectorized=True)

        def search() -> None:
            try:
                self._questions.put(solve(problem, method, initial, **options))
            except BaseException as error:
                self._questions.put(error)

        threading.Thread(target=search, daemon=True).start()
        self._wait()

    @property
    def done(self) -> bool:
        """Whether the method has ended."""
        return not isinstance(self._latest, np.ndarray)

    def ask(self) -> list[Any]:
        """The candidates to measure next: the same until `tell`, and none once `done`."""
        return [] if self.done else [self._encoding.decode(row) for row in self._latest]

    def tell(self, values: Sequence[float] | Floats) -> None:
        """Give one value for each candidate asked for, in order. NaN marks a failed one."""
        given, asked = np.array(values, float).ravel(), 0 if self.done else len(self._latest)
        if len(given) != asked or self.done:
            raise InputError(f"{asked} candidates are waiting for values, but {len(given)} came")
        self._answers.put(given)
        self._wait()

    def finish(self) -> Result:
        """End the search, if it has not ended, and return the best of what was told."""
        self.__exit__()
        if not isinstance(self._latest, Result):
            raise InputError("there is no result, because no value was told")
        return self._latest

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        while not self.done:
            self._answers.put(None)
            self._latest = self._questions.get()

    def _relay(self, x: Array) -> Floats:
        self._questions.put(x)
        values = self._answers.get()
        if values is None:
            raise KeyboardInterrupt
        return values

    def _wait(self) -> None:
        self._latest = self._questions.get()
        if isinstance(self._latest, BaseException):
            raise self._latest
