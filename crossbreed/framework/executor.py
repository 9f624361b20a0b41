"""Where work is done."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from crossbreed.arrays import Array
from crossbreed.framework.measure import Measured, measure
from crossbreed.framework.problem import Problem

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


class Executor:
    """Does all work in this process, in order."""

    workers = 1

    def map(
        self, function: Callable[[Shared, Task], Outcome], shared: Shared, tasks: Iterable[Task]
    ) -> Iterator[Outcome]:
        """``function(shared, task)`` for each task, in the order of the tasks."""
        return (function(shared, task) for task in tasks)

    def measure(self, problem: Problem, x: Array) -> Iterable[Measured]:
        """Evaluate a batch in consecutive pieces, between which the run can stop."""
        if problem.vectorized or len(x) == 1:
            return (measure(problem, x),)
        return (measure(problem, x[row : row + 1]) for row in range(len(x)))
