"""Operators that treat a candidate as a row of independent genes."""

from typing import cast

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.encodings.integers import Integers
from crossbreed.framework.encodings.objects import Objects
from crossbreed.framework.encodings.on_manifold import OnManifold
from crossbreed.framework.encodings.reals import Reals
from crossbreed.framework.operators.roles import Crossover, Mutation
from crossbreed.framework.registry import register
from crossbreed.framework.run import Run
from crossbreed.framework.settings import Chance, Count, Share


@register
class UniformCrossover(Crossover):
    """Each gene comes from the better parent with chance `bias`, else from the other."""

    bias: Chance = 0.5

    encodings = (OnManifold, Integers, Objects)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        return run.encoding.repair(self.mix(run, better, worse))

    def mix(self, run: Run, better: Array, worse: Array) -> Array:
        """Mix two batches along their second axis."""
        draws = run.rng.random(better.shape[:2] + (1,) * (better.ndim - 2))
        return np.where(draws < self.bias, better, worse)


@register
class PointCrossover(Crossover):
    """The child switches from one parent to the other at each of `points` random cuts."""

    points: Count = 1

    encodings = (Reals, Integers)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        count, genes = better.shape
        cuts = run.rng.integers(1, max(genes, 2), (count, self.points, 1))
        return np.where((np.arange(genes) >= cuts).sum(axis=1) % 2, worse, better)


def chosen_genes(run: Run, shape: tuple[int, ...], rate: float | None) -> Array:
    """Each gene with chance `rate`, and at least one a row. With no rate, mostly just that one."""
    chosen = run.rng.random(shape, np.float32) < (0.5 / shape[1] if rate is None else rate)
    empty = np.flatnonzero(~chosen.reshape(len(chosen), -1).any(axis=1))
    chosen[empty, run.rng.integers(shape[1], size=len(empty))] = True
    return chosen


@register
class Resample(Mutation):
    """Each gene takes another value with chance `rate`: for bits, a flip. At least one does."""

    rate: Share | None = None

    encodings = (Integers,)

    def mutate(self, run: Run, x: Array) -> Array:
        space = cast("Integers", run.encoding)
        shifts = run.rng.integers(1, np.maximum(space.counts, 2), x.shape)
        others = space.lower + (x - space.lower + shifts) % space.counts
        return np.where(chosen_genes(run, x.shape, self.rate), others, x)


@register
class Creep(Mutation):
    """Each gene moves up or down with chance `rate`: often by one, at times by half its range."""

    rate: Share | None = None

    encodings = (Integers,)

    def mutate(self, run: Run, x: Array) -> Array:
        space = cast("Integers", run.encoding)
        steps = np.floor((space.counts / 2 + 1) ** run.rng.random(x.shape)).astype(np.int64)
        steps *= run.rng.choice([-1, 1], x.shape) * chosen_genes(run, x.shape, self.rate)
        outside = (x + steps < space.lower) | (x + steps > space.upper)
        return space.repair(x + np.where(outside, -steps, steps))
