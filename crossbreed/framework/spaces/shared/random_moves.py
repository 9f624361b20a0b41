"""Any neighbourhood as a mutation."""

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.roles import Mutation
from crossbreed.framework.parts.part import holds
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count


@register
class RandomMoves(Mutation):
    """Make `count` random moves of a neighbourhood: by default, the encoding's first."""

    count: Count = 1
    """How many moves are made."""
    neighborhood: Neighborhood | None = None
    """Where the moves come from. By default, the encoding's first neighbourhood."""

    def mutate(self, run: Run, x: Array) -> Array:
        space = run.encoding
        near = self.neighborhood or run.session.derived(space, "moves", space.neighborhoods)[0]
        walk, x = Walk(run, near), x.copy()
        if holds(near, "blind", "sample", "prepare") and not walk.mover.mend and len(x):
            walker = walk.walker(x[0], np.inf)
            apply, _, cache = walk.mover.hook("apply", walker)
            for index, move in enumerate(near.sample(run, walker, len(x) * self.count)):
                apply(x[index // self.count], cache, move)
            return x
        for row in x:
            walker = walk.walker(row, np.inf)
            for _ in range(self.count):
                for move in near.sample(run, walker, 1):
                    walk.apply(walker, move)
            row[:] = walker.x
        return x
