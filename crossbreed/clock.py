"""The clock that budgets are measured on. It stands still while kernels are compiled or loaded."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

__all__ = ["now"]

_lock = threading.Lock()
_depth = 0
_paused_at = 0.0
_paused_for = 0.0


def now() -> float:
    """Seconds since some moment, without the time that was spent on compiling."""
    return (_paused_at if _depth else time.perf_counter()) - _paused_for


def compile_seconds() -> float:
    """How long the clock has stood still in this process."""
    return _paused_for


def pause() -> None:
    """Stop the clock until `resume`. Pauses may nest."""
    global _depth, _paused_at
    with _lock:
        if not _depth:
            _paused_at = time.perf_counter()
        _depth += 1


def resume() -> None:
    global _depth, _paused_for
    with _lock:
        if _depth == 1:
            _paused_for += time.perf_counter() - _paused_at
        _depth = max(_depth - 1, 0)


@contextmanager
def paused() -> Iterator[None]:
    pause()
    try:
        yield
    finally:
        resume()


def set_back(seconds: float) -> None:
    """Take off time that went on waiting for another process to compile."""
    global _paused_for
    with _lock:
        _paused_for += seconds
