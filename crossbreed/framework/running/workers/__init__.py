"""Executors that use local processes or a Dask cluster."""

from typing import Any

from crossbreed.errors import SettingError
from crossbreed.framework.engine.executor import Executor
from crossbreed.framework.parts.settings import Count, conform
from crossbreed.framework.running.workers.cluster import Cluster
from crossbreed.framework.running.workers.processes import Processes


def open_executor(workers: int | None = None, scheduler: Any = None) -> Executor:
    """The executor for ``workers=`` or ``scheduler=``. Use it in a ``with`` block."""
    workers = conform("workers", workers, Count | None)
    if scheduler is not None and workers is not None:
        raise SettingError("give workers or scheduler, not both")
    if scheduler is not None:
        return Cluster(scheduler)
    return Executor() if workers in (None, 1) else Processes(workers or 1)
