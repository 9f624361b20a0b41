"""Gets a batch measured: from the cache, here or on workers; and keeps a record of each call."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.framework.engine.calls import Dispatcher, call
from crossbreed.framework.engine.executor import Executor, Workers
from crossbreed.framework.engine.record import Record
from crossbreed.framework.model.measure import GIVEN, REPEAT, Measured
from crossbreed.framework.model.problem import Problem

SLOW = 1e-3
"""From so many seconds a call, a cache costs nothing that matters."""
_CALLS_TO_JUDGE = 3


@dataclass(frozen=True)
class Care:
    """What a run does about its calls, beyond making them."""

    cache: bool | None = False
    """None is a cache for as long as the calls are slow."""
    keep: bool = False
    """Whether every evaluation goes into the archive."""
    timeout: float | None = None
    skips: bool = False
    """Whether a crash is a failed evaluation."""
    asynchronous: bool = False
    rules_first: bool = False
    isolate: Callable[[], Workers] | None = None
    """Opens a process that can hang or die in place of this one, if calls need one."""
    logged: bool = False
    """Whether the user asked for the archive, so that none of it may be forgotten."""


class Evaluator:
    """One session's way to its problem's functions.

    Attributes:
        careful: Whether each call has to pass through here, and not only batches for workers.
    """

    def __init__(
        self,
        record: Record,
        executor: Executor,
        care: Care,
        log: Callable[[Measured], None] | None = None,
    ) -> None:
        self.record, self.care, self.log, self.caches = record, care, log, care.cache is not False
        self._isolation = None
        if not isinstance(executor, Workers) and care.isolate is not None:
            executor = self._isolation = care.isolate()
        self.dispatcher = None
        if isinstance(executor, Workers):
            self.dispatcher = Dispatcher(executor, care.timeout, care.skips)
        self._always = (
            care.keep
            or care.skips
            or care.asynchronous
            or care.timeout is not None
            or care.rules_first
        )
        self.careful = self._always or self.caches
        self._known: dict[Hashable, Measured] | None = None
        self._calls, self._seconds, self.last_failure = 0, 0.0, "unknown"

    def close(self) -> None:
        if self.dispatcher is not None:
            self.dispatcher.abandon()
        if self._isolation is not None:
            self._isolation.close()

    def measure(
        self, problem: Problem, x: Array, wanted: Callable[[int], bool], owner: Any = None
    ) -> Iterator[tuple[Ints, Measured]]:
        """Rows of a batch with their outcomes, as they come. No row is begun unless it is `wanted`.

        An `owner` does not wait for the last ones: see `arrivals`.
        """
        if not self.caches:
            yield from self._called(problem, x, np.arange(len(x)), wanted, owner)
            return
        known, keys = self._cache(problem), [problem.encoding.key(row) for row in x]
        new = {key: row for row, key in reversed(list(enumerate(keys))) if key not in known}
        rows = np.array(sorted(new.values()), np.int64)
        for its_rows, found in self._called(problem, x, rows, wanted, owner):
            known.update((keys[row], found.rows([at])) for at, row in enumerate(its_rows))
            yield its_rows, found
        for row, key in enumerate(keys):
            if new.get(key) != row and key in known:
                yield np.array([row]), known[key].noted(REPEAT)
        for key in new.keys() & known.keys():
            if known[key].failed[0]:  # it may have better luck next time
                del known[key]

    def one(self, problem: Problem, row: Array) -> Measured:
        """Measure one candidate, which will be counted."""
        if self.caches and (found := self._cache(problem).get(problem.encoding.key(row))):
            self.record.repeats += 1
            if self.care.keep:
                self._keep(found.noted(REPEAT)._replace(seconds=None))
            return found
        ((_, found),) = self.measure(problem, row[None].copy(), lambda row: True)
        self.enter(found)
        return found

    def arrivals(self, problem: Problem, owner: Any, wait: bool) -> list[Measured]:
        """The outcomes that this job did not wait for, as far as they are known."""
        late = [] if self.dispatcher is None else self.dispatcher.arrivals(owner, wait)
        for found in late:
            self._witness(found)
            self.remember(problem, found)
        return late

    def enter(self, found: Measured) -> None:
        """Put counted evaluations into the archive, in the order in which they count."""
        repeats = np.zeros(len(found.x), bool)
        if found.notes is not None:
            repeats = found.notes == REPEAT
            self.record.repeats += int(repeats.sum())
            reasons = found.notes[~np.isin(found.notes, ["", REPEAT, GIVEN])]
            self.record.failures += len(reasons)
            self.last_failure = str(reasons[-1]) if len(reasons) else self.last_failure
        if self.care.keep:
            if self.log is not None and repeats.any():
                self.log(found.rows(repeats)._replace(seconds=None))
            seconds = None if found.seconds is None else found.seconds * ~repeats
            self.record.archive.append(found.rows(slice(None))._replace(seconds=seconds))
        elif self.caches and not repeats.all():
            self.record.archive.append(found.rows(~repeats))

    def remember(self, problem: Problem, found: Measured) -> None:
        """Let the cache know of evaluations that did not pass through `measure`."""
        if self.caches:
            rows = np.flatnonzero(~found.failed)
            self._cache(problem).update(
                (problem.encoding.key(found.x[row]), found.rows([row])) for row in rows
            )

    def _cache(self, problem: Problem) -> dict[Hashable, Measured]:
        if self._known is None:
            self._known = {}
            if (archive := self.record.evaluated()) is not None and not problem.repairs:
                self.remember(problem, archive)
        return self._known

    def _called(
        self, problem: Problem, x: Array, rows: Ints, wanted: Callable[[int], bool], owner: Any
    ) -> Iterator[tuple[Ints, Measured]]:
        outcomes: Iterator[tuple[Ints, Measured]]
        if self.dispatcher is not None and (len(rows) > 1 or self.careful):
            outcomes = self.dispatcher.measure(problem, x, rows, wanted, owner)
        else:
            pieces = [rows] if problem.vectorized else rows[:, None]
            pieces = (each for each in pieces if len(each) and wanted(each[0]))  # type: ignore[assignment]
            outcomes = ((each, call(problem, (x[each], self.care.skips))) for each in pieces)
        for its_rows, found in outcomes:
            self._witness(found)
            yield its_rows, found

    def _witness(self, found: Measured) -> None:
        """A call has just ended."""
        if self.log is not None:
            self.log(found)
        if self.care.cache is None and self.caches and found.seconds is not None:
            self._calls += len(found.x)
            self._seconds += float(found.seconds.sum())
            if self._calls >= _CALLS_TO_JUDGE and self._seconds < SLOW * self._calls:
                self.caches, self.careful = False, self._always
                if not self.care.keep:
                    self.record.archive = []

    def _keep(self, found: Measured) -> None:
        self.record.archive.append(found)
        if self.log is not None:
            self.log(found)
