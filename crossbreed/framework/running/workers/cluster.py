"""Workers on a Dask cluster."""

import uuid
import warnings
from collections.abc import Callable, Collection
from concurrent import futures as standard
from concurrent.futures import BrokenExecutor, Future
from functools import cache, partial
from typing import Any

from crossbreed.errors import InputError
from crossbreed.framework.engine.executor import Outcome, Shared, Task, Workers
from crossbreed.framework.running.workers.parcels import (
    Inbox,
    pack,
    pack_shared,
    unpack_shared,
    work,
)
from crossbreed.framework.running.workers.processes import Processes


class Cluster(Workers):
    depth = 3

    def __init__(self, scheduler: Any) -> None:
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
        self._shared: dict[int, tuple[Any, str, Any]] = {}
        self._replies: dict[Future[Any], Future[bytes]] = {}
        self._inbox = Inbox()

    def submit(
        self,
        function: Callable[[Shared, Task], Outcome],
        shared: Shared,
        task: Task,
        timeout: float | None = None,
    ) -> Future[Outcome]:
        if id(shared) not in self._shared:
            # As a task and not by scattering, so that it survives the workers that hold it.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                blob = self._client.submit(bytes, pack_shared(shared), pure=False)
            self._shared[id(shared)] = shared, uuid.uuid4().hex, blob
        order = (function, task) if timeout is None else (_in_time, (function, task, timeout))
        future: Future[Outcome] = Future()
        self._replies[future] = self._pool.submit(_work, *self._shared[id(shared)][1:], pack(order))
        return future

    def wait(self, futures: Collection[Future[Any]], block: bool = True) -> list[Future[Any]]:
        from distributed import KilledWorker

        replies = {self._replies[each]: each for each in futures if each in self._replies}
        for reply in standard.wait(replies, None if block else 0, standard.FIRST_COMPLETED).done:
            future, error = replies[reply], reply.exception()
            del self._replies[future]
            if error is None:
                self._inbox.settle(future, reply.result())
            else:
                died = isinstance(error, KilledWorker)
                future.set_exception(BrokenExecutor(str(error)) if died else error)
        return [each for each in futures if each.done()]

    def abandon(self, futures: Collection[Future[Any]]) -> None:
        for future in futures:
            if reply := self._replies.pop(future, None):
                reply.cancel()

    def close(self) -> None:
        self._shared.clear()
        if self._own:
            self._client.close()


_received: dict[str, Callable[[], Any]] = {}


def _work(key: str, blob: bytes, order: bytes) -> bytes:
    from threadpoolctl import threadpool_limits

    if (shared := _received.get(key)) is None:
        for old in list(_received)[:-3]:
            _received.pop(old, None)
        shared = _received[key] = cache(partial(unpack_shared, blob))
        threadpool_limits(1)  # each worker thread is given one core
    return work(shared, order)


def _in_time(shared: Any, order: tuple[Callable[[Any, Any], Any], Any, float]) -> Any:
    """Dask cannot end a task, so one with a timeout runs in a process of the worker's own."""
    function, task, timeout = order
    with Processes() as child:
        future = child.submit(function, shared, task, timeout)
        child.wait([future])
        return future.result()
