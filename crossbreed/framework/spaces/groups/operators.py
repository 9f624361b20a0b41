"""Crossovers for groups. For mutations see `RandomMoves`."""

from typing import cast

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.roles import Crossover
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.groups.encoding import Groups


@register
class GroupCrossover(Crossover):
    """Some whole groups of the better parent; the other items stay grouped as in the other parent.

    See Falkenauer, "A hybrid grouping genetic algorithm for bin packing". If that makes too many
    groups, the smallest of the other parent's are shared out among the rest.
    """

    encodings = (Groups,)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        space, children = cast("Groups", run.encoding), better.copy()
        n, most = space.items, space.most
        for child, other in zip(children, worse, strict=True):
            kept = (run.rng.random(most + space.optional) < 0.5)[child[:n]]
            labels = np.where(kept, child[:n], other[:n] + (0 if space.numbered else most))
            ranks = np.where(kept, space.ranks(child) - n, space.ranks(other))
            placed = np.where(kept, child[:n], other[:n]) != space.outside
            if not space.numbered:
                names, own, sizes = np.unique(
                    labels[placed], return_inverse=True, return_counts=True
                )
                own = np.lexsort((-sizes, names >= most)).argsort()[own]
                labels[placed] = np.where(own < most, own, run.rng.integers(most, size=len(own)))
            child[:] = space.row(np.where(placed, labels, space.outside), ranks)
        return children
