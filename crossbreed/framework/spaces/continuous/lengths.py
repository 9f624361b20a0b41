"""How far a local method should look around its start, where the bounds say little."""

from collections.abc import Iterator

import numpy as np

from crossbreed.arrays import Floats, Ints
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.spaces.continuous.reals import Reals

_TINY = 1e-4
"""A start that is smaller than this share of its range may have a scale of its own."""
_ENTRIES_AT_ONCE = 2**19


def along_axes(x: Floats, axes: Ints, steps: Floats) -> Iterator[Floats]:
    """The points that lie each step from `x` along its axis, in batches of bounded memory."""
    count = 1 + _ENTRIES_AT_ONCE // len(x)
    for rows in (slice(first, first + count) for first in range(0, len(axes), count)):
        batch = np.tile(x, (len(axes[rows]), 1))
        batch[np.arange(len(batch)), axes[rows]] += steps[rows]
        yield batch


def lengths_at(run: Run, space: Reals, start: Population) -> Floats:
    """For each variable, the length of its range or, if apt, ten times its size at the start.

    It is apt if the start is tiny beside the range, and a step of the start's size changes the
    cost. Trying that takes one evaluation for each such variable. Zero has the size 1.
    """
    x, lengths = start.x[0], np.array(space.scale)
    sizes = np.where(x, abs(x), 1.0)
    tiny = np.flatnonzero(sizes < _TINY * lengths)
    if len(tiny):
        steps = np.where(x + sizes > space.upper, -sizes, sizes)
        costs = np.concatenate(list(map(run.evaluate, along_axes(x, tiny, steps[tiny]))))
        felt = tiny[~np.isclose(costs, start.cost[0], rtol=1e-7, atol=0)]
        lengths[felt] = 10 * sizes[felt]
    return lengths
