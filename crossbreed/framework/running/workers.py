"""Executors that use local processes or a Dask cluster."""

import os
import signal
import tempfile
import uuid
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future, as_completed
from pathlib import Path
from typing import Any

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array
from crossbreed.compiling.events import watching_compiler
from crossbreed.errors import InputError, SettingError
from crossbreed.framework.engine.executor import Executor, Outcome, Shared, Task
from crossbreed.framework.model.measure import Measured, measure
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.settings import Count, conform

ATTEMPTS = 4
"""How often work is handed out before a worker's death is blamed on the work itself."""
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def open_executor(workers: int | None = None, scheduler: Any = None) -> Executor:
    """The executor for ``workers=`` or ``scheduler=``. Use it in a ``with`` block."""
    workers = conform("workers", workers, Count | None)
    if scheduler is not None and workers is not None:
        raise SettingError("give workers or scheduler, not both")
    if scheduler is not None:
        return _Cluster(scheduler)
    return Executor() if workers in (None, 1) else _Processes(workers or 1)


class _Remote(Executor, ABC):
    """Sends what tasks share once to each worker, which keeps it under a key."""

    def __init__(self) -> None:
        self._sent: dict[int, tuple[Any, str, Any]] = {}

    @abstractmethod
    def _publish(self, blob: bytes) -> Any:
        """Put bytes where workers can get them, and return what they get them by."""

    @abstractmethod
    def _submit(self, *arguments: Any) -> Future[Any]:
        """Have a worker call `_work`."""

    def completed(
        self, function: Callable[[Shared, Task], Outcome], shared: Shared, tasks: Iterable[Task]
    ) -> Iterator[tuple[int, Outcome]]:
        import cloudpickle

        if id(shared) not in self._sent:
            try:
                blob = cloudpickle.dumps(shared)
            except Exception as error:
                raise InputError(f"the problem cannot be sent to workers: {error}") from None
            self._sent[id(shared)] = shared, uuid.uuid4().hex, self._publish(blob)
        _, key, source = self._sent[id(shared)]
        todo = {index: cloudpickle.dumps((function, task)) for index, task in enumerate(tasks)}
        waited = 0.0  # the longest that a worker has spent on compiling
        for attempt in range(ATTEMPTS):
            futures: dict[Future[Any], int] = {}
            try:
                futures = {self._submit(key, source, task): at for at, task in todo.items()}
                for future in as_completed(futures):
                    outcome, compiling = cloudpickle.loads(future.result())
                    clock.set_back(max(compiling - waited, 0.0))
                    waited = max(compiling, waited)
                    del todo[futures[future]]
                    yield futures[future], outcome
                return
            except BrokenExecutor:
                if attempt == ATTEMPTS - 1:
                    raise
            finally:
                self._abandon([future for future in futures if not future.done()])

    def _abandon(self, futures: list[Future[Any]]) -> None:
        for future in futures:
            future.cancel()

    def measure(self, problem: Problem, x: Array) -> Iterable[Measured]:
        if len(x) == 1:
            return super().measure(problem, x)
        chunks = np.array_split(x, min(len(x), self.workers))
        pieces = [piece for chunk in self.map(_measure, problem, chunks) for piece in chunk]
        if not problem.vectorized:
            return pieces
        rows, values, violations = zip(*pieces, strict=True)
        violation = np.concatenate(violations) if problem.constrained else None
        return (Measured(np.concatenate(rows), np.concatenate(values), violation),)


class _Processes(_Remote):
    def __init__(self, workers: int) -> None:
        super().__init__()
        self.workers = workers
        self._folder = tempfile.TemporaryDirectory(prefix="crossbreed-")

    def close(self) -> None:
        self._folder.cleanup()

    def _publish(self, blob: bytes) -> Path:
        file = Path(self._folder.name, str(len(self._sent)))
        file.write_bytes(blob)
        return file

    def _pool(self) -> Any:
        """It outlives the run by a few seconds, so that the next run finds its workers warm."""
        from joblib.externals.loky import get_reusable_executor

        threads = str(max((os.cpu_count() or 1) // self.workers, 1))
        limits = dict.fromkeys(_THREAD_LIMITS, threads)
        return get_reusable_executor(self.workers, initializer=_ignore_ctrl_c, env=limits)

    def _submit(self, *arguments: Any) -> Future[Any]:
        future: Future[Any] = self._pool().submit(_work, *arguments)
        return future

    def _abandon(self, futures: list[Future[Any]]) -> None:
        if futures:
            self._pool().shutdown(wait=False, kill_workers=True)


class _Cluster(_Remote):
    def __init__(self, scheduler: Any) -> None:
        super().__init__()
        try:
            from distributed import Client
        except ImportError:
            raise InputError("a scheduler needs Dask: pip install 'crossbreed[cluster]'") from None
        self._own = not isinstance(scheduler, Client)
        try:
            self._client = Client(scheduler, timeout=10) if self._own else scheduler
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"no Dask scheduler at {scheduler!r}: {error}") from None
        self._pool = self._client.get_executor(pure=False)
        self.workers = max(sum(self._client.nthreads().values()), 1)

    def close(self) -> None:
        self._sent.clear()
        if self._own:
            self._client.close()

    def _publish(self, blob: bytes) -> Any:
        """As a task and not by scattering, so that it survives the workers that hold it."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(bytes, blob, pure=False)

    def _submit(self, *arguments: Any) -> Future[Any]:
        future: Future[Any] = self._pool.submit(_work, *arguments)
        return future


_received: dict[str, Any] = {}


def _work(key: str, source: Path | bytes, order: bytes) -> bytes:
    import cloudpickle

    shared, compiled_before = _received.get(key), clock.compile_seconds()
    if shared is None:
        shared = cloudpickle.loads(source.read_bytes() if isinstance(source, Path) else source)
        for old in list(_received)[:-3]:
            _received.pop(old, None)
        _received[key] = shared
        if isinstance(source, bytes):  # on a cluster, each worker thread is given one core
            from threadpoolctl import threadpool_limits

            threadpool_limits(1)
    function, task = cloudpickle.loads(order)
    with watching_compiler(announce=False):
        outcome = function(shared, task)
    return bytes(cloudpickle.dumps((outcome, clock.compile_seconds() - compiled_before)))


def _measure(problem: Problem, x: Array) -> list[Measured]:
    return [measure(problem, x)] if problem.vectorized else list(Executor().measure(problem, x))


def _ignore_ctrl_c() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
