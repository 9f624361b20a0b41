"""Evaluates candidates one after another inside a loop, and keeps notes for the gate's books."""

import copy
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats
from crossbreed.compiling.closures import Closure
from crossbreed.compiling.kernels import copy_into, kernel
from crossbreed.compiling.pointers import ask, evaluate
from crossbreed.framework.engine.record import Improvement, Incumbent
from crossbreed.framework.engine.tap import Tap
from crossbreed.framework.model.comparison import Leniency, cost_of, lenient_cost
from crossbreed.framework.model.constraints import weigh
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.measure import Measured
from crossbreed.framework.model.structure import FORBIDDEN

if TYPE_CHECKING:
    from crossbreed.framework.engine.gate import Gate

# The entries of a scorer's tally.
_COUNT, _LOGGED, _TO_BEAT, _OBJECTIVE, _VIOLATION = range(5)
_RARELY = 2**40
_NO_MISSES = np.empty((0, 2))


@kernel
def score(x: Array, scorer: Any) -> float:
    """Evaluate one candidate, and return its cost. One that is the best so far is logged."""
    objective, (excess, latest, units, misses), structured, sign, leniency, tally, log, best = (
        scorer
    )
    value = evaluate(objective, x, 0)
    signed: float = sign * value
    cost = signed
    missed = violation = 0.0  # in the user's units, and in the run's
    if excess:
        missed = evaluate(excess, x, 0)
        missed, violation = (0.0, 0.0) if missed <= 0 else (missed, weigh(latest, units))
        if len(misses):
            misses[int(tally[_COUNT]), 0], misses[int(tally[_COUNT]), 1] = missed, violation
    if structured and not math.isfinite(value):
        forbidden = evaluate(objective, x, FORBIDDEN)
        missed, violation = missed + forbidden, violation + forbidden
    if excess or violation or cost != cost:
        cost = cost_of(signed, violation)
    tally[_COUNT] += 1
    tally[_OBJECTIVE], tally[_VIOLATION] = signed, violation
    if cost < tally[_TO_BEAT]:
        line = int(tally[_LOGGED])
        log[line, 0], log[line, 1], log[line, 2], log[line, 3] = tally[_COUNT], value, missed, cost
        copy_into(best, x)
        tally[_LOGGED], tally[_TO_BEAT] = line + 1, cost
    return lenient_cost(signed, violation, leniency[0], leniency[1]) if violation else cost


@kernel
def score_rows(x: Array, scorer: Any, found: Floats, enough: float, watch: Any) -> None:
    """Evaluate a batch, until the time is up or a feasible candidate is good enough."""
    tally, next_look = scorer[5], 1
    for row in range(len(x)):
        score(x[row], scorer)
        found[0, row], found[1, row] = tally[_OBJECTIVE], tally[_VIOLATION]
        if tally[_OBJECTIVE] <= enough and tally[_VIOLATION] <= 0:
            break
        if row + 1 == next_look:
            next_look += ask(watch)
            if row + 1 == next_look:
                break


@contextmanager
def scoring(
    gate: "Gate", most: int, compiled: bool, tap: Tap | None = None
) -> Iterator[tuple[Any, ...]]:
    """The `scorer` for up to so many evaluations. They are booked, however the loop ends."""
    session, problem, encoding = gate.session, gate.problem, gate.problem.encoding
    functions = session.functions(problem)
    if session.evaluator.careful:
        functions = _through_evaluator(functions, partial(session.evaluator.one, problem))
    tally: Any = [0.0, 0.0, _cost_to_beat(gate), 0.0, 0.0]
    tally = np.array(tally) if compiled else tally
    log, best = np.empty((most, 4)), np.empty(encoding.shape, encoding.dtype)
    excess = 0 if functions.excess is None else functions.excess.handle(compiled)
    value, misses = functions.value, _NO_MISSES
    if gate.goals is not None:
        tap = tap or Tap(gate, gate.goals, most, sparing=True)
        value, misses = tap.closure(functions, compiled), tap.misses
    limits: Any = excess, functions.latest, session.record.units, misses
    if compiled:
        latest = np.asarray(functions.latest).reshape(1, -1)
        limits = excess, latest, session.record.units.first(latest.size), misses
    leniency = tuple(map(float, (gate.leniency or Leniency())[:2]))
    rules = functions.structure is not None, problem.sign, leniency
    try:
        yield value.handle(compiled), limits, *rules, tally, log, best
    finally:
        book(gate, int(tally[_COUNT]), log[: int(tally[_LOGGED])].tolist(), best)
        if tap is not None:
            tap.book(int(tally[_COUNT]))


def _through_evaluator(functions: Functions, measure: Callable[[Array], Measured]) -> Functions:
    """A copy whose objective measures a candidate whole. Its constraints tell what that found."""
    functions, last, values = copy.copy(functions), list[Any]([None]), list[Any]([None])

    def value(x: Array, k: int) -> float:
        if k == FORBIDDEN:
            return 0.0 if last[0].forbidden is None else float(last[0].forbidden[0])
        last[0] = measure(x)
        values[0] = last[0].values[0].tolist()
        return values[0] if functions.objectives == 1 else 0.0

    functions.value, functions.values = Closure(value), values
    if functions.excess is not None:
        functions.set_constraints(lambda x: last[0].constraints[0])
    return functions


def book(gate: "Gate", count: int, improvements: list[list[float]], best: Array) -> None:
    """Count a loop's evaluations, and enter the improvements among them.

    Each is its number within the loop, its value, its violation and its cost. Only the candidate
    of the last, `best`, is kept.
    """
    session, x = gate.session, best[None]
    spent, seconds = session.record.evaluations, session.seconds
    gate.spend(count)
    for number, value, violation, cost in improvements if gate.goals is None else ():
        if session.record.beaten_by(cost):
            at = Improvement(spent + int(number), seconds, value, violation, gate.component)
            session.enter(Incumbent(x, cost, at))
    if improvements and not gate.pareto:
        gate.offer(x, 0, improvements[-1][3], gate.strict)


def _cost_to_beat(gate: "Gate") -> float:
    """The cost under which a candidate is the best of the run, or of a job that it lies in."""
    best = gate.session.record.best
    cost = -math.inf if gate.goals else math.inf if best is None else best.cost
    around: Gate | None = gate
    while around is not None:
        if around.leniency == gate.strict and around.job.name:  # a mere view keeps no best for long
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
