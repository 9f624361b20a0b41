"""Imports Numba, and listens to it: compiling stops the clock, and is announced on a terminal."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from crossbreed import clock

_audience = 0
"""How many runs or commands are under way. Compiling outside them is none of our business."""


@cache
def load_numba() -> Any:
    """The module ``numba``."""
    with clock.paused():
        import numba
        from numba.core import event

    class Pausing(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            clock.pause()

        def on_end(self, _: object) -> None:
            clock.resume()

    class Announcing(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if _audience:
                _announce()

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compiler_lock", Pausing())  # held to compile, and to read the disk cache
    event.register("numba:compile", Announcing())
    return numba


@contextmanager
def watching_compiler(announce: bool = True) -> Iterator[None]:
    """Meanwhile, any compiling is noticed, that of a user's own Numba functions too."""
    global _audience
    if "numba" in sys.modules:
        load_numba()
    _audience += announce
    try:
        yield
    finally:
        _audience -= announce


def uninterrupted(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call machine code that takes a generator. Numba crashes on Ctrl-C while it reads one."""
    if threading.current_thread() is not threading.main_thread():
        return function(*arguments)
    held: list[int] = []
    before = signal.signal(signal.SIGINT, lambda number, frame: held.append(number))
    try:
        return function(*arguments)
    finally:
        signal.signal(signal.SIGINT, before or signal.SIG_DFL)
        if held:
            signal.raise_signal(signal.SIGINT)


@cache
def _announce() -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        print("compiling; this time does not count against the budget", file=sys.stderr)
