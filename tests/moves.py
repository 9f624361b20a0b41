"""Ways to hold a neighbourhood's kernels, and derived deltas, against brute force."""

import math

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.model.neighborhood import room_for
from tests.probes import run_on


def drawn(around, count=1000):
    """Moves from the hook `draw`, which walks use in place of `sample`."""
    (run, walker), moves = around.place, room_for(around.neighborhood, count)
    draw, x, cache = around.walk.mover.hook("draw", walker)
    for move in moves:
        draw(x, cache, run.rng, move)
    return moves


def listing(around):
    """Moves from the hook `listing`, which compiled tabu search uses in place of `moves`."""
    walker = around.place[1]
    write, x, cache = around.walk.mover.hook("listing", walker)
    moves = room_for(around.neighborhood, write(x, cache, room_for(around.neighborhood, 0)))
    assert write(x, cache, moves) == len(moves)
    return moves


def reached(around, moves, form=lambda x: tuple(x.tolist())):
    """The candidates that the moves lead to, which must be valid, each in a hashable `form`."""
    encoding, x = around.place[0].encoding, around.after(moves)
    assert encoding.valid(x).all()
    return {form(encoding.decode(row)) for row in x}


def assert_deltas_hold(problem, neighborhood, value, start=None, rounds=12):
    """Along a walk, each delta is the change in `value`, which is not finite where forbidden.

    Moves are priced and dropped, made one by one, and made inside the threshold loop, in turn.
    Returns how many of those priced were forbidden.
    """
    run, space = run_on(problem), problem.encoding

    def cost(row):
        found = value(space.decode(row))
        return problem.sign * found if math.isfinite(found) else math.inf

    starts = space.sample(100, run.rng) if start is None else space.encode([start])
    x = next(row for row in starts if cost(row) < math.inf)
    walk, forbidden, visited = cb.Walk(run, neighborhood), 0, set()
    walker = walk.walker(x, cost(x))
    for _ in range(rounds):
        assert walk.uses_deltas(walker)
        moves = neighborhood.sample(run, walker, 6)
        changes = walk.changes(walker, moves)
        expected = [cost(row) - cost(walker.x) for row in walk.neighbors(walker, moves)]
        assert changes.tolist() == pytest.approx(expected, abs=1e-9)
        forbidden += np.isinf(changes).sum()
        for index in np.flatnonzero(np.isfinite(changes))[:1]:
            walk.take(walker, moves[index], changes[index])
        walk.wander(walker, run.rng.choice([0.0, 1e9], 8))
        assert space.valid(walker.x[None]).all()
        assert walker.cost == pytest.approx(cost(walker.x), abs=1e-9)
        assert walker.best_cost == pytest.approx(cost(walker.best_x), abs=1e-9)
        visited.add(walker.x.tobytes())
    assert len(visited) > 1
    return forbidden
