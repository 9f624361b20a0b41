"""Direct searches: they compare values at a pattern of points, and shrink it when that fails."""

from dataclasses import dataclass
from typing import Annotated, cast

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.methods.trajectory.nelder_mead import (
    NelderMead,
    NelderMeadState,
    best_first,
)
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Positive, Share, Within
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.continuous.on_manifold import OnManifold
from crossbreed.framework.spaces.continuous.reals import Reals

_FINEST = 1e-13
"""A search ends when its steps are under this share of the bounds."""


@stored("mesh")
@dataclass
class Mesh:
    population: Population
    size: float
    """The length of a step, as a share of the bounds."""
    stride: Floats | None = None
    """The last step's move, if it gained."""


class _OnMesh(Method[Mesh]):
    encodings, in_cube = (Reals,), True

    def finished(self, state: Mesh) -> bool:
        return state.size < _FINEST


@register("pattern-search")
class PatternSearch(_OnMesh):
    """Try a step up and down each axis in turn; after a gain, leap the same way again.

    When no step gains, the steps are halved. See Hooke and Jeeves, "Direct search solution of
    numerical and statistical problems".
    """

    size: Positive = 0.5
    """The length of the first steps, as a share of the bounds."""

    def start(self, run: Run, population: Population) -> Mesh:
        return Mesh(run.fill(population, 1), self.size)

    def step(self, run: Run, state: Mesh) -> Mesh:
        space, base = cast("Reals", run.encoding), state.population
        here = base if state.stride is None else run.assess(space.repair(base.x + state.stride))
        for axis in range(space.size):
            step = state.size * space.scale * np.eye(1, space.size, axis)
            for sign in (1, -1):
                if (there := run.assess(space.repair(here.x + sign * step))).beats(here)[0]:
                    here = there
                    break
        stride = here.x - base.x
        if here.beats(base)[0] and (abs(stride) > state.size * space.scale / 2).any():
            return Mesh(here, state.size, stride)
        return Mesh((base + here).best(), state.size / 2 if state.stride is None else state.size)


@register("multiscale-grid")
class MultiscaleGrid(_OnMesh):
    """Evaluate a grid over the bounds, then ever finer grids around the best points.

    A grid has ``points ** n`` points in n variables, so this is for two to five of them.
    """

    points: Annotated[int, Within(2)] = 5
    """The points along each axis of a grid."""
    keep: Count = 3
    """How many of the best points get a finer grid."""
    shrink: Share = 0.4
    """The width of each grid, as a share of the one before."""

    family = "population"

    def promising(self, problem: Problem, evaluations: float) -> bool:
        return bool(problem.encoding.size * np.log(self.points) < np.log(evaluations / 10))

    def start(self, run: Run, population: Population) -> Mesh:
        run.check_size(self.keep * self.points ** min(run.encoding.size, 40))
        return Mesh(population, 1.0)

    def step(self, run: Run, state: Mesh) -> Mesh:
        space = cast("Reals", run.encoding)
        cells = np.indices([self.points] * space.size).reshape(space.size, -1).T
        offsets = ((cells + 0.5) / self.points - 0.5) * state.size
        centers = (
            space.to_unit(state.population.x) if run.job.steps else np.full((1, space.size), 0.5)
        )
        grids = (centers[:, None] + offsets).reshape(-1, space.size).clip(0, 1)
        found = state.population + run.assess(space.from_unit(np.unique(grids, axis=0)))
        distinct = found[np.unique(found.x, axis=0, return_index=True)[1]]
        return Mesh(distinct.best(self.keep), state.size * self.shrink)


@register("multidirectional")
class MultidirectionalSearch(NelderMead):
    """Mirror a whole simplex through its best vertex; double it if that gains, else halve it.

    Unlike Nelder and Mead's simplex it keeps its shape, so it cannot go flat, and all its new
    vertices are evaluated at once. See Torczon, "Multi-directional search: a direct search
    algorithm for parallel machines".
    """

    def step(self, run: Run, state: NelderMeadState) -> NelderMeadState:
        x, cost = state.simplices.vertices, state.simplices.vertex_cost

        def scaled(factors: Floats) -> tuple[Floats, Floats]:
            """The other vertices with their offsets from the best scaled, and their costs."""
            others = x[:, 1:]
            pairs = np.stack(np.broadcast_arrays(x[:, :1], others), axis=2)
            weights = np.repeat(np.column_stack([1 - factors, factors]), others.shape[1], axis=0)
            points = cast("OnManifold", run.encoding).combine(
                pairs.reshape(-1, *pairs.shape[2:]), weights
            )
            costs = run.evaluate(points)
            return points.reshape(others.shape), costs.reshape(len(x), -1)

        mirrored, mirrored_cost = scaled(np.full(len(x), -1.0))
        gains = mirrored_cost.min(axis=1) < cost[:, 0]
        x[:, 1:], cost[:, 1:] = scaled(np.where(gains, -2.0, 0.5))
        too_far = gains & (mirrored_cost.min(axis=1) <= cost[:, 1:].min(axis=1))
        x[too_far, 1:], cost[too_far, 1:] = mirrored[too_far], mirrored_cost[too_far]
        return NelderMeadState(best_first(x, cost), state.given_simplices, state.steps + 1)
