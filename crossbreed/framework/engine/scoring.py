"""Evaluates candidates one after another inside a loop, and keeps notes for the gate's books."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats
from crossbreed.compiling.kernels import copy_into, kernel
from crossbreed.compiling.pointers import ask, evaluate
from crossbreed.framework.engine.record import Improvement, Incumbent
from crossbreed.framework.model.comparison import cost_of
from crossbreed.framework.model.structure import FORBIDDEN

if TYPE_CHECKING:
    from crossbreed.framework.engine.gate import Gate

# The entries of a scorer's tally.
_COUNT, _LOGGED, _TO_BEAT, _OBJECTIVE, _VIOLATION = range(5)
_RARELY = 2**40


@kernel
def score(x: Array, scorer: Any) -> float:
    """Evaluate one candidate, and return its cost. One that is the best so far is logged."""
    objective, excess, structured, sign, penalty, tally, log, best = scorer
    value = evaluate(objective, x, 0)
    signed: float = sign * value
    cost = signed
    violation = 0.0
    if excess:
        violation = evaluate(excess, x, 0)
        violation = 0.0 if violation <= 0 else violation
    if structured and not math.isfinite(value):
        violation += evaluate(objective, x, FORBIDDEN)
    if excess or violation or cost != cost:
        cost = cost_of(signed, violation)
    tally[_COUNT] += 1
    tally[_OBJECTIVE], tally[_VIOLATION] = signed, violation
    if cost < tally[_TO_BEAT]:
        line = int(tally[_LOGGED])
        log[line, 0], log[line, 1], log[line, 2], log[line, 3] = (
            tally[_COUNT],
            value,
            violation,
            cost,
        )
        copy_into(best, x)
        tally[_LOGGED], tally[_TO_BEAT] = line + 1, cost
    if penalty:
        cost = signed + penalty * violation
        return cost if cost == cost else math.inf
    return cost


@kernel
def score_rows(x: Array, scorer: Any, found: Floats, enough: float, watch: Any) -> None:
    """Evaluate a batch, until the time is up or a cost is good enough."""
    tally, next_look = scorer[5], 1
    for row in range(len(x)):
        cost = score(x[row], scorer)
        found[0, row], found[1, row] = tally[_OBJECTIVE], tally[_VIOLATION]
        if cost <= enough:
            break
        if row + 1 == next_look:
            next_look += ask(watch)
            if row + 1 == next_look:
                break


@contextmanager
def scoring(gate: "Gate", most: int, compiled: bool) -> Iterator[tuple[Any, ...]]:
    """The `scorer` for up to so many evaluations. They are booked, however the loop ends."""
    functions, encoding = gate.session.functions(gate.problem), gate.encoding
    tally: Any = [0.0, 0.0, _cost_to_beat(gate), 0.0, 0.0]
    tally = np.array(tally) if compiled else tally
    log, best = np.empty((most, 4)), np.empty(encoding.shape, encoding.dtype)
    excess = 0 if functions.excess is None else functions.excess.handle(compiled)
    rules = functions.structure is not None, gate.problem.sign, float(gate.penalty or 0)
    try:
        yield functions.value.handle(compiled), excess, *rules, tally, log, best
    finally:
        book(gate, int(tally[_COUNT]), log[: int(tally[_LOGGED])].tolist(), best)


def book(gate: "Gate", count: int, improvements: list[list[float]], best: Array) -> None:
    """Count a loop's evaluations, and enter the improvements among them.

    Each is its number within the loop, its value, its violation and its cost. Only the candidate
    of the last, `best`, is kept.
    """
    session, x = gate.session, best[None]
    spent, seconds = session.record.evaluations, session.seconds
    gate.spend(count)
    for number, value, violation, cost in improvements:
        if session.record.beaten_by(cost):
            at = Improvement(spent + int(number), seconds, value, violation, gate.component)
            session.enter(Incumbent(x, cost, at))
    if improvements:
        gate.offer(x, 0, improvements[-1][3], None)


def _cost_to_beat(gate: "Gate") -> float:
    """The cost under which a candidate is the best of the run, or of a job that it lies in."""
    best = gate.session.record.best
    cost = math.inf if best is None else best.cost
    around: Gate | None = gate
    while around is not None:
        if around.penalty is None and around.job.name:  # a mere view keeps no best for long
            cost = max(cost, around.job.cost)
        around = around.parent
    return cost


class Watch:
    """Tells a loop after how many more turns to look at the clock again: none if time is up.

    A loop that calls a user's Python looks at every turn. Others look about once a millisecond,
    which also lets Ctrl-C into machine code.
    """

    def __init__(self, deadline: float, compiled: bool, every_turn: bool) -> None:
        self.deadline, self.turns, self.last = deadline, 1, clock.now()
        self.function: Callable[[], int] = self._look
        if not compiled and deadline == math.inf:
            self.function = lambda: _RARELY
        elif not compiled and every_turn:
            self.function = lambda: clock.now() < deadline
        self.handle: Any = id(self.function) if compiled else self.function

    def _look(self) -> int:
        before, self.last = self.last, clock.now()
        self.turns = 4 * self.turns if self.last - before < 5e-4 else self.turns // 2 + 1
        return self.turns if self.last < self.deadline else 0
