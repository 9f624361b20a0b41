"""Makes a closure of each of the user's functions: machine code if it can be, or else Python.

A closure is called as ``closure(row, k)``, on a flat row if it is machine code.
"""

import contextlib
import math
from collections.abc import Callable, Iterable
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.compiling.closures import Closure, View, native_closure
from crossbreed.compiling.data import as_record, for_numba
from crossbreed.compiling.diagnosis import try_out
from crossbreed.compiling.dispatchers import lean, up_to_date
from crossbreed.compiling.frozen import is_compiled
from crossbreed.compiling.structs import Function
from crossbreed.framework.model.answers import NUMBERS, one_number, several_numbers
from crossbreed.framework.model.constraints import Rule, as_numbers
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.structure import Structure

_TRIALS = 24
"""On how many random candidates a compiled function is tried before a run."""
_NOWHERE = np.zeros(0)


class Calls(NamedTuple):
    """What a run's options mean for the way in which its functions are called."""

    skips: bool = False
    """Whether a piece that raises an error is forbidden, and the run goes on."""
    apart: bool = False
    """Whether every call must be made in another process, where it can be timed."""


class BoundRule(NamedTuple):
    """A constraint that is a function."""

    values: Callable[[Array], Any]
    """For a row, how far each of its numbers is beyond its bounds: a float, or a vector."""
    width: int | None = None
    """How many there were when it was tried."""
    native: Callable[[Floats], Function | None] = lambda out: None
    """Makes the closure that writes them to `out` in machine code, if there is one."""


class Binder:
    def __init__(self, encoding: Encoding, data: tuple[Any, ...], calls: Calls) -> None:
        self.encoding, self.data, self.calls = encoding, data, calls

    def objective(self, function: Any, values: Floats | None, is_piece: bool) -> Function:
        """It returns the value or, if there are several, leaves them in `values`."""
        decode: Callable[[Array], Any] = self.encoding.decode
        data, skips = self.data, is_piece and self.calls.skips
        check: Any = one_number if values is None else partial(several_numbers, len(values))
        if is_compiled(function):
            data, decode = for_numba(data), self._decoder()
            self._try(function, ((decode(row),) for row in trial_rows(self.encoding)), data, check)
            out, returns = (_NOWHERE, "value") if values is None else (values, "objectives")
            if made := self._native(function, data, out, returns, skips):
                return made
            function = up_to_date(function)
        if getattr(decode, "__func__", None) is Encoding.decode:
            decode = np.ndarray.copy  # the same, with no call of Python in between

        def value(x: Array, k: int) -> float:
            answer = function(decode(x), *data)
            return float(answer) if isinstance(answer, NUMBERS) else one_number(answer)

        if values is None:
            return _guarded(value, skips)
        return lambda x, k: values.put(range(len(values)), check(function(decode(x), *data)))

    def piece(self, structure: Structure, view: View | None = None) -> Function:
        """A structure's function. It takes what the structure's `trials` are."""
        space, function = structure.space(self.encoding)[0], structure.function
        numbered, data = structure.numbered(space), self.data_of(structure)
        see, constants = view = view or structure.view(space, is_compiled(function))
        names = structure.names(space)
        if is_compiled(function):
            x, data, labels = (
                trial_rows(space),
                for_numba(data),
                () if names is None else np.array(names),
            )
            pieces = structure.trials(space, x)
            calls = (
                (see(row, k, constants), k if names is None else labels[k]) for row, k in pieces
            )
            self._try(function, (each[: 1 + numbered] for each in calls), data, one_number)
            returns = "value" if not numbered else "piece" if names is None else "named piece"
            closure, row = Closure(constants, data, _NOWHERE, names=labels), space.flat(x[0])
            for form in filter(None, (lean(function), function := up_to_date(function))):
                if made := native_closure(form, closure, view, row, returns, self.calls.skips):
                    return made

        def piece(x: Array, k: int) -> float:
            seen, name = see(x, k, constants), k if names is None else names[k]
            return one_number(function(seen, name, *data) if numbered else function(seen, *data))

        return _guarded(piece, self.calls.skips)

    def rule(self, rule: Rule, is_piece: bool) -> BoundRule:
        """A plain one is tried only if it is to be a piece, whose width has to be known."""
        decode: Callable[[Array], Any] = self.encoding.decode
        function, tries = rule.function, not self.calls.apart
        data, answers, is_plain = () if rule.foreign else self.data, [], rule.is_plain()
        compiled = is_compiled(function) and not rule.foreign
        if compiled:
            data, decode = for_numba(data), self._decoder()
            calls = ((decode(row),) for row in trial_rows(self.encoding))
            answers, function = self._try(function, calls, data, as_numbers), up_to_date(function)
        elif is_piece and tries:
            with contextlib.suppress(Exception):
                answers = [function(decode(trial_rows(self.encoding)[-1]), *data)]

        def values(x: Array) -> Any:
            answer = function(decode(x), *data)
            one = is_plain and isinstance(answer, NUMBERS)
            return float(answer) if one else rule.sides(as_numbers(answer).ravel())

        def native(out: Floats) -> Function | None:
            returns = "excess" if isinstance(answers[0], Real) else "excesses"
            skips = is_piece and self.calls.skips
            return self._native(rule.function, data, out, returns, skips, rule.low, rule.high)

        if not answers:
            return BoundRule(values, 1 if is_piece and tries else None)
        width = max(1, *(len(rule.sides(as_numbers(each).ravel())) for each in answers))
        return BoundRule(values, width, native) if compiled else BoundRule(values, width)

    def writing(self, values: Callable[[Array], Any], out: Floats) -> Function:
        """A plain rule as a part: the closure that writes its numbers to `out`."""

        def write(x: Array, k: int) -> None:
            out[:] = math.nan
            fit(values(x), out)

        return _guarded(write, self.calls.skips)

    def batch(self, function: Any) -> Callable[[Array], Any]:
        """A vectorised Numba function, tried and bound to its data."""
        data = for_numba(self.data)
        self._try(function, [(trial_rows(self.encoding),)], data, lambda answer: None)
        fresh = up_to_date(function)
        return lambda x: fresh(x, *data)

    def row_by_row(self, function: Any) -> Callable[[Array], Any]:
        """A Numba function of one candidate, as one that lists its answers for a batch."""
        data, decode, fresh = for_numba(self.data), self._decoder(), up_to_date(function)
        return lambda x: [fresh(decode(row), *data) for row in x]

    def data_of(self, structure: Structure) -> tuple[Any, ...]:
        return self.data if structure.data is None else structure.data

    def _try(self, function: Any, calls: Iterable[Any], data: Any, check: Any) -> list[Any]:
        answers = try_out(function, calls, data, not self.calls.apart, self.calls.skips)
        for answer in answers[-1:]:
            check(answer)
        return answers

    def _native(
        self, function: Any, data: Any, out: Floats, returns: str, skips: bool, *bounds: float
    ) -> Function | None:
        space = self.encoding
        if (view := space.view()) is None:
            return None
        closure = Closure(view.constants, data, out, *bounds)
        row = space.flat(np.zeros(space.shape, space.dtype))
        return native_closure(up_to_date(function), closure, view, row, returns, skips)

    def _decoder(self) -> Callable[[Array], Any]:
        """What a Numba function gets when Python calls it. In place of a dict, that is a record."""
        space, view = self.encoding, self.encoding.view()
        if view is None:
            return lambda row: as_record(space.decode(row))
        return lambda row: view.function(space.flat(row.copy()), 0, view.constants)


def trial_rows(encoding: Encoding) -> Array:
    return np.concatenate([encoding.extremes(), encoding.sample(_TRIALS, np.random.default_rng(0))])


def fit(values: Any, out: Floats) -> None:
    """Write a constraint's numbers, however many. Those that find no room add to the last."""
    found, room = np.ravel(values), len(out)
    out[:] = found[:room] if len(found) >= room else np.pad(found, (0, room - len(found)))
    if len(found) > room and (more := np.maximum(found[room:], 0).sum()):
        out[-1] = max(out[-1], 0) + more


def _guarded(closure: Function, skips: bool) -> Function:
    def guarded(x: Array, k: int) -> Any:
        try:
            return closure(x, k)
        except Exception:
            return math.nan

    return guarded if skips else closure
