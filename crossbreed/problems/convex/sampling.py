"""Random points of a convex body."""

import math

import numpy as np
from numpy.typing import ArrayLike

import crossbreed as cb
from crossbreed.arrays import Floats
from crossbreed.problems.convex.bodies import Body, finite_array
from crossbreed.problems.convex.frames import best_walk, mixed, prepared
from crossbreed.problems.convex.spectrahedron import Spectrahedron
from crossbreed.problems.convex.verdicts import Judge, badly_scaled
from crossbreed.problems.convex.walks import RandomWalk


def sample_body(
    body: Body,
    count: int,
    walk: RandomWalk | None = None,
    *,
    cost: ArrayLike | None = None,
    rounds: int = 30,
    seed: int | None = None,
) -> Floats:
    """`count` points of a bounded body, one a row, each the end of its own walk.

    They are about uniform or, with a `cost`, have a density proportional to ``exp(-cost @ x)``.
    More `rounds` of the walk bring them nearer to that.
    """
    if count < 1 or rounds < 1:
        raise cb.SettingError(f"count and rounds must be at least 1, not {count} and {rounds}")
    slope = np.zeros(body.dimension) if cost is None else finite_array(cost, "cost", 1)
    if len(slope) != body.dimension:
        raise cb.InputError(f"cost has {len(slope)} entries for {body.dimension} variables")
    inner, frame = prepared(body, None)
    heat, rng = 1.0 if slope.any() else math.inf, np.random.default_rng(seed)
    points = mixed(inner, slope @ frame.basis, heat, walk or best_walk(inner), count, rounds, rng)
    points = frame.outer(points)
    if isinstance(body, Spectrahedron) and not Judge(body)(points).all():
        raise badly_scaled("the points seem to be in the body")
    return points
