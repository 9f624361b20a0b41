"""A problem's parts, put together as kernels call them: on one trial candidate."""

import copy
import math
import threading
from collections.abc import Callable, Hashable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.compiling.closures import on_row
from crossbreed.compiling.pointers import MachineCode, bind
from crossbreed.compiling.structs import Function, for_kernels, pinned, vector, words
from crossbreed.framework.model import pieces as kernels
from crossbreed.framework.model.binder import Binder, BoundRule, Calls
from crossbreed.framework.model.pieces import PartState, Sum, Whole, blank_pieces
from crossbreed.framework.model.stated import Stated
from crossbreed.framework.model.structure import Structure


class BoundPart(NamedTuple):
    """A part of the problem, with its place in the table of pieces."""

    stated: Stated
    state: PartState
    fill: Function
    proposer: Callable[[], Function]
    """Binds its other kernel, which only walks need."""
    itemizer: Callable[[], Function]
    """The same, for those who read the pieces one by one."""

    @property
    def rows(self) -> slice:
        return slice(self.state.first, self.state.first + self.state.count)


class _Entry(NamedTuple):
    """A part before it has its place. Its pieces are entered as ``sign * value - shift``."""

    stated: Stated
    closure: Any
    pieces: int
    objective: int = 0
    sign: float = 1.0
    shift: float = 0.0


class Functions:
    """The objective and the constraints, each as machine code where the user's functions are.

    Attributes:
        x, trial: A walker's candidate, and the one that the functions read.
        objective: Returns the trial's value, but for forbidden pieces.
            Several are left in `values`.
        values: For each objective, its value; and last, how much is forbidden.
        constraints: Returns the constraints' values: a float or a vector. None if there are none.
        fill_rules: If machine code can do that too: what leaves them in ``pieces.tried``.
        parts: Those that have a place in `pieces`.
        derives: Whether deltas can be derived: all parts are among them, and one is a structure.
        notes: Whatever else has been worked out from the functions, by name.
    """

    def __init__(self, binder: Binder, stated: list[Stated], signs: Floats) -> None:
        self.binder, self.signs, self.encoding = binder, signs, binder.encoding
        self.x, self.trial = np.zeros((2, *self.encoding.shape), self.encoding.dtype)
        self.values, self.notes = np.zeros(len(signs) + 1), dict[Hashable, Any]()
        structured = any(isinstance(each.source, Structure) for each in stated)
        soft = [each for each in stated if each.rule is None]
        alone = len(soft) == 1 and callable(soft[0].source)
        closures = [self._closure(each, structured, alone) for each in stated]
        known = all(each.width for each in closures if isinstance(each, BoundRule))
        plain = alone and not isinstance(closures[0], MachineCode)  # a call too many may be costly
        self.derives = structured and known and not (plain or binder.calls.apart)
        pairs = [*zip(stated, closures, strict=True)]
        rules, objectives = pairs[len(soft) :], pairs[: len(soft)]
        placed = rules if alone and not structured else rules + objectives
        self._lay_out([entry for pair in placed for entry in self._entries(*pair)])

        self.objective: Any = None
        if alone:
            self.objective = on_row(closures[0], self._row_for(closures[0], self.trial))
        elif soft:
            self.objective = bind(kernels.add_up, self._sum(hard=False))
        self.constraints: Any = None
        self.fill_rules: Function | None = None
        if rules:
            self._bind_constraints(rules)

    @property
    def compiled(self) -> bool:
        """Whether machine code can evaluate the trial in full."""
        rules = self.constraints is None or self.fill_rules is not None
        return isinstance(self.objective, MachineCode) and rules

    def value_of(self, row: Array) -> Any:
        """A candidate's value, or the list of its objectives."""
        value = self._at(row, self.objective)
        if len(self.signs) > 1:
            return self.values[:-1].tolist()
        return float(self.values[0]) if self.values[-1] else value

    def forbidden_in(self, row: Array) -> tuple[float, float]:
        """How much of a candidate is forbidden, and the value of the rest."""
        rest = self._at(row, self.objective)
        return float(self.values[-1]), rest

    def constraint_values(self, row: Array) -> Floats:
        return np.array(self._at(row, self.constraints), ndmin=1)

    def entered_at(self, row: Array, part: BoundPart) -> Floats:
        """A part's pieces for a candidate, as they stand in the table."""
        self._at(row, part.fill)
        return np.array(np.asarray(self.pieces.tried)[part.rows])

    def pieces_at(self, row: Array, part: BoundPart) -> Floats:
        """A part's pieces for a candidate, as the user's function gave them. Infinity forbids."""
        entered, state = self.entered_at(row, part), part.state
        return np.where(entered >= kernels.FORBIDDEN, np.inf, state.sign * (entered + state.shift))

    def scopes(self) -> tuple[Ints, Ints]:
        """`Structure.scopes`, for all the pieces. One that may read any position lists none."""
        sizes, variables = [], [np.zeros(0, np.int64)]
        for part in self.parts:
            source = part.stated.source
            known = isinstance(source, Structure) and source.scopes(source.space(self.encoding)[0])
            sizes.append(np.diff(known[0]) if known else np.zeros(part.state.count, np.int64))
            variables += [known[1] + part.state.offset] if known else []
        return np.concatenate([[0], *sizes]).cumsum(), np.concatenate(variables)

    def through(self, value_of: Any, constraints_of: Any) -> "Functions":
        """A copy in which Python functions of a row, where given, do what these two do."""
        other, trial = copy.copy(self), self.trial
        other.derives, other.values = False, np.zeros_like(self.values) if value_of else self.values
        values = other.values[:-1]
        if value_of is not None and len(values) == 1:
            other.objective = lambda k: value_of(trial)
        elif value_of is not None:
            other.objective = lambda k: values.put(range(len(values)), value_of(trial))
        if constraints_of is not None:
            other.constraints, other.fill_rules = lambda k: constraints_of(trial), None
        return other

    def _at(self, row: Array, function: Function) -> Any:
        """A loop may be under way, so its trial is put back."""
        held, self.trial[...] = self.trial.copy(), row
        found = function(0)  # after an error, the trial is the candidate that is to blame
        self.trial[...] = held
        return found

    def _closure(self, part: Stated, structured: bool, alone: bool) -> Any:
        if isinstance(part.source, Structure):
            return part.source.function and self.binder.piece(part.source)
        if part.rule is not None:
            return self.binder.rule(part.rule, structured)
        several = self.values[:-1] if part.objective is None else None
        return self.binder.objective(part.source, several, structured or not alone)

    def _row_for(self, closure: Any, row: Array) -> Array:
        return self.encoding.flat(row) if isinstance(closure, MachineCode) else row

    def _entries(self, part: Stated, closure: Any) -> list[_Entry]:
        """One for each objective that the part adds to, or for each side on which it is bounded."""
        if isinstance(closure, BoundRule):
            return [_Entry(part, closure, closure.width)] if closure.width else []
        source, count = part.source, 1
        if isinstance(source, Structure):
            count = source.count(source.space(self.encoding)[0])
        if part.rule is not None:
            sides = (1.0, part.rule.high), (-1.0, -part.rule.low)
            bounded = [(sign, bound) for sign, bound in sides if bound < math.inf]
            return [_Entry(part, closure, count, 0, sign, bound) for sign, bound in bounded]
        objectives = range(len(self.signs)) if part.objective is None else [part.objective]
        return [_Entry(part, closure, count, each, self.signs[each]) for each in objectives]

    def _lay_out(self, entries: list[_Entry]) -> None:
        """Make the table of pieces, and give each entry its place there. Rules must come first."""
        counts = np.array([each.pieces for each in entries], np.int64)
        firsts = (counts.cumsum() - counts).tolist()
        hard = sum(each.pieces for each in entries if each.stated.rule is not None)
        objectives = np.repeat([each.objective for each in entries], counts)[hard:]
        pieces = blank_pieces(hard, objectives, len(words(self.x)))
        for number, entry in enumerate(entries):
            if isinstance(rule := entry.closure, BoundRule):  # it writes straight into the table
                out = pieces.tried[firsts[number] :][: entry.pieces]
                writer = rule.native(out) or self.binder.writing(rule.values, out)
                entries[number] = entry._replace(closure=writer)
        closures = [each.closure for each in entries]
        built_in = bool(closures) and not any(closures)
        self.pinned = built_in or any(isinstance(each, MachineCode) for each in closures)
        self.pieces = for_kernels(pieces, self.pinned)
        self.parts = list(map(self._bind_part, entries, firsts))

    def _bind_part(self, entry: _Entry, first: int) -> BoundPart:
        """Bind the kernels that enter a part's pieces, from the `first` on, to what they read."""
        part, closure, structure = entry.stated, entry.closure, entry.stated.source
        compiled = self.pinned and (closure is None or isinstance(closure, MachineCode))
        rows, offset = (self.x, self.trial), 0
        if isinstance(structure, Structure):
            space, where = structure.space(self.encoding)
            x, trial = (space.flat(structure.field_of(self.encoding, row)[1]) for row in rows)
            tables, offset = structure.tables(space), where.start
            tables = tuple(vector(t, compiled) if np.ndim(t) == 1 else t for t in tables)
        else:
            x, trial = (self._row_for(closure, row) for row in rows)
            if part.rule is not None:
                fill, tables = kernels.fill_rule, ()
            elif part.objective is None:  # one function returns all the objectives
                fill, tables = kernels.fill_objective, (self.values, entry.objective)
            else:
                fill, tables = kernels.fill_by_calls, ()
        place = self.pieces, first, entry.pieces
        hard = part.rule is not None
        state = PartState(*place, closure, x, trial, offset, entry.sign, entry.shift, hard, tables)
        state = pinned(state, compiled)
        if isinstance(structure, Structure):
            filling = structure.filler(state, space)
            binds = (
                partial(each, state, space) for each in (structure.proposer, structure.itemizer)
            )
            return BoundPart(part, state, filling, *map(cache, binds))
        filling = bind(fill, state)
        whole = pinned(Whole(*place, filling), compiled)
        proposer = partial(bind, kernels.propose_whole, whole)
        return BoundPart(part, state, filling, proposer, proposer)

    def _sum(self, hard: bool) -> Sum:
        fills = [each.fill for each in self.parts if bool(each.state.hard) == hard]
        numbers = (vector(each, self.pinned) for each in (self.signs, self.values))
        return pinned(Sum(self.pieces, fills, *numbers), self.pinned)

    def _bind_constraints(self, rules: list[Any]) -> None:
        tried, trial = np.asarray(self.pieces.tried), self.trial
        parts = [each for each in self.parts if each.state.hard]
        placed = all(each.width for _, each in rules if isinstance(each, BoundRule))
        if placed and all(isinstance(each.fill, MachineCode) for each in parts):
            fill = self.fill_rules = bind(kernels.fill_all, self._sum(hard=True))
            self.constraints = lambda k: (fill(0), tried[: self.pieces.rules])[1]
            return

        def values_of(part: Stated, closure: Any) -> Any:
            if isinstance(closure, BoundRule):  # its length may vary
                return closure.values(trial)
            own = [each for each in parts if each.stated is part]
            return np.concatenate([(each.fill(0), tried[each.rows])[1] for each in own])

        if len(rules) == 1 and isinstance(only := rules[0][1], BoundRule):
            self.constraints = lambda k: only.values(trial)
        else:
            self.constraints = lambda k: np.hstack([values_of(*each) for each in rules])


class Binding(threading.local):
    """Where a problem keeps its `Functions`. They are made anew in each thread and process."""

    def __init__(self, calls: Calls = Calls()) -> None:  # noqa: B008
        self.calls = calls
        self.functions: Functions | None = None
        self.batches: dict[Any, Callable[[Array], Any]] = {}
        """Its Numba functions, as Python calls them on a batch."""

    def __reduce__(self) -> tuple[type, tuple[Calls]]:
        return Binding, (self.calls,)
