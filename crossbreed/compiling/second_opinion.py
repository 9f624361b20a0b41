"""Calls a user's function as its author reads it, to hold our machine code against it."""

import math
import sys
import warnings
from typing import Any, NamedTuple

import numpy as np

from crossbreed.compiling.data import as_record, for_numba
from crossbreed.compiling.diagnosis import copied
from crossbreed.compiling.dispatchers import interpreted, up_to_date
from crossbreed.compiling.frozen import is_compiled


class Doubt(NamedTuple):
    answer: Any
    """What the user's function gives."""
    cause: str


class Opinion:
    """A compiled function is run as plain Python, on the data as the user gave it.

    Python and Numba differ in harmless ways too: in how they add small integers or truth values,
    say. So another answer counts only if a number outgrew 64 bits, or Numba itself now gives it.
    """

    def __init__(self, function: Any, data: tuple[Any, ...], interprets: bool) -> None:
        self.function, self.data = function, copied(data) if is_compiled(function) else data
        self.plain = interpreted(function) if interprets or not is_compiled(function) else None
        self._fresh: Any = None

    def doubt(self, arguments: tuple[Any, ...], agrees: Any) -> Doubt | None:
        """None if ``agrees(answer)``, or if the function draws random numbers."""
        with warnings.catch_warnings(action="ignore"):
            answer = self._in_python(arguments)
            if answer is not None and agrees(answer):
                return None
            if is_compiled(self.function):
                if answer is not None and self._outgrows_64_bits(arguments):
                    again = self._in_python(arguments)
                    return Doubt(answer, _OVERFLOW) if np.array_equal(answer, again) else None
                answer, again = self._compiled(arguments), self._compiled(arguments)
            else:
                again = self._in_python(arguments)
        steady = np.array_equal(answer, again)
        return None if answer is None or agrees(answer) or not steady else Doubt(answer, _STALE)

    def _in_python(self, arguments: tuple[Any, ...]) -> Any:
        try:
            return self.plain and self.plain(*copied(arguments), *self.data)
        except Exception:  # Numba allows things that Python does not
            return None

    def _compiled(self, arguments: tuple[Any, ...]) -> Any:
        if self._fresh is None:
            anew = {} if self.plain is None else {"cache": False}
            self._fresh = up_to_date(self.function, **anew), for_numba(self.data)
        function, data = self._fresh
        return function(*map(as_record, copied(arguments)), *data)

    def _outgrows_64_bits(self, arguments: tuple[Any, ...]) -> bool:
        largest, outer = [0], sys.gettrace()

        def trace(frame: Any, event: str, value: Any) -> Any:
            numbers = (each for each in (value, *frame.f_locals.values()) if type(each) is int)
            largest[0] = max([largest[0], *map(abs, numbers)])
            return trace

        sys.settrace(trace)
        try:
            self._in_python(arguments)
        finally:
            sys.settrace(outer)
        return largest[0] >= 2**63


_OVERFLOW = "A whole number has overflowed: Numba's have 64 bits. Compute in floats, or in Python"
_STALE = (
    "A value that it reads may have changed during the run, or a term may read outside its scope,"
    " which check_problem would show"
)


def is_near(a: float, b: float) -> bool:
    """Whether two values differ by no more than another order of operations explains."""
    both_lost = not (math.isfinite(a) or math.isfinite(b))
    return both_lost or math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-9)
