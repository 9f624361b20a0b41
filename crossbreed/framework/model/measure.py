"""Calls the user's functions, on copies, and checks what they return."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.model.access import goals_of, sums_pieces, values_of
from crossbreed.framework.model.constraints import stacked
from crossbreed.framework.model.problem import Problem, functions_of
from crossbreed.framework.parts.stored import stored


@stored("measured")
class Measured(NamedTuple):
    """Candidates as they were evaluated (that is, after repair), and what was found."""

    x: Array
    values: Floats
    violation: Floats | None
    """In the user's own units."""
    constraints: Floats | None = None
    """A row of `Problem.constraint_values` for each."""
    forbidden: Floats | None = None
    """The part of the violation that is owed to a structure's forbidden pieces."""
    seconds: Floats | None = None
    notes: Array | None = None
    """For each, a text: empty, or `REPEAT`, or `GIVEN`, or why its evaluation failed."""
    rest: Floats | None = None
    """With `forbidden`, the value of the other pieces."""

    @property
    def failed(self) -> Array:
        """For each candidate, whether it got no value."""
        return np.asarray(np.isnan(self.values).any(axis=tuple(range(1, self.values.ndim))))

    def rows(self, chosen: Any) -> "Measured":
        """A copy of some of the candidates."""
        columns: Any = (None if each is None else each[chosen].copy() for each in self)
        return Measured(*columns)

    def noted(self, note: str) -> "Measured":
        return self._replace(notes=np.full(len(self.x), note))


REPEAT, GIVEN = "repeat", "given"


def measure(problem: Problem, x: Array) -> Measured:
    """Repair and evaluate a batch."""
    if problem.repairs:
        x = problem.encoding.repair(problem.repair(x.copy()))
    return (
        _rules_first(problem, x)
        if problem.rules_first
        else with_constraints(problem, x, values_of(problem, x))
    )


def _rules_first(problem: Problem, x: Array) -> Measured:
    """A candidate that breaks a rule gets the worst value, and the objective is not asked."""
    constraints, goals = problem.constraint_values(x.copy()), goals_of(problem)
    violation, (forbidden, rest) = np.maximum(constraints, 0).sum(axis=1), np.zeros((2, len(x)))
    values = np.multiply.outer(np.full(len(x), np.inf), goals.signs if goals else problem.sign)
    if (kept := violation <= 0).any():
        values[kept] = values_of(problem, x[kept])
        forbidden[kept], rest[kept] = _forbidden(problem, x[kept], values[kept]) or (0.0, 0.0)
    return Measured(x, values, violation + forbidden, constraints, forbidden, rest=rest)


def _forbidden(problem: Problem, x: Array, values: Floats) -> list[Floats] | None:
    """For each candidate, how much is forbidden; and for each, the value of the rest."""
    if not sums_pieces(problem) or np.isfinite(values).all():
        return None
    return list(np.transpose([functions_of(problem).forbidden_in(row) for row in x]))


def with_constraints(problem: Problem, x: Array, values: Floats) -> Measured:
    """A batch whose values are known, with its violations."""
    violation = constraints = forbidden = rest = None
    if problem.constrained:
        constraints = problem.constraint_values(x.copy())
        violation = np.maximum(constraints, 0).sum(axis=1)
    if amounts := _forbidden(problem, x, values):
        forbidden, rest = amounts
        violation = forbidden if violation is None else violation + forbidden
    return Measured(x, values, violation, constraints, forbidden, rest=rest)


def failed(problem: Problem, x: Array, reason: str) -> Measured:
    """A batch whose evaluation gave nothing."""
    nothing = np.full(len(x), np.nan)
    limits = (nothing, nothing[:, None]) if problem.constrained else (None, None)
    values = nothing if (goals := goals_of(problem)) is None else np.outer(nothing, goals.signs)
    return Measured(x, values, *limits).noted(reason)


def joined(pieces: Sequence[Measured]) -> Measured:
    """Several batches as one."""
    if len(pieces) == 1:
        return pieces[0]
    columns: list[Any] = []
    for name, parts in zip(Measured._fields, zip(*pieces, strict=True), strict=True):
        some = next((each for each in parts if each is not None), None)
        if some is None:
            columns.append(None)
            continue
        whole = [
            np.zeros((len(piece.x), *some.shape[1:]), some.dtype) if each is None else each
            for piece, each in zip(pieces, parts, strict=True)
        ]
        columns.append(stacked(whole) if name == "constraints" else np.concatenate(whole))
    return Measured(*columns)
