"""Mutations for integers, bits and categories."""

from typing import cast

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.roles import Mutation
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Share
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.shared.genes import chosen_genes


@register
class Resample(Mutation):
    """Each gene takes another value with chance `rate`: for bits, a flip. At least one does."""

    rate: Share | None = None
    """The chance that a variable changes. By default, one over the number of variables."""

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
    """The chance that a variable changes. By default, one over the number of variables."""

    encodings = (Integers,)

    def mutate(self, run: Run, x: Array) -> Array:
        space = cast("Integers", run.encoding)
        spans = (
            space.counts
            if space.log is None
            else np.where(space.log, np.minimum(8 * x, space.counts), space.counts)
        )
        steps = np.floor((spans / 2 + 1) ** run.rng.random(x.shape)).astype(np.int64)
        steps *= run.rng.choice([-1, 1], x.shape) * chosen_genes(run, x.shape, self.rate)
        outside = (x + steps < space.lower) | (x + steps > space.upper)
        return space.repair(x + np.where(outside, -steps, steps))
