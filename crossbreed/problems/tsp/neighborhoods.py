"""Moves on a tour. Each names cities and not positions, so it stays valid as the tour changes."""

from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Array, Ints
from crossbreed.problems.tsp import moves as kernels
from crossbreed.problems.tsp.chains import scratch
from crossbreed.problems.tsp.roads import missing_legs
from crossbreed.problems.tsp.tours import Roads


def lacks_roads(problem: cb.Problem) -> str | None:
    is_tsp = isinstance(getattr(problem, "roads", None), Roads)
    return None if is_tsp else "a TravelingSalesman problem"


class _OnRoads(cb.Neighborhood):
    stable = True

    def prepare(self, problem: Any, x: Array) -> Any:
        return np.argsort(x), problem.roads, *scratch()

    def needs(self, problem: cb.Problem) -> str | None:
        return lacks_roads(problem)


class _ToNeighbors(_OnRoads):
    """A move is ``(city, slot in its list of near cities, variant)``."""

    variants: ClassVar[int]

    def moves(self, run: cb.Run, walker: cb.Walker) -> Array:
        return _all_moves(*walker.cache[1].near.shape, self.variants)

    def sample(self, run: cb.Run, walker: cb.Walker, count: int) -> Array:
        moves = self.moves(run, walker)
        return moves.take(run.rng.integers(len(moves), size=count), axis=0) if len(moves) else moves


@cb.register
class TwoOpt(_ToNeighbors):
    """Join a city to a near one by reversing the path between them."""

    variants = 2
    delta, apply = staticmethod(kernels.two_opt_delta), staticmethod(kernels.two_opt_apply)
    exchanged_edges = staticmethod(kernels.two_opt_edges)

    def prepare(self, problem: Any, x: Array) -> Any:
        return super().prepare(problem, x)[:2]  # each array in a cache slows every call

    def attributes(self, run: cb.Run, walker: cb.Walker, moves: Array) -> tuple[Ints, Ints]:
        """The two edges that come, and the two that go."""
        position, roads, n = walker.cache[0], walker.cache[1], len(walker.x)
        joined = np.column_stack([moves[:, 0], roads.near[moves[:, 0], moves[:, 1]]])
        next_ones = walker.x[(position[joined] + 2 * moves[:, 2:] - 1) % n]
        ends = np.stack([joined, next_ones], axis=1)
        return ends.min(axis=2) * n + ends.max(axis=2), ends.min(axis=1) * n + ends.max(axis=1)

    def needs(self, problem: Any) -> str | None:
        return super().needs(problem) or (
            None if problem.roads.symmetric else "symmetric distances"
        )


@cb.register
class OrOpt(_ToNeighbors):
    """Move one, two or three cities in a row to just before a near city."""

    variants = 3
    delta, apply = staticmethod(kernels.or_opt_delta), staticmethod(kernels.or_opt_apply)
    exchanged_edges = staticmethod(kernels.or_opt_edges)


@cb.register
class Chains(_OnRoads):
    """For each city, the improving chain of exchanges that Lin and Kernighan's search finds."""

    delta, apply = staticmethod(kernels.chain_delta), staticmethod(kernels.chain_apply)

    def moves(self, run: cb.Run, walker: cb.Walker) -> Array:
        return np.arange(len(walker.x) if len(walker.x) > 2 else 0)

    def sample(self, run: cb.Run, walker: cb.Walker, count: int) -> Array:
        return run.rng.integers(len(walker.x), size=count if len(walker.x) > 2 else 0)


@cb.register
class Kicks(_OnRoads):
    """A double bridge on three short stretches, mended by `Chains` from the cities it touched."""

    reach: cb.Count = 50
    """The most cities in a stretch."""

    block, algorithm = 64, "LinKernighan"
    delta, apply = staticmethod(kernels.kick_delta), staticmethod(kernels.kick_apply)

    def prepare(self, problem: Any, x: Array) -> Any:
        return *super().prepare(problem, x), np.zeros((4, len(x)), np.int64), np.full(4, -1)

    def sample(self, run: cb.Run, walker: cb.Walker, count: int) -> Array:
        n = len(walker.x)
        if n < 4:
            return np.empty((0, 4), np.int64)
        moves = run.rng.integers(1, min(self.reach, (n - 1) // 3) + 1, (count, 4))
        moves[:, 0] = run.rng.integers(n, size=count)
        if run.problem.constrained and (gaps := missing_legs(walker.cache[1], walker.x)).any():
            moves[:, 0] = run.rng.choice(walker.x[gaps], count)  # mend what is broken first
        return moves


@lru_cache(maxsize=4)
def _all_moves(*shape: int) -> Ints:
    return np.ascontiguousarray(np.argwhere(np.ones(shape, bool)))
