"""The one place where candidates enter a run's books, as if evaluated in their order."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.engine.front import Evaluated, offer_to_archive
from crossbreed.framework.engine.record import Improvement, Incumbent
from crossbreed.framework.model import dominance
from crossbreed.framework.model.access import breaks_ties
from crossbreed.framework.model.comparison import (
    ROUNDING,
    are_usable,
    is_value,
    to_cost,
    with_ties_broken,
    without_failures,
)
from crossbreed.framework.model.measure import Measured, joined, measure
from crossbreed.framework.model.population import Population, evaluated

if TYPE_CHECKING:
    from crossbreed.framework.engine.gate import Gate

Ranked: TypeAlias = tuple[Floats, Floats | None]
"""Objectives and violations, as a `Population` holds them."""


class Step(NamedTuple):
    """The evaluation and the time at which a candidate was the best so far, and what it had."""

    evaluations: int
    seconds: float
    value: float
    violation: float
    cost: float


class Crediting:
    """``with Crediting(gate, operators)``: they share the credit for what is evaluated meanwhile.

    Each name comes with None or, if it made only some candidates of a batch, with a mask of those.
    """

    def __init__(self, gate: "Gate", operators: dict[str, Array | None]) -> None:
        self.gate, self.operators, self.first = gate, operators, 0
        self._outer: list[Crediting | None] = []

    def __enter__(self) -> None:
        self._outer.append(self.gate._credit)
        self.gate._credit, self.first = self, self.gate.session.record.evaluations

    def __exit__(self, *error: object) -> None:
        self.gate._credit = self._outer.pop()

    def makers_of(self, evaluation: int) -> tuple[str, ...]:
        row, named = slice(evaluation - self.first - 1, evaluation - self.first), self.operators
        return tuple(name for name, rows in named.items() if rows is None or rows[row].any())


def book(gate: "Gate", x: Array, steps: list[Step], cost: float) -> None:
    """Enter the steps by which a candidate (a batch of one) came to have this cost."""
    credit, incumbents = gate._credit, []
    if steps:
        gate._demand_inside(x)
    for step in steps:
        at = Improvement(step.evaluations, step.seconds, step.value, step.violation, gate.component)
        makers = credit.makers_of(step.evaluations) if credit else ()
        incumbents.append(Incumbent(x, step.cost, at, operators=makers))
    gate.session.enter_in_turn(incumbents)
    if not gate.pareto:
        gate.offer(x, 0, cost, gate.strict)


def confirm(gate: "Gate", row: Array, trail: list[Step], counts: bool) -> float | None:
    """Evaluate what deltas have led to, and return its cost; or None, if the budget forbids it.

    The `trail` of sums of deltas is booked too, if it proves right.
    """
    if counts and any(job.evaluations >= job.limits.evaluations for job, _ in gate._around):
        return None
    problem, evaluator, row = gate.problem, gate.session.evaluator, np.asarray(row)
    found = evaluator.one(problem, row) if evaluator.careful else measure(problem, row[None])
    return float(to_cost(*admit(gate, found, counts, trail))[0])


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


def objectives_of(gate: "Gate", found: Measured) -> Ranked:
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


def admit(gate: "Gate", found: Measured, counts: bool = True, trail: Sequence[Step] = ()) -> Ranked:
    """Count evaluations, and enter the improvements among them: of one call, only the best."""
    record = gate.session.record
    spent = record.evaluations
    gate.spend(len(found.x) * counts)
    objective, violation = _signed(gate, found)
    if gate.goals is not None:
        return _admit_several(gate, found, objective, violation)
    strict = violation
    if violation is not None and breaks_ties(gate.problem):
        rest = found.values if found.rest is None else found.rest
        rest = np.where(np.isfinite(found.values), found.values, rest)
        strict = with_ties_broken(gate.problem.sign * np.nan_to_num(rest), violation)
    cost, steps = to_cost(objective, strict), []
    best = int(cost.argmin())
    if cost[best] == math.inf:
        best = int(np.isnan(found.values).argmin())  # even an infinite value beats NaN
    if record.beaten_by(cost[best]):
        now, later = gate.session.seconds, np.zeros(len(cost))
        if found.seconds is not None and not gate.session.evaluator.dispatcher:
            later = found.seconds.sum() - found.seconds.cumsum()  # the calls that came after each
        for row in [best] if gate.problem.vectorized else range(best + 1):
            if record.beaten_by(cost[row]) and not math.isnan(value := float(found.values[row])):
                missed = 0.0 if found.violation is None else float(found.violation[row])
                when = spent + (row + 1) * counts, now - float(later[row])
                steps.append(Step(*when, value, missed, float(cost[row])))
    if steps and trail and _agree(trail, last := steps[-1]):
        steps = [each for each in trail[:-1] if each.cost > last.cost]
        steps.append(last._replace(evaluations=trail[-1].evaluations, seconds=trail[-1].seconds))
    book(gate, found.x[best : best + 1].copy(), steps, float(cost[best]))
    return as_ranked(gate, found.x, objective, violation if gate.ranking else strict)


def _agree(trail: Sequence[Step], true: Step) -> bool:
    """Whether the sums are right but for rounding, which grows with the largest of them."""
    sizes = (abs(each.cost) for each in trail if is_value(each.cost) == is_value(true.cost))
    return abs(trail[-1].cost - true.cost) <= 1e-9 * max(sizes, default=0.0)


def _admit_several(
    gate: "Gate", found: Measured, objective: Floats, violation: Floats | None
) -> Ranked:
    seen, spent = evaluated(found.x.copy(), objective, violation), gate.session.record.evaluations
    offer_to_archive(gate, Evaluated(seen, found.violation, gate.component, spent))
    if gate.slice is None:
        return objective.copy(), violation
    cost = to_cost(objective := gate.slice.of(objective), violation)
    book(gate, found.x[[cost.argmin()]], [], float(cost.min()))
    return as_ranked(gate, found.x, objective, violation)


def confirm_for_front(gate: "Gate", found: Population, counts: bool) -> None:
    """Evaluate those candidates that, going by sums of deltas, would join the archive."""
    archive = gate.session.record.front
    assert archive is not None
    rows = np.flatnonzero(are_usable(found.objective, found.violation))
    points = found.objective[rows]
    rows = rows[~dominance.covered(points + ROUNDING * abs(points), archive.objective)]
    if len(rows := rows[dominance.nondominated(found.objective[rows])] if len(rows) else rows):
        if counts:
            gate.assess(found.x[rows])
        else:
            admit(gate, measure(gate.problem, found.x[rows]), counts=False)


def as_ranked(gate: "Gate", x: Array, objective: Floats, violation: Floats | None) -> Ranked:
    """Rank as the gate does, and offer the best to the jobs that rank so."""
    if gate.ranking is None or gate.ranking == gate.strict:
        return objective, violation
    if gate.charges is not None:
        objective = gate.charges.added_to(objective, x)
    objective, violation = gate.ranking.apply(objective, violation)
    cost = to_cost(objective, violation)
    gate.offer(x, int(cost.argmin()), float(cost.min()), gate.ranking)
    return objective, violation
