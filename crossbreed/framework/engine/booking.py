"""Enters measured candidates in a run's books, as if they had been evaluated in their order."""

import math
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.engine.front import Sighting, enter_sighting
from crossbreed.framework.engine.record import Improvement, Incumbent
from crossbreed.framework.model.comparison import to_cost, without_failures
from crossbreed.framework.model.measure import Measured, joined
from crossbreed.framework.model.population import evaluated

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

    rows, found, ranked = np.empty(0, np.int64), None, gate.nothing()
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
            ranked = admit(gate, found)
    return rows, found, ranked


def ranking(gate: "Gate", found: Measured) -> Ranked:
    """Signed objectives, or their slice, and violations in the run's own units."""
    objective, violation = _signed(gate, found)
    return objective if gate.slice is None else gate.slice.of(objective), violation


def _signed(gate: "Gate", found: Measured) -> Ranked:
    violation, record = found.violation, gate.session.record
    if found.constraints is not None:
        violation = record.units.violation(found.constraints)
        violation = violation if found.forbidden is None else violation + found.forbidden
    signs = gate.problem.sign if gate.goals is None else gate.goals.signs
    return without_failures(signs * found.values, violation)


def admit(gate: "Gate", found: Measured, counts: bool = True) -> Ranked:
    """Count evaluations, and enter the improvements among them: of one call, only the best."""
    session, record = gate.session, gate.session.record
    spent = record.evaluations
    gate.spend(len(found.x) * counts)
    objective, violation = _signed(gate, found)
    if gate.goals is not None:
        return _admit_several(gate, found, objective, violation)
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


def _admit_several(
    gate: "Gate", found: Measured, objective: Floats, violation: Floats | None
) -> Ranked:
    seen, spent = evaluated(found.x.copy(), objective, violation), gate.session.record.evaluations
    enter_sighting(gate, Sighting(seen, found.violation, gate.component, spent))
    if gate.slice is None:
        return objective.copy(), violation
    cost = to_cost(objective := gate.slice.of(objective), violation)
    gate.offer(found.x, int(cost.argmin()), float(cost.min()), gate.strict)
    return leniently(gate, found.x, objective, violation)


def leniently(gate: "Gate", x: Array, objective: Floats, violation: Floats | None) -> Ranked:
    """Rank as the gate does, and offer the best to the jobs that rank so."""
    if gate.leniency is None or gate.leniency == gate.strict:
        return objective, violation
    objective, violation = gate.leniency.apply(objective, violation)
    cost = to_cost(objective, violation)
    gate.offer(x, int(cost.argmin()), float(cost.min()), gate.leniency)
    return objective, violation
