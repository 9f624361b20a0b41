"""The crossover for subsets. For mutations see `RandomMoves`."""

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.roles import Crossover
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.subsets.encoding import Subsets


@register
class UnionCrossover(Crossover):
    """What the parents share, filled up at random from what only one of them has."""

    encodings = (Subsets,)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        pool = np.sort(np.concatenate([better, worse], axis=1), axis=1)
        turn = run.rng.random(pool.shape)
        shared = pool[:, 1:] == pool[:, :-1]
        turn[:, :-1][shared], turn[:, 1:][shared] = -1, 2  # one copy goes first, the other last
        return np.take_along_axis(pool, turn.argsort(axis=1)[:, : better.shape[1]], axis=1)
