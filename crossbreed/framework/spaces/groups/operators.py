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
            kept = (run.rng.random(most) < 0.5)[child[:n]]
            labels = np.where(kept, child[:n], other[:n] + (0 if space.numbered else most))
            ranks = np.where(kept, space.ranks(child) - n, space.ranks(other))
            if not space.numbered:
                names, labels, sizes = np.unique(labels, return_inverse=True, return_counts=True)
                labels = np.lexsort((-sizes, names >= most)).argsort()[labels]
                labels = np.where(labels < most, labels, run.rng.integers(most, size=n))
            child[:] = space.row(labels, ranks)
        return children
