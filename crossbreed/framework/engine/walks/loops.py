"""The inner loops of trajectory methods, written once and run as they are or compiled.

A loop gets each function of a neighbourhood as a *hook*: the pair of the function and its cache.
"""

import math
from typing import Any

from crossbreed.arrays import Array, Floats
from crossbreed.compiling.kernels import copy_into, kernel
from crossbreed.compiling.pointers import ask, call, generator
from crossbreed.framework.engine.scoring import score
from crossbreed.framework.model.comparison import is_value

ROUNDING = 1e-13
"""A change under this share of the cost may be rounding error."""


@kernel
def threshold_loop(
    hooks: Any, x: Array, best_x: Array, moves: Any, thresholds: Any, late: Any, setup: Any
) -> tuple[float, float, int, int, int, int, float]:
    """Make each move whose change of cost is under its threshold.

    Descent, threshold accepting and annealing differ only in their thresholds. Late acceptance
    adds `late`, a ring of past costs: a move that gets under the oldest of them is made too.

    Returns the cost, the lowest cost met (its candidate is left in `best_x`), and a `Tally`'s
    five numbers.
    """
    (draw, draw_cache), (price, price_cache), (apply, apply_cache) = hooks
    cost, best_cost, sign, in_full, stable, enough, oldest, rng, watch = setup
    tried = made = uphill = climbed = 0
    moved, next_look = 0.0, 1
    unsaved = False  # the best candidate is copied only when the walk is about to leave it
    for threshold in thresholds:
        move = moves[0 if draw else tried]
        if draw:
            call(draw, x, draw_cache, generator(rng), move)
        if in_full:
            there = call(price, x, price_cache, move)
            change = there - cost
        else:
            change = sign * call(price, x, price_cache, move)
            there = cost + change
        slot = (oldest + tried) % len(late) if len(late) else -1
        tried += 1
        worse = change > ROUNDING * abs(cost) and is_value(change)
        uphill += worse
        lost = cost == math.inf and threshold > 0  # roam, to find a value
        accepted = change < threshold or lost or (slot >= 0 and there <= late[slot])
        if accepted:
            if unsaved and change > 0:
                copy_into(best_x, x)
                unsaved = False
            call(apply, x, apply_cache, move)
            made, climbed, cost = made + 1, climbed + worse, there
            moved += abs(change) if is_value(change) else 0.0
            if cost < best_cost:
                best_cost, unsaved = cost, True
        if slot >= 0:
            late[slot] = cost
        if accepted and (cost <= enough or not (stable or draw)):
            break
        if tried == next_look:
            next_look += ask(watch)
            if tried == next_look:
                break
    if unsaved:
        copy_into(best_x, x)
    return cost, best_cost, tried, made, uphill, climbed, moved


@kernel
def delta_loop(delta: Any, x: Array, moves: Any, out: Floats) -> None:
    """Put the delta of each move in `out`."""
    for index in range(len(moves)):
        out[index] = call(delta[0], x, delta[1], moves[index])


@kernel
def score_neighbor(x: Array, cache: Any, move: Any) -> float:
    """The cost after a move, by a full evaluation of a copy."""
    trial, apply, scorer = cache
    copy_into(trial, x)
    call(apply[0], trial, apply[1], move)
    return score(trial, scorer)
