"""Worker processes on this machine. Each has a pipe of its own, so each can be killed alone."""

import atexit
import contextlib
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Collection
from concurrent.futures import BrokenExecutor, Future
from dataclasses import dataclass, field
from functools import cache, partial
from multiprocessing import connection
from typing import Any

from crossbreed.errors import InputError
from crossbreed.framework.engine.executor import (
    ATTEMPTS,
    Outcome,
    OverdueError,
    Shared,
    Task,
    Workers,
)
from crossbreed.framework.running.workers.killing import kill_tree
from crossbreed.framework.running.workers.parcels import (
    Inbox,
    pack,
    pack_shared,
    unpack_shared,
    work,
)

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_LINGER = 10.0
"""A worker outlives its run by so many seconds, so that the next run finds it warm."""
_STARTED = b""


@dataclass
class _Ticket:
    future: Future[Any]
    key: int
    order: bytes
    timeout: float | None
    false_starts: int = 0


@dataclass(eq=False)
class _Worker:
    process: Any
    pipe: Any
    threads: int
    has: set[int] = field(default_factory=set)
    ticket: _Ticket | None = None
    due: float | None = None
    """When its task is overdue; None until that has started."""
    parked: float = 0.0

    def kill(self) -> None:
        """With whatever it has started, such as a simulator."""
        self.pipe.close()
        if self.process.is_alive():
            kill_tree(self.process)
        self.process.join()


_parked: list[_Worker] = []
_lock = threading.Lock()


class Processes(Workers):
    def __init__(self, workers: int = 1) -> None:
        from joblib import cpu_count  # it heeds CPU affinity, and a container's quota

        self.workers, self._threads = workers, max(cpu_count() // workers, 1)
        self._crew: list[_Worker] = []
        self._queue: deque[_Ticket] = deque()
        self._shared: dict[int, tuple[Any, bytes]] = {}
        self._inbox = Inbox()

    def submit(
        self,
        function: Callable[[Shared, Task], Outcome],
        shared: Shared,
        task: Task,
        timeout: float | None = None,
    ) -> Future[Outcome]:
        if id(shared) not in self._shared:
            self._shared[id(shared)] = shared, pack_shared(shared)
        self._queue.append(ticket := _Ticket(Future(), id(shared), pack((function, task)), timeout))
        self._hand_out()
        return ticket.future

    def wait(self, futures: Collection[Future[Any]], block: bool = True) -> list[Future[Any]]:
        while not (done := [each for each in futures if each.done()]):
            busy = [each for each in self._crew if each.ticket]
            due = min((each.due or math.inf for each in busy), default=0.0)
            patience = min(max(due - time.time(), 0), 1.0) if block else 0
            ready = connection.wait([each.pipe for each in busy], patience)
            for worker in busy:
                if worker.pipe in ready:
                    self._hear(worker)
                elif not worker.process.is_alive():  # its own children may hold the pipe open
                    self._lose(worker, BrokenExecutor("a worker died"))
                elif worker.due and worker.due <= time.time() and not worker.pipe.poll():
                    self._lose(worker, OverdueError())
            self._hand_out()
            if not (block or ready):
                return [each for each in futures if each.done()]
        return done

    def abandon(self, futures: Collection[Future[Any]]) -> None:
        self._queue = deque(each for each in self._queue if each.future not in futures)
        for worker in [
            each for each in self._crew if each.ticket and each.ticket.future in futures
        ]:
            self._crew.remove(worker)
            worker.kill()

    def close(self) -> None:
        self.abandon([each.ticket.future for each in self._crew if each.ticket])
        for worker in self._crew:
            with contextlib.suppress(OSError), _lock:
                worker.pipe.send(None)
                worker.has, worker.parked = set(), time.time()
                _parked.append(worker)
        self._crew, self._shared = [], {}

    def _hand_out(self) -> None:
        while self._queue:
            while len(self._crew) < self.workers:
                self._crew.append(_warm_worker(self._threads) or _new_worker(self._threads))
            if (worker := next((each for each in self._crew if not each.ticket), None)) is None:
                return
            ticket = worker.ticket = self._queue.popleft()
            news = None
            if ticket.key not in worker.has:
                news = os.getcwd(), sys.path, dict(os.environ), self._shared[ticket.key][1]  # noqa: PTH109
            worker.has.add(ticket.key)
            with contextlib.suppress(OSError):  # then it is dead, as `wait` will find
                worker.pipe.send((ticket.key, news, ticket.order))

    def _hear(self, worker: _Worker) -> None:
        ticket: Any = worker.ticket
        try:
            message = worker.pipe.recv_bytes()
        except (EOFError, OSError):
            self._lose(worker, BrokenExecutor("a worker died"))
            return
        if message == _STARTED:
            worker.due = time.time() + (ticket.timeout or math.inf)
        else:
            worker.ticket = worker.due = None
            self._inbox.settle(ticket.future, message)

    def _lose(self, worker: _Worker, error: Exception) -> None:
        ticket: Any = worker.ticket
        self._crew.remove(worker)
        worker.kill()
        if worker.due is not None:
            ticket.future.set_exception(error)
        elif ticket.false_starts < ATTEMPTS:  # it died before it came to the task
            ticket.false_starts += 1
            self._queue.appendleft(ticket)
        else:
            ticket.future.set_exception(InputError("workers die as they load the problem"))


def _warm_worker(threads: int) -> _Worker | None:
    with _lock:
        while _parked:
            worker = _parked.pop()
            if worker.threads == threads and time.time() < worker.parked + _LINGER - 2:
                return worker
            worker.pipe.close()
    return None


def _new_worker(threads: int) -> _Worker:
    """Unlike the standard library's, loky's processes do not run the user's script again."""
    from joblib.externals.loky.backend.context import get_context

    context, own = get_context("loky"), multiprocessing.current_process()
    ours, theirs = context.Pipe()
    limits = dict.fromkeys(_THREAD_LIMITS, str(threads))
    process = context.Process(target=_serve, args=(theirs,), env=limits)
    was_daemon, own.daemon = own.daemon, False  # a daemon, as Dask's workers are, may start none
    try:
        process.start()
    finally:
        own.daemon = was_daemon
    theirs.close()
    _dismiss_at_exit()
    return _Worker(process, ours, threads)


@cache
def _dismiss_at_exit() -> None:
    atexit.register(_dismiss)


def _dismiss() -> None:
    while _parked:
        _parked.pop().pipe.close()


def _serve(pipe: Any) -> None:
    """A worker's whole life. It ends when its pipe is closed, or it was parked and forgotten."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    shared: dict[int, Callable[[], Any]] = {}
    with contextlib.suppress(EOFError, OSError):
        while shared or pipe.poll(_LINGER):
            if (message := pipe.recv()) is None:
                shared.clear()
                continue
            key, news, order = message
            if news is not None:
                folder, sys.path[:], environment, blob = news
                limits = {name: os.environ[name] for name in _THREAD_LIMITS}
                os.environ.clear()
                os.environ.update(environment | limits)
                os.chdir(folder)
                shared[key] = cache(partial(unpack_shared, blob))
            pipe.send_bytes(work(shared[key], order, partial(pipe.send_bytes, _STARTED)))
    _dismiss()
