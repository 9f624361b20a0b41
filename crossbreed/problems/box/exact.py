"""O'Rourke's exact method, as a component."""

from dataclasses import dataclass
from typing import cast

import numpy as np

import crossbreed as cb
from crossbreed import compiled
from crossbreed.arrays import Floats, Ints
from crossbreed.problems.box.hull import Arcs, Graph
from crossbreed.problems.box.orourke import sweep_pairs
from crossbreed.problems.box.polish import BoxPart, best_in_plane, store, swept
from crossbreed.problems.box.problem import BoundingBox
from crossbreed.problems.box.sweep import Search, visit
from crossbreed.problems.box.vectors import row

_PAIRS_A_STEP = 200_000


@cb.stored("box.enumeration")
@dataclass
class Enumeration:
    population: cb.Population
    share: float = 0.0
    """How many of the hull's edges are dealt with."""
    edge: int = 0


@cb.register
class ORourke(BoxPart, cb.Method[Enumeration]):
    """Try every box that has two adjacent faces flush with edges of the hull, and so the best.

    See O'Rourke, "Finding minimal enclosing boxes". The better the box that it is given, the more
    it prunes. If it finishes, `Result.bound` is the optimum.
    """

    def start(self, run: cb.Run, population: cb.Population) -> Enumeration:
        return Enumeration(run.fill(population, 1))

    def step(self, run: cb.Run, state: Enumeration) -> Enumeration:
        problem = cast("BoundingBox", run.problem)
        if problem.hull is None:
            return Enumeration(best_in_plane(run, state.population).best(), 1.0)
        arcs, edge = problem.hull.arcs, np.array([state.edge])
        end = min(state.edge + 1 + _PAIRS_A_STEP // len(arcs.edges), len(arcs.edges))
        found = swept(run, _sweep_edges, problem.frames(state.population.x), arcs, edge, end)
        best, reached = (state.population + found).best(), int(edge[0])
        if found.cost[0] == np.inf:  # the budget ended before the step's box could be booked
            return state
        if reached == len(arcs.edges):
            run.prove(float(best.cost[0]))
        return Enumeration(best, reached / len(arcs.edges), reached)

    def finished(self, state: Enumeration) -> bool:
        return state.share == 1

    def progress(self, state: Enumeration) -> float:
        return 1 - (1 - state.share) * (1 - state.share)  # later edges have fewer partners left

    def default_stop(self, problem: cb.Problem) -> None:
        return None

    def needs(self, problem: cb.Problem) -> str | None:
        if isinstance(problem, BoundingBox) and problem.hull is None and problem.cloud.free > 2:
            return "a cloud of at most three dimensions"
        return super().needs(problem)

    def instead(self, problem: cb.Problem) -> str:
        return "Calipers" if isinstance(problem, BoundingBox) else "RandomSearch"


@compiled(boundscheck=False, _nrt=False)
def _sweep_edges(
    graph: Graph, search: Search, frames: Floats, arcs: Arcs, edge: Ints, end: int
) -> None:
    """Advance ``edge[0]`` towards `end`, past each edge whose pairs were all swept."""
    visit(graph, search, row(frames[0], 0), row(frames[0], 1))
    while edge[0] < end and search.allowance[0] > 0:
        sweep_pairs(graph, search, arcs, edge[0])
        edge[0] += search.allowance[0] > 0
    store(search, frames[0])
