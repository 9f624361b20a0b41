"""A tour built edge by edge, for greedy methods and ants."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.tsp.covers import by_covers
from crossbreed.problems.tsp.distances import distances
from crossbreed.problems.tsp.nearest import nearest_neighbor_tour
from crossbreed.problems.tsp.neighborhoods import lacks_roads
from crossbreed.problems.tsp.tours import detour

_MANY = 2000
"""Beyond so many cities, a whole greedy tour is built in machine code."""


@dataclass
class _Path:
    cities: list[int]
    onward: list[list[int]]
    """For each city, those that kept edges join it to."""
    entries: Array
    """Where the path may go next: the loose ends of the pieces that it has not visited."""


@cb.register
class Edges(cb.Construction):
    """A path goes on to a near city, and runs along any kept edges that it meets there.

    The edge from a to b is the component ``a * n + b``; on symmetric distances, with a < b.
    """

    def needs(self, problem: cb.Problem) -> str | None:
        return lacks_roads(problem)

    def count(self, problem: cb.Problem) -> int:
        return problem.encoding.size**2

    def begin(self, problem: Any, kept: Ints) -> _Path:
        n, symmetric = problem.encoding.size, problem.roads.symmetric
        tails, heads = np.divmod(kept, n)
        onward: list[list[int]] = [[] for _ in range(n)]
        for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
            onward[tail].append(head)
            onward[head] += [tail] * symmetric
        entries = np.bincount(np.append(heads, tails[: len(tails) * symmetric]), minlength=n)
        path = _Path([], onward, entries <= symmetric)
        _enter(path, int(path.entries.argmax()))
        return path

    def options(self, problem: Any, partial: _Path) -> tuple[Ints, Floats]:
        roads, here = problem.roads, partial.cities[-1]
        is_open = partial.entries[roads.near[here]]
        cities, lengths = roads.near[here][is_open], roads.near_lengths[here][is_open]
        if not len(cities):
            cities = np.flatnonzero(partial.entries)
            lengths = distances(roads.sites, roads.metric, here, cities)
        if problem.constrained and (exists := lengths < detour(roads)).any():
            cities, lengths = cities[exists], lengths[exists]
        return _edges(problem, here, cities), lengths

    def add(self, problem: cb.Problem, partial: _Path, component: int) -> None:
        _enter(partial, sum(divmod(component, problem.encoding.size)) - partial.cities[-1])

    def greedy(self, run: cb.Run, kept: Ints, randomness: float) -> Array:
        problem: Any = run.problem
        if len(kept) or problem.encoding.size <= _MANY:
            tour = super().greedy(run, kept, randomness)
        else:
            tour = nearest_neighbor_tour(problem.roads, float(randomness), run.rng)
        one_way = problem.constrained and not (problem.roads.symmetric or len(kept))
        return by_covers(run, problem.roads, tour) if one_way else tour

    def finish(self, problem: cb.Problem, partial: _Path) -> Array:
        return np.array(partial.cities)

    def components(self, problem: cb.Problem, x: Array) -> Ints:
        return _edges(problem, x, np.roll(x, -1))


def _enter(path: _Path, city: int) -> None:
    first, before = city, city
    while True:
        path.cities.append(city)
        path.entries[city] = False
        ahead = [each for each in path.onward[city] if each not in (before, first)]
        if not ahead:
            return
        before, city = city, ahead[0]


def _edges(problem: Any, tails: Ints | int, heads: Ints) -> Ints:
    if problem.roads.symmetric:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    return np.asarray(tails * problem.encoding.size + heads)
