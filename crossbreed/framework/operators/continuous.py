"""Operators for real vectors and manifolds."""

from typing import cast

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.encodings.on_manifold import OnManifold
from crossbreed.framework.encodings.reals import Reals
from crossbreed.framework.operators.genes import chosen_genes
from crossbreed.framework.operators.roles import Crossover, Mutation
from crossbreed.framework.registry import register
from crossbreed.framework.run import Run
from crossbreed.framework.settings import Chance, NonNegative, Positive, Share


@register
class Blend(Crossover):
    """A point between the parents: the better one has weight `bias`, give or take `spread`."""

    bias: Chance = 0.5
    spread: NonNegative = 0.0

    encodings = (OnManifold,)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        weight = self.bias + self.spread * run.rng.uniform(-1, 1, len(better))
        weights = np.stack([weight, 1 - weight], axis=1)
        return cast("OnManifold", run.encoding).combine(np.stack([better, worse], axis=1), weights)


@register
class SimulatedBinary(Crossover):
    """Each gene lands near that of one parent; nearer for a larger `eta`.

    See Deb and Agrawal, "Simulated binary crossover for continuous search space".
    """

    eta: NonNegative = 10.0

    encodings = (Reals,)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        draws = run.rng.uniform(-1, 1, better.shape)  # the sign picks the parent
        twice = 2 * np.minimum(abs(draws), 1 - 1e-16)
        spread = np.where(twice <= 1, twice, 1 / (2 - twice)) ** (1 / (self.eta + 1))
        child = (better + worse + np.copysign(spread, draws) * (better - worse)) / 2
        return run.encoding.repair(child)


@register
class Gaussian(Mutation):
    """A normal step, in each coordinate with chance `rate`.

    Its deviation is `scale` times the size of the space, less a random number of `decades`, so
    that one operator both explores and refines.
    """

    scale: Positive = 0.2
    decades: NonNegative = 4.0
    rate: Share = 1.0

    encodings = (OnManifold,)

    def mutate(self, run: Run, x: Array) -> Array:
        space = cast("OnManifold", run.encoding)
        steps = space.manifold.random_tangents(x, run.rng) * (self.scale * space.scale)
        steps *= 0.1 ** (self.decades * run.rng.random((len(x),) + (1,) * (steps.ndim - 1)))
        if self.rate < 1:
            steps *= chosen_genes(run, steps.shape, self.rate)
        return space.move(x, steps)
