"""Crossovers that treat a candidate as a row of independent genes."""

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.roles import Crossover
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Chance, Count
from crossbreed.framework.spaces.continuous.on_manifold import OnManifold
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.objects.encoding import Objects


@register
class UniformCrossover(Crossover):
    """Each gene comes from the better parent with chance `bias`, else from the other."""

    bias: Chance = 0.5
    """The chance that a gene comes from the better parent."""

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
    """How many cuts there are."""

    encodings = (Reals, Integers)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        count, genes = better.shape
        cuts = run.rng.integers(1, max(genes, 2), (count, self.points, 1))
        return np.where((np.arange(genes) >= cuts).sum(axis=1) % 2, worse, better)
