"""A box that is proved to be within a factor of the smallest."""

from dataclasses import dataclass
from typing import cast

import numpy as np

import crossbreed as cb
from crossbreed.problems.box.baselines import rough_frame
from crossbreed.problems.box.exact import ORourke
from crossbreed.problems.box.problem import BoundingBox, lacks_hull


@cb.stored("box.coreset")
@dataclass
class Thinning:
    population: cb.Population
    cells: int
    """The cells along each side of the next grid; 0 once the box is good enough."""


@cb.register("coreset")
class Coreset(cb.Method[Thinning]):
    """Barequet and Har-Peled's approximation: the exact box of a few points, one from each cell.

    The cells are those of a grid on a rough box. No box around all the points is smaller than the
    exact box of those few, so that is a lower bound. The grid is refined until the box found is
    within ``1 + epsilon`` of it. See "Efficiently approximating the minimum-volume bounding box of
    a point set in three dimensions".
    """

    epsilon: cb.Positive = 0.05
    """By what share the box may be larger than the smallest."""

    def start(self, run: cb.Run, population: cb.Population) -> Thinning:
        return Thinning(run.fill(population, 1), 4)

    def step(self, run: cb.Run, state: Thinning) -> Thinning:
        problem = cast("BoundingBox", run.problem)
        vertices = problem.hull.vertices  # type: ignore[union-attr]
        heights = vertices @ rough_frame(vertices).T
        places = (heights - heights.min(axis=0)) / np.ptp(heights, axis=0)
        outer_first = np.argsort(-np.linalg.norm(places - 0.5, axis=1))
        cells = (places[outer_first] * state.cells).clip(max=state.cells - 1).astype(int)
        few = vertices[outer_first[np.unique(cells, axis=0, return_index=True)[1]]]

        thinned = BoundingBox(few, problem.objective)
        seconds = max(run.seconds_left, 1e-3) if run.seconds_left < np.inf else None
        box = thinned.box(
            cb.solve(thinned, "exact", seed=int(run.rng.integers(2**32)), seconds=seconds)
        )
        if box.result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        best = (state.population + run.assess(problem.candidates(box.axes[None]))).best()
        run.prove(box.lower_bound)
        done = best.cost[0] <= (1 + self.epsilon) * box.lower_bound or len(few) == len(vertices)
        return Thinning(best, 0 if done else state.cells * 3 // 2)

    def finished(self, state: Thinning) -> bool:
        return not state.cells

    def default_stop(self, problem: cb.Problem) -> None:
        return None

    def needs(self, problem: cb.Problem) -> str | None:
        return lacks_hull(problem)

    def instead(self, problem: cb.Problem) -> str:
        return ORourke().instead(problem)
