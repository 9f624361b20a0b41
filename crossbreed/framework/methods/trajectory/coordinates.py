"""Global search along one coordinate at a time."""

from dataclasses import dataclass
from typing import Annotated, cast

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Within
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.continuous.reals import Reals

_FARTHEST, _SHRINKING = 0.2, 0.002
"""Near points lie from this share of the range, down to this share of that."""


@stored("coordinate-search")
@dataclass
class CoordinateState:
    population: Population
    turn: int = 0


@register
class CoordinateSearch(Method[CoordinateState]):
    """Scan the line through the best candidate along one axis, and home in on its deepest dips.

    It is very good where variables do not interact, however rugged each is, and poor where they
    do. A step is one line.
    """

    scan: Annotated[int, Within(2)] = 16
    """Points spread over the line. As many again go near the candidate, at all scales."""
    dips: Count = 3
    """How many of the lowest places on a line are refined."""
    refinements: Count = 4
    """Parabolic steps for each dip."""

    encodings, in_cube = (Reals,), True

    def start(self, run: Run, population: Population) -> CoordinateState:
        return CoordinateState(run.fill(population))

    def step(self, run: Run, state: CoordinateState) -> CoordinateState:
        space, rng, best = cast("Reals", run.encoding), run.rng, state.population.best()
        axis = state.turn % space.size
        low, high, here = space.lower[axis], space.upper[axis], best.x[0, axis]

        def along(places: Floats) -> Population:
            x = np.repeat(best.x, len(places), axis=0)
            x[:, axis] = places
            return run.assess(x)

        strata = (np.arange(self.scan) + rng.random(self.scan)) / self.scan
        offsets = _FARTHEST * _SHRINKING**strata * np.resize([1, -1], self.scan)
        places = np.concatenate([low + (high - low) * strata, here + (high - low) * offsets])
        line = best + along(np.unique(places.clip(low, high)))
        for _ in range(self.refinements):
            line = line[np.unique(line.x[:, axis], return_index=True)[1]]
            line += along(_vertices(line.x[:, axis], line.fitness, self.dips))
        return CoordinateState(state.population.admit(line.best()), state.turn + 1)


def _vertices(t: Floats, cost: Floats, count: int) -> Floats:
    """The lowest points of the parabolas through the most promising dips of a sampled curve."""
    with np.errstate(all="ignore"):
        slopes = np.diff(cost) / np.diff(t)
        bend = np.diff(slopes) / (t[2:] - t[:-2])
        vertex = (t[:-2] + t[1:-1] - slopes[:-1] / bend) / 2
        depth = cost[1:-1] - bend * (t[1:-1] - vertex) ** 2
    dips = np.flatnonzero((slopes[:-1] < 0) & (slopes[1:] >= 0) & np.isfinite(depth))
    return np.setdiff1d(vertex[dips[depth[dips].argsort()[:count]]], t)
