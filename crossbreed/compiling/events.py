"""Imports Numba, and listens to it: compiling stops the clock, and is announced on a terminal."""

import sys
from collections.abc import Iterator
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


@cache
def _announce() -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        print("compiling; this time does not count against the budget", file=sys.stderr)
