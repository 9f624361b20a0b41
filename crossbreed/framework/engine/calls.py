"""Calls a problem's functions, here or on workers, and makes a failed call a failed candidate."""

import math
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from typing import Any, NamedTuple

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Ints
from crossbreed.errors import InputError
from crossbreed.framework.engine.executor import ATTEMPTS, OverdueError, Workers
from crossbreed.framework.model.measure import Measured, failed, joined, measure
from crossbreed.framework.model.problem import Problem
from crossbreed.seeding import draw_from_numba, seed_numba

_TASK_SECONDS = 0.005
"""Quick calls are sent to a worker so many at a time that they take about this long."""


def call(problem: Problem, task: tuple[Array, bool]) -> Measured:
    """Measure and time a batch. The task also says whether a crash counts as a failure."""
    x, skips = task
    if len(x) > 1 and not problem.vectorized:
        return joined([call(problem, (row[None], skips)) for row in x])
    began = clock.now()
    try:
        found = measure(problem, x)
    except Exception as error:
        if not skips or (isinstance(error, InputError) and _raised_by_us(error)):
            raise
        if len(x) > 1:  # find the candidates that are to blame
            return joined([call(problem, (half, skips)) for half in np.array_split(x, 2)])
        found = failed(problem, x, " ".join(f"{type(error).__name__}: {error}".split())[:200])
    return found._replace(seconds=np.full(len(x), (clock.now() - began) / len(x)))


def _seeded_call(problem: Problem, task: tuple[Array, bool, Ints]) -> Measured:
    """`call` on a worker. Each candidate has a seed for what compiled functions draw."""
    (x, skips, seeds), found = task, []
    for row in range(0, len(x), size := len(x) if problem.vectorized else 1):
        seed_numba(int(seeds[row]))
        found.append(call(problem, (x[row : row + size], skips)))
    return joined(found)


def _raised_by_us(error: BaseException) -> bool:
    """A complaint about what a function returns, as against a crash inside it."""
    trace, ours = error.__traceback__, True
    while trace is not None:
        ours &= trace.tb_frame.f_globals.get("__name__", "").startswith("crossbreed.")
        trace = trace.tb_next
    return ours


class _Order(NamedTuple):
    """Candidates that a worker is to evaluate."""

    problem: Problem
    rows: Ints
    x: Array
    seed: int
    attempt: int = 1
    owner: Any = None
    """The job that has gone on without them."""


class Dispatcher:
    """Keeps workers busy with the candidates of a batch, and sees to those that hang or die."""

    def __init__(self, workers: Workers, timeout: float | None, skips: bool) -> None:
        self.workers, self.timeout, self.skips = workers, timeout, skips
        self.running: dict[Future[Measured], _Order] = {}
        self.late: list[tuple[Any, Measured]] = []
        """What has come back for a job that did not wait for it."""
        self._pace = math.inf

    def under_way(self) -> int:
        """How many candidates were handed out and are not yet counted."""
        unseen = sum(len(found.x) for _, found in self.late)
        return unseen + sum(len(each.x) for each in self.running.values() if each.owner)

    def measure(
        self, problem: Problem, x: Array, rows: Ints, wanted: Callable[[int], bool], owner: Any
    ) -> Iterator[tuple[Ints, Measured]]:
        """The outcomes for these rows of a batch, as they come. A row goes out if it is `wanted`.

        Given an `owner`, it ends when a worker is free and no row is left. The others come `late`.
        """
        waiting, errors = deque(rows.tolist()), list[tuple[int, BaseException]]()
        room = self.workers.workers * (1 if owner else self.workers.depth)
        size, seed = self._task_size(problem, len(rows)), draw_from_numba()
        try:
            while True:
                while waiting and len(self.running) < room and not errors and wanted(waiting[0]):
                    chosen = np.array([waiting.popleft() for _ in range(min(size, len(waiting)))])
                    self._send(_Order(problem, chosen, x[chosen], seed))
                own = any(each.owner is None for each in self.running.values())
                free = len(self.running) < room
                if (owner and free and not errors) or not (own or (waiting and not free)):
                    break
                yield from self._collect(errors, block=True)
                size = size if problem.vectorized else self._task_size(problem, len(waiting))
        except BaseException:
            self.abandon()
            raise
        if errors:
            raise min(errors, key=lambda each: each[0])[1]
        for future, order in self.running.items():
            self.running[future] = order._replace(owner=order.owner or owner)

    def arrivals(self, owner: Any, wait: bool) -> list[Measured]:
        """What has come late for this job. It may `wait` for all of it."""
        errors: list[tuple[int, BaseException]] = []
        list(self._collect(errors, block=False))
        while wait and any(each.owner is owner for each in self.running.values()):
            list(self._collect(errors, block=True))
        if errors:
            raise errors[0][1]
        found = [each for its_owner, each in self.late if its_owner is owner]
        self.late = [each for each in self.late if each[0] is not owner]
        return found

    def abandon(self) -> None:
        self.workers.abandon(self.running)
        self.running = {}

    def _task_size(self, problem: Problem, left: int) -> int:
        if self.timeout is not None or (self.skips and not problem.vectorized):
            return 1
        even = math.ceil(left / self.workers.workers)
        return max(even if problem.vectorized else int(min(_TASK_SECONDS / self._pace, even)), 1)

    def _send(self, order: _Order) -> None:
        task = order.x, self.skips, order.seed + 1 + order.rows
        self.running[self.workers.submit(_seeded_call, order.problem, task, self.timeout)] = order

    def _collect(
        self, errors: list[tuple[int, BaseException]], block: bool
    ) -> Iterator[tuple[Ints, Measured]]:
        for future in self.workers.wait(self.running, block) if self.running else ():
            order = self.running.pop(future)
            try:
                found = self._outcome(order, future)
            except Exception as error:
                errors.append((int(order.rows[0]), error))
                continue
            if found is not None and order.owner:
                self.late.append((order.owner, found))
            elif found is not None:
                yield order.rows, found

    def _outcome(self, order: _Order, future: Future[Measured]) -> Measured | None:
        """None if the order has gone out again."""
        try:
            found = future.result()
        except OverdueError:
            found = failed(order.problem, order.x, "timeout")
            return found._replace(seconds=np.full(len(order.x), self.timeout))
        except BrokenExecutor:
            if len(order.x) > 1:
                for half in np.array_split(np.arange(len(order.x)), 2):
                    self._send(order._replace(rows=order.rows[half], x=order.x[half]))
            elif order.attempt < ATTEMPTS and not self.skips:
                self._send(order._replace(attempt=order.attempt + 1))
            else:
                if not self.skips:
                    warnings.warn(
                        "a candidate kept killing its worker; it counts as failed", stacklevel=1
                    )
                return failed(order.problem, order.x, "the process died")
            return None
        if found.seconds is not None:
            self._pace = max(float(found.seconds.max()), 0.9 * min(self._pace, _TASK_SECONDS), 1e-7)
        return found
