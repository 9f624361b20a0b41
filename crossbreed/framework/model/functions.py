"""A problem's functions as kernels call them: on one row, with the data bound."""

import math
import threading
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.compiling.closures import Closure, Limits, View, native_closure
from crossbreed.compiling.data import for_numba
from crossbreed.compiling.diagnosis import try_with_bounds_checked
from crossbreed.compiling.dispatchers import lean, up_to_date
from crossbreed.compiling.frozen import is_compiled
from crossbreed.compiling.kernels import kernel, machine_code
from crossbreed.compiling.pointers import evaluate
from crossbreed.errors import InputError
from crossbreed.framework.model.answers import NUMBERS, as_array, one_number, several_numbers
from crossbreed.framework.model.constraints import Rule, as_numbers, rules_in
from crossbreed.framework.model.structure import Structure

if TYPE_CHECKING:
    from crossbreed.framework.model.encoding import Encoding

_TRIALS = 24
"""On how many candidates a compiled function is tried with its indices checked."""


class Functions:
    """The objective and the constraints. Each is machine code where the user's function is.

    Attributes:
        value: The objective. If there are several, a call leaves them in ``values[0]``.
        excess: The constraints' violation, or None if there are none. It may be below zero. A call
            leaves the value of each constraint in ``latest[0]``.
        piece: Under a `Structure`, the user's function of one piece.
        constants: What that structure's kernels know.
        notes: Whatever else has been worked out from the functions, by name.
    """

    def __init__(
        self,
        encoding: "Encoding",
        objective: Any,
        constraints: Any,
        data: tuple[Any, ...],
        sign: float,
        objectives: int = 1,
    ) -> None:
        self.encoding, self.data, self.notes = encoding, data, dict[Hashable, Any]()
        self.structure = objective if isinstance(objective, Structure) else None
        self.objectives, self.values = objectives, cast("Any", None)
        if self.structure is None:
            self._bind_objective(objective)
        else:
            self.constants = self.structure.constants(encoding)
            self.piece = self.piece_seeing(
                self.structure.view(encoding, is_compiled(objective.function))
            )
            self.value = self._total(self.structure, sign * math.inf)
        self.excess: Closure | None = None
        self.latest: Any = [0.0]
        if rules := rules_in(constraints):
            self._bind_constraints(rules)

    @property
    def compiled(self) -> bool:
        """Whether machine code can call them all."""
        return self.value.block is not None and (
            self.excess is None or self.excess.block is not None
        )

    def value_of(self, row: Array) -> Any:
        """A candidate's value, or the list of its objectives."""
        value = self.value.python(row, 0)
        return value if self.objectives == 1 else list(self.values[0])

    def set_objective(self, value_of: Callable[[Array], Any]) -> None:
        """Let a Python function of a row do what `value_of` does."""
        values = self.values = [None]

        def several(x: Array, k: int) -> float:
            values[0] = value_of(x)
            return 0.0

        self.structure = None
        self.value = Closure(several if self.objectives > 1 else lambda x, k: value_of(x))

    def constraint_values(self, row: Array) -> Floats:
        """The value of each constraint."""
        cast("Closure", self.excess).python(row, 0)
        return np.array(self.latest[0], ndmin=1)

    def set_constraints(self, values_of: Callable[[Array], Any]) -> None:
        """Let a Python function of a row give the constraints' values: a float, or a vector."""
        latest = self.latest = [0.0]

        def excess(x: Array, k: int) -> float:
            values = latest[0] = values_of(x)
            return values if isinstance(values, float) else float(np.maximum(values, 0).sum())

        self.excess = Closure(excess)

    def piece_seeing(self, view: View) -> Closure:
        """The structure's function, given each piece through this view."""
        structure, encoding = cast("Structure", self.structure), self.encoding
        function, numbered, data = structure.function, structure.numbered(encoding), self.data
        see, constants = view
        if is_compiled(function):
            x = _trial_rows(encoding)
            pieces = ((see(row, k, constants), k) for row, k in structure.pieces(encoding, x))
            calls = (piece[: 1 + numbered] for piece in pieces)
            given, (function, data, _) = function, self._tried(function, calls, one_number)
            for form in filter(None, (lean(given), function)):
                if made := native_closure(form, data, view, x[0], numbered):
                    return made

        def piece(x: Array, k: int) -> float:
            seen = see(x, k, constants)
            return one_number(function(seen, k, *data) if numbered else function(seen, *data))

        return Closure(piece)

    def _bind_objective(self, function: Any) -> None:
        decode: Callable[[Array], Any] = self.encoding.decode
        data, several = self.data, self.objectives > 1
        check = partial(several_numbers, self.objectives) if several else one_number
        if is_compiled(function):
            function, decode, data, _ = self._tried_on_candidates(function, check)
            view, row, values = (
                self.encoding.view(),
                self._blank_row(),
                np.zeros((1, self.objectives)),
            )
            if view and (
                made := native_closure(
                    function, data, view, row, False, values[0] if several else None
                )
            ):
                self.value, self.values = made, values
                return
        if several:
            self.set_objective(lambda x: check(function(decode(x), *data)))
        else:
            self.value = Closure(lambda x, k: one_number(function(decode(x), *data)))

    def _bind_constraints(self, rules: tuple[Rule, ...]) -> None:
        calls = [
            self._tried_on_candidates(rule.function, as_numbers)
            if is_compiled(rule.function) and not rule.foreign
            else (rule.function, self.encoding.decode, () if rule.foreign else self.data, None)
            for rule in rules
        ]
        self.set_constraints(partial(_constraints_of, rules, calls))
        if (view := self.encoding.view()) is None or any(each[3] is None for each in calls):
            return
        widths = [
            len(rule.sides(as_numbers(call[3]).ravel()))
            for rule, call in zip(rules, calls, strict=True)
        ]
        latest, row = np.zeros((1, sum(widths))), self._blank_row()
        slots = np.split(latest[0], np.cumsum(widths)[:-1])
        each = [
            native_closure(function, data, view, row, False, Limits(slot, *rule[1:3], one))
            for rule, (function, _, data, result), slot in zip(rules, calls, slots, strict=True)
            for one in [isinstance(result, Real)]
        ]
        blocks = [closure.block for closure in each if closure is not None and closure.block]
        if len(blocks) == len(rules):
            self.notes["constraints"], self.latest = blocks, latest  # they must stay alive
            addresses = np.array([block.address for block in blocks])
            total = machine_code(_total_excess)
            self.excess = native_closure(total, (addresses,), View(), row, True)

    def _tried_on_candidates(
        self, function: Any, convert: Callable[[Any], Any]
    ) -> tuple[Any, Callable[[Array], Any], tuple[Any, ...], Any]:
        """The function, what decodes a row for it, its data, and what it returned last."""
        decode = _decoder(self.encoding, self.encoding.view())
        calls = ((decode(row),) for row in _trial_rows(self.encoding))
        function, data, result = self._tried(function, calls, convert)
        return function, decode, data, result

    def _blank_row(self) -> Array:
        return np.zeros(self.encoding.shape, self.encoding.dtype)

    def _tried(
        self, function: Any, calls: Iterable[tuple[Any, ...]], convert: Callable[[Any], Any]
    ) -> tuple[Any, tuple[Any, ...], Any]:
        data = for_numba(self.data)
        result = try_with_bounds_checked(function, calls, data)
        if result is not None:
            convert(result)
        return up_to_date(function), data, result

    def _total(self, structure: Structure, worst: float) -> Closure:
        total, row = structure.total, self._blank_row()
        if self.piece.block is not None:
            data = self.piece.block.address, self.constants, worst
            if made := native_closure(machine_code(total), data, View(), row, True):
                return made
        piece, constants = self.piece.python, self.constants
        return Closure(lambda x, k: float(total(x, k, piece, constants, worst)))


class Binding(threading.local):
    """Where a problem keeps its `Functions`. They are made anew in each thread and process."""

    def __init__(self) -> None:
        self.functions: Functions | None = None
        self.batches: dict[Any, Callable[[Array], Any]] = {}
        """Its vectorised functions, from `batch_function`."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Binding, ()


def batch_function(function: Any, encoding: "Encoding", data: tuple[Any, ...]) -> Any:
    """A vectorised Numba function, tried and bound to its data."""
    data = for_numba(data)
    try_with_bounds_checked(function, [(_trial_rows(encoding),)], data)
    fresh = up_to_date(function)
    return lambda x: fresh(x, *data)


def plain_constraints(encoding: "Encoding", kept: Any, data: tuple[Any, ...], row: Array) -> Floats:
    """`Functions.constraint_values`, where no function is compiled."""
    rules = rules_in(kept)
    calls = [(rule.function, encoding.decode, () if rule.foreign else data, None) for rule in rules]
    return np.array(_constraints_of(rules, calls, row), ndmin=1)


def _constraints_of(rules: tuple[Rule, ...], calls: list[Any], x: Array) -> Any:
    values = []
    for rule, (function, decode, data, _) in zip(rules, calls, strict=True):
        answer = function(decode(x), *data)
        if len(rules) == 1 and isinstance(answer, NUMBERS) and rule.is_plain():
            return float(answer)
        values.append(rule.sides(as_numbers(answer).ravel()))
    return np.concatenate(values)


@kernel
def _total_excess(x: Array, k: int, constraints: Any) -> float:
    total = 0.0
    for constraint in constraints:
        total += evaluate(constraint, x, 0)
    return total


def _trial_rows(encoding: "Encoding") -> Array:
    return np.concatenate([encoding.extremes(), encoding.sample(_TRIALS, np.random.default_rng(0))])


def _decoder(encoding: "Encoding", view: View | None) -> Callable[[Array], Any]:
    """What a Numba function gets when Python calls it. In place of a dict, that is a record."""
    if view is not None:
        return lambda row: view.function(row.copy(), 0, view.constants)

    def decode(row: Array) -> Any:
        candidate = encoding.decode(row)
        return _record(candidate) if isinstance(candidate, dict) else candidate

    return decode


def _record(candidate: dict[str, Any]) -> Any:
    values = {name: _field(name, value) for name, value in candidate.items()}
    layout = [(name, each.dtype, each.shape) for name, each in values.items()]
    return np.array([tuple(values.values())], layout)[0]


def _field(name: str, value: Any) -> Array:
    """Short texts all get one width, since each new type of record is compiled anew."""
    field = as_array(value)
    groups = isinstance(value, list) and any(isinstance(each, np.ndarray) for each in value)
    if groups or field.dtype.hasobject:
        raise InputError(
            f"a compiled function cannot take the field {name}, which is not a number, a text or"
            " an array of them; leave the function plain Python, and call compiled ones from it"
        )
    return field.astype(np.promote_types(field.dtype, "U64")) if field.dtype.kind == "U" else field
