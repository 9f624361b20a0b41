"""Tries a user's Numba function before a run, and says briefly what is wrong with it."""

import inspect
import itertools
import linecache
import re
import time
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from crossbreed import clock
from crossbreed.compiling.dispatchers import checked, interpreted, up_to_date
from crossbreed.compiling.events import load_numba
from crossbreed.errors import InputError

TRIAL_SECONDS = 0.3
"""A slow function is tried only for so long, and at least once."""
TRIAL_CALLS = 500
"""One whose indices the run checks too is tried at most so often."""
_LARGEST_COPY = 10**8


class OutOfRangeError(InputError, IndexError):
    """A compiled function has used an index that is out of range."""


def try_out(
    function: Any,
    calls: Iterable[tuple[Any, ...]],
    data: tuple[Any, ...],
    runs: bool = True,
    skips: bool = False,
) -> list[Any]:
    """What ``function(*arguments, *data)`` returns for the first of `calls`, with indices checked.

    Unless it `runs`, the function is only compiled. An error other than an index out of range is
    passed over, since the run may never meet that candidate; if it `skips`, that one is too.
    """
    results, calls, data = [], iter(calls), copied(data)
    with clock.paused(), explaining(function), warnings.catch_warnings(action="ignore"):
        careful, first = checked(function), next(calls)
        _demand_parameters(function, len(first), len(data))
        _compile_for(careful, (*first, *data))
        most = TRIAL_CALLS if careful is up_to_date(function) else None
        deadline = time.perf_counter() + TRIAL_SECONDS
        for arguments in itertools.islice(itertools.chain([first], calls), most if runs else 0):
            try:
                results.append(careful(*copied(arguments), *data))
            except IndexError:
                if not skips:
                    raise out_of_range(function, (*arguments, *data)) from None
            except load_numba().core.errors.NumbaError:
                raise
            except Exception:
                pass
            if time.perf_counter() > deadline:
                break
    return results


def _compile_for(function: Any, arguments: tuple[Any, ...]) -> None:
    numba = load_numba()
    types = tuple(map(numba.typeof, arguments))
    if function._can_compile:
        function.get_call_template(types, {})  # which fills in defaults, and compiles
    elif not function.typingctx.resolve_function_type(numba.typeof(function), types, {}):
        declared = " or ".join(str(each.args) for each in function.nopython_signatures)
        raise InputError(f"{function.__name__} is declared for {declared}, but is given {types}")


@contextmanager
def explaining(function: Any) -> Iterator[None]:
    """Turn Numba's long report of a function that it cannot compile into one message."""
    errors = load_numba().core.errors
    try:
        yield
    except (errors.NumbaError, errors.UnsupportedBytecodeError, NotImplementedError) as error:
        report = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
        if isinstance(error, NotImplementedError):  # before Numba 0.67, these name no line
            frames = (frame.f_locals for frame, _ in traceback.walk_tb(error.__traceback__))
            places = (getattr(each.get("self"), "loc", None) for each in frames)
            report += "".join(f'\nFile "{at.filename}", line {at.line}:' for at in places if at)
        lines = (line.strip() for line in report.splitlines())
        reason = next((line for line in lines if line and not line.startswith("Failed in")), "")
        reason = reason.partition(" Raised from ")[0]
        if reason.startswith("No implementation") and (found := re.search(">>> (.*)", report)):
            reason = f"it does not support {found[1]}"
        if "yield in a closure" in reason:
            reason = "it has no generator expressions; put square brackets around them"
        raise InputError(
            f"Numba cannot compile {function.__name__}{_place_in(report, function)}:"
            f" {reason.rstrip('.:'):.200}. Rewrite that line, or leave the function plain Python"
        ) from None


def _demand_parameters(function: Any, leading: int, data: int) -> None:
    """Numba's own message does not say which function it means."""
    signature = inspect.signature(function.py_func)
    try:
        signature.bind(*range(leading + data))
    except TypeError:
        first = "x" if leading == 1 else "x, the number of the term or group,"
        raise InputError(
            f"{function.__name__}({', '.join(signature.parameters)}) cannot take its arguments,"
            f" which are {first} and the {data} given as data"
        ) from None


def _place_in(report: str, function: Any) -> str:
    code = function.py_func.__code__
    places = re.findall(r'File "(.+?)", line (\d+)|(?:at|from) (\S+) \((\d+)\)', report)
    for file, line in ((a or c, int(b or d)) for a, b, c, d in places):
        if Path(file).name == Path(code.co_filename).name:
            return _place(code.co_filename, line)
    return _place(code.co_filename, code.co_firstlineno)


def _place(file: str, line: int) -> str:
    source = linecache.getline(file, line).strip()
    return f" at line {line} of {Path(file).name}" + (f", `{source:.100}`" if source else "")


def out_of_range(function: Any, arguments: tuple[Any, ...]) -> InputError:
    """Python's own error knows the line and the index."""
    place, reason = "", "an index is out of range"
    plain: Callable[..., Any] = interpreted(function)
    try:
        plain(*arguments)
    except IndexError as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place, reason = _place(frame.filename, frame.lineno or 0), str(error)
    name = function.__name__
    return OutOfRangeError(f"{name} uses an index that is out of range{place}: {reason}")


def copied(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """So that a call leaves no trace in arrays that the function writes to."""
    return tuple(
        each.copy("A") if isinstance(each, np.ndarray) and each.nbytes < _LARGEST_COPY else each
        for each in values
    )
