"""How far a local method should look around its start, where the bounds say little."""

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.spaces.continuous.reals import Reals

_TINY = 1e-4
"""A start that is smaller than this share of its range may have a scale of its own."""


def lengths_at(run: Run, space: Reals, start: Population) -> Floats:
    """For each variable, the length of its range or, if apt, ten times its size at the start.

    It is apt if the start is tiny beside the range, and a step of the start's size changes the
    cost. Trying that takes one evaluation for each such variable. Zero has the size 1.
    """
    x, lengths = start.x[0], np.array(space.scale)
    sizes = np.where(x, abs(x), 1.0)
    tiny = np.flatnonzero(sizes < _TINY * lengths)
    if len(tiny):
        probes, cost = np.repeat(start.x[:1], len(tiny), axis=0), start.cost[0]
        steps = np.where(x + sizes > space.upper, -sizes, sizes)
        probes[np.arange(len(tiny)), tiny] += steps[tiny]
        felt = tiny[~np.isclose(run.evaluate(probes), cost, rtol=1e-7, atol=0)]
        lengths[felt] = 10 * sizes[felt]
    return lengths
