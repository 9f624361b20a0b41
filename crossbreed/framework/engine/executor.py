"""Where work is done."""

from collections.abc import Callable, Iterable, Iterator
from typing import Self, TypeVar

from crossbreed.arrays import Array
from crossbreed.framework.model.measure import Measured, measure
from crossbreed.framework.model.problem import Problem

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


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
