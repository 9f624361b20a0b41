"""Crossovers and a kick for permutations. For mutations see `RandomMoves`."""

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.framework.spaces.sequences.encoding import Sequences


def _random_segments(run: Run, count: int, n: int) -> Array:
    """A mask that is true on one stretch of each row."""
    ends = np.sort(run.rng.integers(n, size=(count, 2)), axis=1)
    return np.asarray((ends[:, :1] <= np.arange(n)) & (np.arange(n) <= ends[:, 1:]))


def _complete(better: Array, kept: Array, donor: Array) -> Array:
    """`better` where `kept`, and the other items in the order that `donor` has them."""
    taken = np.zeros_like(kept)
    np.put_along_axis(taken, better, kept, axis=1)
    child = better.copy()
    child[~kept] = donor[~np.take_along_axis(taken, donor, axis=1)]
    return child


@register
class OrderCrossover(Crossover):
    """A stretch of the better parent, and the other items in the other parent's order."""

    encodings = (Permutations,)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        return _complete(better, _random_segments(run, *better.shape), worse)


@register
class PartiallyMapped(Crossover):
    """A stretch of the better parent, swapped into the other parent. It keeps positions."""

    encodings = (Permutations,)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        child, where = worse.copy(), worse.argsort(axis=1)
        for row, position in np.argwhere(_random_segments(run, *better.shape)).tolist():
            item, displaced = better[row, position], child[row, position]
            other = where[row, item]
            child[row, position], child[row, other] = item, displaced
            where[row, item], where[row, displaced] = position, other
        return child


@register
class CycleCrossover(Crossover):
    """Every item keeps the position that it has in one parent, chosen cycle by cycle."""

    encodings = (Permutations,)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        count, n = better.shape
        onward = np.take_along_axis(better.argsort(axis=1), worse, axis=1)
        cycle = np.tile(np.arange(n), (count, 1))
        for _ in range(n.bit_length()):  # name each cycle after its lowest position, by doubling
            cycle = np.minimum(cycle, np.take_along_axis(cycle, onward, axis=1))
            onward = np.take_along_axis(onward, onward, axis=1)
        coins = np.take_along_axis(run.rng.random((count, n)), cycle, axis=1)
        return np.where(coins < 0.5, better, worse)


@register
class DoubleBridge(Mutation):
    """Exchange two adjacent stretches: a kick that a few reversals do not undo."""

    encodings = (Permutations, Sequences)

    def mutate(self, run: Run, x: Array) -> Array:
        x = x.copy()
        for row in x:
            a, b, c = np.sort(run.rng.choice(len(row) + 1, 3, replace=len(row) < 2))
            row[a:c] = np.concatenate([row[b:c], row[a:b]])
        return x
