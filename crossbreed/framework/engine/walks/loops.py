"""The inner loops of trajectory methods, written once and run as they are or compiled."""

import math
from typing import Any

from crossbreed.arrays import Floats
from crossbreed.compiling.kernels import kernel
from crossbreed.compiling.pointers import call
from crossbreed.framework.engine.pricing.scores import OBJECTIVE, Scorer, must_end
from crossbreed.framework.engine.pricing.ways import BY_DELTA, IN_FULL, make
from crossbreed.framework.model.comparison import LAST_FEASIBLE, ROUNDING, TIED, violation_in


@kernel
def threshold_loop(
    scorer: Scorer, moves: Any, thresholds: Any, past: Any, oldest: int, level: float, once: bool
) -> tuple[int, int, int, int, float]:
    """Make each move whose change of cost is under its threshold, or only the first if `once`.

    Descent, threshold accepting and annealing differ only in their thresholds. A move to a cost of
    at most `level` is made too. For late acceptance, that is the oldest of a ring of `past` costs.

    Returns the five numbers of a `Tally`.
    """
    books, draw, propose, sign = scorer.books, scorer.draw, scorer.propose, scorer.sign
    cost, late, counts = scorer.cost, len(past), scorer.way == BY_DELTA
    tried = made = uphill = climbed = 0
    moved, noise = 0.0, _noise(cost)
    lenient = late > 0 or level > -math.inf or cost > LAST_FEASIBLE
    screens = scorer.weighted and not (lenient or scorer.several)
    for move, threshold in zip(moves, thresholds):  # noqa: B905
        if draw:
            call(draw, move)
        if screens:
            scorer.bar = max(threshold, 0.0)
        change = sign * call(propose, move)
        tried += 1
        if noise < change < LAST_FEASIBLE:
            uphill += 1
        if lenient:
            slot = (oldest + tried - 1) % max(late, 1)
            if cost + change <= (past[slot] if late else level):
                threshold = math.inf
            elif cost == math.inf and threshold > 0:  # with no value, it roams to find one
                change, threshold = -math.inf, math.inf
            elif cost > LAST_FEASIBLE and scorer.breaks_ties:
                change, threshold = _while_infeasible(scorer, change, threshold)
            if late:
                past[slot] = cost
        if change < threshold:
            books.count = tried if counts else books.count
            make(scorer, move, change)
            made, climbed, cost = made + 1, climbed + (noise < change < LAST_FEASIBLE), scorer.cost
            moved += abs(change) if abs(change) < LAST_FEASIBLE else 0.0
            noise, lenient = _noise(cost), lenient or cost > LAST_FEASIBLE
            if late:
                past[(oldest + tried - 1) % late] = cost
            if once:
                books.over, books.next_look = True, 0
        if tried >= books.next_look and must_end(books, tried):
            break
    books.count = tried if counts else books.count
    return tried, made, uphill, climbed, moved


@kernel
def _while_infeasible(scorer: Scorer, change: float, threshold: float) -> tuple[float, float]:
    """What an infeasible walker makes of a move's change of cost, and of its threshold."""
    if abs(change) < TIED * scorer.cost:
        rest = scorer.tried[OBJECTIVE] - scorer.now[OBJECTIVE]
        return rest if scorer.polishes else 0.0, threshold
    climbs = threshold > scorer.climb * max(violation_in(change), 1.0)
    return change, math.inf if climbs else threshold


@kernel
def _noise(cost: float) -> float:
    return ROUNDING * abs(cost) if cost < LAST_FEASIBLE else 0.0


@kernel
def price_all(scorer: Scorer, moves: Any, count: int, changes: Floats, ranked: Floats) -> int:
    """Write the change of cost of each of `count` moves, and how the run ranks where it leads.

    Returns how many were priced before the time was up.
    """
    books, propose, sign, counts = scorer.books, scorer.propose, scorer.sign, scorer.way == BY_DELTA
    # Under deltas, a move from a feasible candidate to an infeasible one counts as forbidden.
    most = LAST_FEASIBLE if scorer.way < IN_FULL and scorer.cost < LAST_FEASIBLE else math.inf
    for index in range(count):
        change = sign * call(propose, moves[index])
        changes[index] = change if change <= most else math.inf
        ranked[index] = math.inf if counts else scorer.ranked
        books.count += counts
        if books.count >= books.next_look and must_end(books, books.count):
            return index + 1
    return count
