"""Tabu search as machine code. It makes exactly the moves that `Tabu` makes in Python."""

import math
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.compiling.kernels import copy_into, kernel, machine_code
from crossbreed.compiling.pointers import ask, call, call_for_count, generator
from crossbreed.framework.engine.scoring import Watch, scoring
from crossbreed.framework.engine.walks.loops import ROUNDING
from crossbreed.framework.engine.walks.mover import NO_HOOK
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.model.comparison import is_value
from crossbreed.framework.model.neighborhood import Neighborhood, Walker, room_for

if TYPE_CHECKING:
    from crossbreed.framework.methods.trajectory.tabu import Tabu, TabuList

_MOST_LISTED = 4_000_000
_PHASES, _PHASE = (1.0, 0.5, 0.35, 0.5, 2.0, 0.7, 0.5, 0.35), 20


@kernel
def draw_tenure(usual: float, moves: int, sweeps: int, rng: Rng) -> int:
    """How long a ban lasts, when the walker has made `sweeps` moves for each decision.

    With no `usual` length, it grows with the number of `moves`. No one length suits all problems,
    so it is then shorter in some phases of the search, and longer in others.
    """
    if not usual:
        usual = 2 + min(math.sqrt(moves), moves / 4) * _PHASES[sweeps // _PHASE % len(_PHASES)]
    return max(int(usual * (0.5 + rng.random()) + 0.5), 1)


@kernel
def _choose(x: Array, attribute: Any, room: Any, count: int, until: Ints, rules: Any) -> int:
    """The best move that is not banned or, if all are, the best of all."""
    (moves, changes, marks, ties), (now, aspiring, tie) = room, rules
    lowest, tied = math.inf, 0
    for heed_bans in (True, False):
        for index in range(count):
            change = changes[index]
            if change > lowest or (heed_bans and change == math.inf):
                continue
            if heed_bans and not change < aspiring:
                call(attribute[0], x, attribute[1], moves[index], marks)
                if min(until[marks[0] % len(until)], until[marks[1] % len(until)]) >= now:
                    continue
            if change < lowest:
                lowest, tied = change, 0
            ties[tied] = index
            tied += 1
        if tied:
            break
    return int(ties[int(tie * tied)])


@kernel
def _tabu_loop(
    hooks: Any, x: Array, best_x: Array, until: Ints, room: Any, setup: Any
) -> tuple[float, float, int, int, int]:
    """Returns the cost, the best cost, the moves made so far, those weighed, and those listed last.

    It hands back to Python for whatever is special: too many moves for the room or the budget, an
    infeasible walker, and under deltas a new best, which has to be confirmed.
    """
    listing, draw, attribute, price, apply = hooks
    moves, changes, marks, _ = room
    cost, best_cost, sign, in_full, reprices, enough, settings, budget, handle, watch = setup
    (usual, aspiration, candidates, size), (now, goal, allowed) = settings, budget
    rng, spent, count, next_look = generator(handle), 0, 0, 1
    while spent < goal and is_value(cost):
        count = candidates if candidates else call_for_count(listing[0], x, listing[1], moves)
        if not count or count > len(moves) or spent + count > allowed:
            break
        for index in range(count if candidates else 0):
            call(draw[0], x, draw[1], rng, moves[index])
        for index in range(count):
            answer = call(price[0], x, price[1], moves[index])
            change = answer - cost if in_full else sign * answer
            changes[index] = change if change == change else math.inf
            spent += 1
            if spent == next_look:
                next_look += ask(watch)
            if spent == next_look or (in_full and answer <= enough):
                return cost, best_cost, now, spent, count

        tenure, now = draw_tenure(usual, count, now // size, rng), now + 1
        aspiring = best_cost - cost - ROUNDING * abs(cost) if aspiration else -math.inf
        best = _choose(x, attribute, room, count, until, (now, aspiring, rng.random()))
        call(attribute[0], x, attribute[1], moves[best], marks)
        until[marks[2] % len(until)] = until[marks[3] % len(until)] = now + tenure
        if changes[best] < math.inf:
            if reprices:  # derived deltas can make only the move that they priced last
                call(price[0], x, price[1], moves[best])
            call(apply[0], x, apply[1], moves[best])
            cost += changes[best]
            if cost < best_cost:
                best_cost = cost
                copy_into(best_x, x)
                if not in_full:
                    break
    return cost, best_cost, now, spent, count


def compiled_moves(tabu: "Tabu", walk: Walk, walker: Walker, bans: "TabuList", goal: int) -> bool:
    """Make moves until about `goal` are weighed, if machine code can. Says whether it did."""
    run, near, mover, in_full = walk.run, walk.neighborhood, walk.mover, not walk.mover.has_deltas
    if not can_compile(tabu, walk, walker):
        return False
    room = run.session.derived(
        mover, ("tabu", tabu.candidates), lambda: [_room(near, tabu.candidates or 1024)]
    )
    most = goal + len(room[0][0])
    allowed = int(min(most, run.remaining)) if in_full else run.allow(most)
    watch, before = Watch(run.deadline, True, False), walker.best_cost
    (moves, _, marks, _), enough = room[0], run.good_enough
    with ExitStack() as stack:
        if in_full:
            scorer = stack.enter_context(scoring(run, allowed, True))
            pricing = mover.scoring_hooks(walker, moves[0], True, scorer)
        else:
            pricing = mover.delta_hooks(walker, moves[0], True)
        hooks = (
            NO_HOOK if tabu.candidates else mover.link("listing", walker, True, moves),
            mover.link("draw", walker, True, run.rng, moves[0]) if tabu.candidates else NO_HOOK,
            mover.link("attribute", walker, True, moves[0], marks),
            *pricing,
        )
        setup = (
            *(walker.cost, walker.best_cost, run.problem.sign),
            *(in_full, mover.structure is not None, -math.inf if enough is None else enough),
            (float(tabu.tenure or 0), tabu.aspiration, tabu.candidates or 0, run.encoding.size),
            (bans.moves, goal, allowed),
            *(run.session.generator(True), watch.handle),
        )
        loop = machine_code(_tabu_loop)
        walker.cost, walker.best_cost, bans.moves, spent, listed = loop(
            hooks, walker.x, walker.best_x, bans.until, room[0], setup
        )
    if not in_full:
        run.spend(spent)
        if walker.best_cost < before:
            walk.confirm(walker)
    if len(moves) < listed <= _MOST_LISTED:
        room[0] = _room(near, 2 * listed)
    return bool(spent)


def can_compile(tabu: "Tabu", walk: Walk, walker: Walker) -> bool:
    source = "draw" if tabu.candidates else "listing"
    run, near, mover = walk.run, walk.neighborhood, walk.mover
    if tabu.remember != "attributes" or not (mover.has(source) and mover.has("attribute")):
        return False
    if tabu.candidates and type(near).sample is not Neighborhood.sample:
        return False  # Python would draw other moves
    if mover.has_deltas:
        priced = walk.uses_deltas(walker) and type(near).deltas is Neighborhood.deltas
    else:
        priced = mover.stateless and run.leniency == run.strict and not run.problem.repairs
    return priced and mover.compiles(not mover.has_deltas, source, "attribute")


def _room(near: Neighborhood, count: int) -> tuple[Array, Floats, Ints, Ints]:
    return room_for(near, count), np.zeros(count), np.zeros(4, np.int64), np.zeros(count, np.int64)
