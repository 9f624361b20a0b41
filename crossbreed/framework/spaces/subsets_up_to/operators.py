"""The crossover for subsets whose size may change. For mutations see `RandomMoves`."""

from typing import cast

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.roles import Crossover
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.subsets_up_to.encoding import SubsetsUpTo


@register
class MemberCrossover(Crossover):
    """What the parents share, and members of only one, to a size between theirs."""

    encodings = (SubsetsUpTo,)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        space, children = cast("SubsetsUpTo", run.encoding), better.copy()
        for child, other in zip(children, worse, strict=True):
            ours, theirs = space.decode(child), space.decode(other)
            size = run.rng.integers(min(len(ours), len(theirs)), max(len(ours), len(theirs)) + 1)
            rest = run.rng.permutation(np.setxor1d(ours, theirs))
            child[:] = space.row(np.concatenate([np.intersect1d(ours, theirs), rest])[:size])
        return children
