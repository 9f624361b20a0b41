"""Operators for real vectors and manifolds."""

from typing import cast

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Chance, NonNegative, Positive, Share
from crossbreed.framework.spaces.continuous.on_manifold import OnManifold
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.shared.genes import chosen_genes


@register
class Blend(Crossover):
    """A point between the parents: the better one has weight `bias`, give or take `spread`."""

    bias: Chance = 0.5
    """The weight of the better parent."""
    spread: NonNegative = 0.0
    """By how much that weight varies at random. Beyond 0.5, children may lie outside their
    parents."""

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
    """More keeps the children nearer to their parents."""
    rate: Share = 1.0
    """The share of the genes that are crossed. The others are the better parent's."""

    encodings = (Reals,)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        # The spread's logarithm has a Laplace distribution; a second sign picks the parent.
        signs = run.rng.integers(-128, 128, (2, *better.shape), np.int8)
        depth = run.rng.standard_exponential(better.shape, np.float32) / np.float32(self.eta + 1)
        spread = np.copysign(np.exp(np.copysign(depth, signs[0])), signs[1])
        space, weight = cast("Reals", run.encoding), 0.5 + 0.5 * spread
        if space.log is None:
            x = space.repair(worse + weight * (better - worse))
        else:
            apart = space.scale * (space.to_unit(better) - space.to_unit(worse))
            x = space.move(worse, weight * apart)
        return x if self.rate == 1 else np.where(chosen_genes(run, x.shape, self.rate), x, better)


@register
class Gaussian(Mutation):
    """A normal step, in each coordinate with chance `rate`.

    Its deviation is `scale` times the size of the space, less a random number of `decades`, so
    that one operator both explores and refines.
    """

    scale: Positive = 0.2
    """The deviation of the longest steps, as a share of the space."""
    decades: NonNegative = 4.0
    """Over how many powers of ten the lengths of the steps spread. With 0 it is one length."""
    rate: Share = 1.0
    """The chance that a coordinate moves."""

    encodings = (OnManifold,)

    def mutate(self, run: Run, x: Array) -> Array:
        space = cast("OnManifold", run.encoding)
        sizes = self.scale * 0.1 ** (self.decades * run.rng.random(len(x)))
        if self.rate < 1 and isinstance(space, Reals):  # only the steps that are taken are drawn
            places = np.flatnonzero(chosen_genes(run, x.shape, self.rate))
            steps = np.zeros(x.shape)
            steps.flat[places] = sizes[places // x.shape[1]] * run.rng.standard_normal(len(places))
        else:
            steps = (sizes * space.manifold.random_tangents(x, run.rng).T).T
            if self.rate < 1:
                steps *= chosen_genes(run, steps.shape, self.rate)
        return space.move(x, steps * space.scale)


@register
class Differential(Crossover):
    """Differential evolution's step as a crossover: the better parent, plus a difference.

    That is `weight` times the difference between the worse parent and that of another pair. Each
    gene takes it with chance `rate`.
    """

    weight: Positive = 0.5
    """The factor on the difference. More gives longer steps."""
    rate: Share = 0.9
    """The chance that a variable takes the step."""

    encodings = (OnManifold,)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        space, other = cast("OnManifold", run.encoding), np.roll(worse, 1, axis=0)
        if isinstance(space, Reals) and space.log is not None:
            steps = space.scale * (space.to_unit(worse) - space.to_unit(other))
        else:
            steps = space.manifold.log(better, worse) - space.manifold.log(better, other)
        return space.move(better, self.weight * steps * chosen_genes(run, steps.shape, self.rate))
