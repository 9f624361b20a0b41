"""Enters measured candidates in a run's books, as if they had been evaluated in their order."""

import math
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.engine.record import Improvement, Incumbent, Record
from crossbreed.framework.model.comparison import to_cost, without_failures
from crossbreed.framework.model.measure import Measured, joined
from crossbreed.framework.model.problem import Problem

if TYPE_CHECKING:
    from crossbreed.framework.engine.gate import Gate

Ranked: TypeAlias = tuple[Floats, Floats | None]
"""Objectives and violations, as a `Population` holds them."""


def gather(gate: "Gate", x: Array, hurries: bool) -> tuple[Ints, Measured | None, Ranked]:
    """Have a batch measured piece by piece, and book what has ended, however the batch ends.

    No candidate is begun after the deadline, or after one that is good enough. Returns the rows
    that count, what was found for them, and how they rank.
    """
    problem, session, enough = gate.problem, gate.session, gate.good_enough
    pieces: list[tuple[Ints, Measured]] = []
    last = len(x) - 1

    def wanted(row: int) -> bool:
        nothing_yet = not (row or session.record.evaluations)
        return row <= last and (nothing_yet or clock.now() < gate.deadline)

    rows, found, ranked = np.empty(0, np.int64), None, (np.empty(0), None)
    try:
        for rows, piece in session.evaluator.measure(problem, x, wanted, hurries and gate.job):
            pieces.append((rows, piece))
            if enough is not None and not problem.vectorized:
                feasible = True if piece.violation is None else piece.violation <= 0
                last = rows[(problem.sign * piece.values <= enough) & feasible].min(initial=last)
    finally:
        if pieces:
            rows = np.concatenate([its_rows for its_rows, _ in pieces])
            order = rows.argsort()[: np.count_nonzero(rows <= last)]
            rows, found = rows[order], joined([piece for _, piece in pieces]).rows(order)
            session.evaluator.enter(found)
            ranked = admit(gate, found)  # type: ignore[assignment]
    return rows, found, ranked


def ranking(problem: Problem, record: Record, found: Measured) -> Ranked:
    """Signed objectives, and violations in the run's own units."""
    violation = found.violation
    if found.constraints is not None:
        violation = record.units.violation(found.constraints)
        violation = violation if found.forbidden is None else violation + found.forbidden
    return without_failures(-found.values if problem.maximize else found.values, violation)


def admit(gate: "Gate", found: Measured, counts: bool = True) -> Ranked:
    """Count evaluations, and enter the improvements among them: of one call, only the best."""
    session, record = gate.session, gate.session.record
    spent = record.evaluations
    gate.spend(len(found.x) * counts)
    objective, violation = ranking(gate.problem, record, found)
    cost = to_cost(objective, violation)
    best = int(cost.argmin())
    if cost[best] == math.inf:
        best = int(np.isnan(found.values).argmin())  # even an infinite value beats NaN
    if record.beaten_by(cost[best]):
        for row in [best] if gate.problem.vectorized else range(best + 1):
            if record.beaten_by(cost[row]) and not math.isnan(value := float(found.values[row])):
                missed = 0.0 if found.violation is None else float(found.violation[row])
                number = spent + (row + 1) * counts
                at = Improvement(number, session.seconds, value, missed, gate.component)
                session.enter(Incumbent(found.x[row : row + 1].copy(), float(cost[row]), at))
    gate.offer(found.x, best, float(cost[best]), None)
    return leniently(gate, found.x, objective, violation)


def leniently(gate: "Gate", x: Array, objective: Floats, violation: Floats | None) -> Ranked:
    """Rank as the gate does, and offer the best to the jobs that rank so."""
    if gate.leniency is None:
        return objective, violation
    objective, violation = gate.leniency.apply(objective, violation)
    cost = to_cost(objective, violation)
    gate.offer(x, int(cost.argmin()), float(cost.min()), gate.leniency)
    return objective, violation
