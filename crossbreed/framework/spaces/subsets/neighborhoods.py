"""The neighbourhood of subsets."""

from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import compiled_as, kernel
from crossbreed.errors import check_memory
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import KernelNeighborhood, Walker
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.shared.hooks import assign, list_pair, pair_below
from crossbreed.framework.spaces.subsets.encoding import Subsets


def _scan_for(x: Array, item: int) -> bool:
    for member in x:  # noqa: SIM110
        if member == item:
            return True
    return False


@compiled_as(_scan_for)
def holds(x: Array, item: int) -> bool:
    return item in x.tolist()


@kernel
def _draw(x: Array, n: int, rng: Rng, move: Any) -> None:
    move[0], move[1] = pair_below(rng, len(x), n)
    while len(x) < n and holds(x, move[1]):
        move[1] = int(rng.random() * n)
    if len(x) == n:
        move[1] = x[move[0]]


@kernel
def _listing(x: Array, n: int, moves: Array) -> int:
    count = 0
    for item in range(n):
        if not holds(x, item):
            for position in range(len(x)):
                count = list_pair(moves, count, position, item)
    return count


@kernel
def _items(x: Array, cache: Any, move: Any, marks: Ints) -> None:
    marks[0] = marks[1] = move[1]
    marks[2] = marks[3] = x[move[0]]


@register
class Exchange(KernelNeighborhood):
    """The move ``(position, item)`` puts an item from outside in place of a member."""

    encodings = (Subsets,)
    draw, listing = staticmethod(_draw), staticmethod(_listing)
    apply, attribute = staticmethod(assign), staticmethod(_items)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        return cast("Subsets", problem.encoding).n

    def sample(self, run: Run, walker: Walker, count: int) -> Array:
        outside = cast("Subsets", run.encoding).outside(walker.x)
        if not len(outside):
            return np.empty((0, 2), np.int64)
        positions = run.rng.integers(len(walker.x), size=count)
        return np.column_stack([positions, outside[run.rng.integers(len(outside), size=count)]])

    def moves(self, run: Run, walker: Walker) -> Array:
        return self.bringing(cast("Subsets", run.encoding).outside(walker.x), len(walker.x))

    @staticmethod
    def bringing(items: Ints, k: int) -> Ints:
        """For each item in turn, its moves into each of the k positions."""
        check_memory("all exchanges at once", 6 * len(items) * k, "use WindowSearch or Annealing")
        moves = np.empty((len(items), k, 2), np.int64)
        moves[:, :, 0], moves[:, :, 1] = np.arange(k), items[:, None]
        return moves.reshape(-1, 2)
