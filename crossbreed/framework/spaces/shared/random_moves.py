"""Any neighbourhood as a mutation."""

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walk import Walk
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.roles import Mutation
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count


@register
class RandomMoves(Mutation):
    """Make `count` random moves of a neighbourhood: by default, the encoding's first."""

    count: Count = 1
    neighborhood: Neighborhood | None = None

    def mutate(self, run: Run, x: Array) -> Array:
        walk, x = Walk(run, self.neighborhood or run.encoding.neighborhoods()[0]), x.copy()
        for row in x:
            walker = walk.walker(row, np.inf)
            for _ in range(self.count):
                for move in walk.neighborhood.sample(run, walker, 1):
                    walk.apply(walker, move)
            row[:] = walker.x
        return x
