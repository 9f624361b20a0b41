"""Exact local steps: rotating calipers, and descent along the creases of the objective."""

import itertools
from collections.abc import Callable
from typing import Any, cast

import numpy as np

import crossbreed as cb
from crossbreed import compiled
from crossbreed.arrays import Floats, Ints
from crossbreed.problems.box.extents import measure
from crossbreed.problems.box.flush import descend
from crossbreed.problems.box.hull import Graph, Hull
from crossbreed.problems.box.plane import flush_rectangles, plane_rotations
from crossbreed.problems.box.problem import BoundingBox
from crossbreed.problems.box.sweep import Search, new_search, turn, visit
from crossbreed.problems.box.vectors import row

_AMPLE = 2**62


class BoxPart(cb.Part):
    """A part that works on the box problem alone."""

    def needs(self, problem: cb.Problem) -> str | None:
        return None if isinstance(problem, BoundingBox) else "a BoundingBox problem"


def swept(run: cb.Run, kernel: Callable[..., None], frames: Floats, *more: Any) -> cb.Population:
    """Let a compiled kernel improve some frames in place, and pay for the boxes it measures."""
    problem = cast("BoundingBox", run.problem)
    allowance = max(run.allow(_AMPLE) - len(frames), 0)
    search, frames = new_search(problem.surface, allowance), frames.copy()
    kernel(cast("Hull", problem.hull).graph, search, frames, *more)
    run.spend(allowance - int(search.allowance[0]))
    return run.assess(problem.candidates(frames))


@compiled(boundscheck=False, _nrt=False)
def _load(graph: Graph, search: Search, frame: Floats) -> None:
    search.value[0] = np.inf
    for i in range(3):
        search.frame[i, 0], search.frame[i, 1], search.frame[i, 2] = row(frame, i)
    visit(graph, search, row(frame, 0), row(frame, 1))


@compiled(boundscheck=False, _nrt=False)
def store(search: Search, frame: Floats) -> None:
    """Copy the search's best axes into `frame`."""
    for i in range(3):
        frame[i, 0], frame[i, 1], frame[i, 2] = row(search.frame, i)


@compiled(boundscheck=False, _nrt=False)
def turn_each(graph: Graph, search: Search, frames: Floats, axes: int) -> None:
    """Replace each frame by the best turn about one of its first so many axes."""
    for index in range(len(frames)):
        _load(graph, search, frames[index])
        for axis in range(axes):
            turn(graph, search, row(frames[index], axis))
        store(search, frames[index])


@compiled(boundscheck=False, _nrt=False)
def _descend_each(
    graph: Graph,
    search: Search,
    frames: Floats,
    edges: Floats,
    queue: Ints,
    rounds: int,
    ends: Floats,
) -> None:
    for index in range(len(frames)):
        _load(graph, search, frames[index])
        descend(graph, search, edges, queue, rounds, ends[:index])
        ends[index] = search.value[0]
        store(search, frames[index])


@cb.register
class Calipers(BoxPart, cb.Transform):
    """Turn each box to its best angle about one of its axes. In a plane, that is the optimum."""

    def transform(self, run: cb.Run, population: cb.Population) -> cb.Population:
        problem = cast("BoundingBox", run.problem)
        if problem.cloud.free <= 2:
            return best_in_plane(run, population)
        population = run.fill(population)
        frames = problem.frames(population.x)
        if problem.hull is not None:
            turned = swept(run, turn_each, frames, 3)
        else:
            x = [_turn_in_planes(run, problem, frame) for frame in frames]
            turned = run.assess(problem.candidates(np.array(x)))
        return population.where(turned.beats(population), turned)


@cb.register
class FlushPolish(Calipers):
    """Take each box to a local minimum, exactly, by rolling it on edges that lie in its faces."""

    rounds: cb.Count = 1000
    """The most rounds of rolls for one box."""
    edges: cb.Count = 12
    """The most directions of edges that are followed in one face; a cylinder's lid has hundreds."""

    def transform(self, run: cb.Run, population: cb.Population) -> cb.Population:
        problem = cast("BoundingBox", run.problem)
        if problem.hull is None:
            return super().transform(run, population)
        population = run.fill(population)
        scratch = np.empty((3, self.edges, 3)), np.empty(4 * self.edges, np.int64)
        frames, ends = problem.frames(population.x), np.empty(len(population))
        polished = swept(run, _descend_each, frames, *scratch, self.rounds, ends)
        return population.where(polished.beats(population), polished)


def best_in_plane(run: cb.Run, population: cb.Population) -> cb.Population:
    """The population with the proved optimum of a problem that has one angle, or none."""
    problem = cast("BoundingBox", run.problem)
    frame = _turn_in_planes(run, problem, np.eye(len(problem.coordinates)))
    best = run.assess(problem.candidates(frame[None]))
    if best.cost[0] < np.inf:
        run.prove(float(best.cost[0]))
    return population + best


def _turn_in_planes(run: cb.Run, problem: BoundingBox, frame: Floats) -> Floats:
    """Calipers in the plane of each pair of axes, until none gains."""
    frame, best = frame.copy(), np.inf
    while True:
        before = best
        for pair in map(list, itertools.combinations(range(problem.cloud.free), 2)):
            if problem.cloud.free > 2 and not run.seconds_left:
                return frame
            local = frame @ problem.coordinates
            angles, sides = flush_rectangles(local[pair])
            extents = np.tile(np.ptp(local, axis=1), (len(angles), 1))
            extents[:, pair] = sides
            values = measure(extents, problem.surface)
            frame[pair] = plane_rotations(angles[[values.argmin()]])[0] @ frame[pair]
            best = values.min()
        if problem.cloud.free <= 2 or best > before * (1 - 1e-9):
            return frame
