"""Where work is done."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from typing import Any, Self, TypeVar

from crossbreed.arrays import Array
from crossbreed.framework.model.measure import Measured, measure
from crossbreed.framework.model.problem import Problem

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

ATTEMPTS = 4
"""How often work is handed out before a worker's death is blamed on the work itself."""


class OverdueError(Exception):
    """A task was still running when its time was up."""


class Executor:
    """Does all work in this process, in order. `open_executor` gives parallel ones."""

    workers = 1

    def completed(
        self, function: Callable[[Shared, Task], Outcome], shared: Shared, tasks: Iterable[Task]
    ) -> Iterator[tuple[int, Outcome]]:
        """The index of each task with ``function(shared, task)``, as soon as it is known."""
        return enumerate(function(shared, task) for task in tasks)

    def map(
        self, function: Callable[[Shared, Task], Outcome], shared: Shared, tasks: Iterable[Task]
    ) -> Iterator[Outcome]:
        """``function(shared, task)`` for each task, in the order of the tasks."""
        early, turn = {}, 0
        for index, outcome in self.completed(function, shared, tasks):
            early[index] = outcome
            while turn in early:
                yield early.pop(turn)
                turn += 1

    def measure(self, problem: Problem, x: Array) -> Iterable[Measured]:
        """Evaluate a batch in consecutive pieces, between which the run can stop."""
        if problem.vectorized or len(x) == 1:
            return (measure(problem, x),)
        return (measure(problem, x[row : row + 1]) for row in range(len(x)))

    def close(self) -> None:
        """Release what the executor holds."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


class Workers(Executor, ABC):
    """Does work in other processes, each of which gets its next task as it comes free."""

    depth = 1
    """How many tasks for each worker may be under way, to hide the time that they travel."""

    @abstractmethod
    def submit(
        self,
        function: Callable[[Shared, Task], Outcome],
        shared: Shared,
        task: Task,
        timeout: float | None = None,
    ) -> Future[Outcome]:
        """Hand out a task. What is `shared` is sent to each worker only once.

        The future holds a ``BrokenExecutor`` if the worker dies, or an `OverdueError`.
        """

    @abstractmethod
    def wait(self, futures: Collection[Future[Any]], block: bool = True) -> list[Future[Any]]:
        """Those of the futures that are done, once there is one."""

    @abstractmethod
    def abandon(self, futures: Collection[Future[Any]]) -> None:
        """Give up tasks that are under way."""

    def completed(
        self, function: Callable[[Shared, Task], Outcome], shared: Shared, tasks: Iterable[Task]
    ) -> Iterator[tuple[int, Outcome]]:
        running = {
            self.submit(function, shared, task): (index, task, 1)
            for index, task in enumerate(tasks)
        }
        try:
            while running:
                for future in self.wait(running):
                    index, task, attempt = running.pop(future)
                    if isinstance(future.exception(), BrokenExecutor) and attempt < ATTEMPTS:
                        running[self.submit(function, shared, task)] = index, task, attempt + 1
                    else:
                        yield index, future.result()
        finally:
            self.abandon(running)

    def measure(self, problem: Problem, x: Array) -> Iterable[Measured]:
        return self.map(measure, problem, (x[row : row + 1] for row in range(len(x))))
