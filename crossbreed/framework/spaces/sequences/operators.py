"""Crossovers for sequences. For mutations see `RandomMoves` and `DoubleBridge`."""

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.roles import Crossover
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.framework.spaces.sequences.encoding import Sequences


@register
class ItemCrossover(Crossover):
    """Half of the items keep their places in the better parent; the rest follow the other's order.

    This is the job-based order crossover of Ono, Yamamura and Kobayashi.
    """

    encodings = (Sequences, Permutations)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        stays = run.rng.random((len(better), int(better.max(initial=0)) + 1)) < 0.5
        child = better.copy()
        child[~np.take_along_axis(stays, better, 1)] = worse[~np.take_along_axis(stays, worse, 1)]
        return child


@register
class PrecedenceCrossover(Crossover):
    """The beginning of the better parent, then what is missing in the other parent's order.

    Whatever comes before something else in both parents does so in the child.
    """

    encodings = (Sequences, Permutations)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        count, n = better.shape
        head = np.arange(n) < run.rng.integers(1, max(n, 2), (count, 1))
        # Sorting pairs the k-th appearance of an item in one parent with its k-th in the other.
        ours, theirs = (each.argsort(axis=1, kind="stable") for each in (better, worse))
        used = np.empty_like(head)
        np.put_along_axis(used, theirs, np.take_along_axis(head, ours, axis=1), axis=1)
        child = better.copy()
        child[~head] = worse[~used]
        return child
