"""The moves from one candidate to another."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.parts.part import Part
from crossbreed.framework.parts.stored import stored

if TYPE_CHECKING:
    from crossbreed.framework.engine.run import Run
    from crossbreed.framework.model.problem import Problem


@stored("walker")
@dataclass
class Walker:
    """One candidate on its way through a neighbourhood, and the best place that it has been."""

    x: Array
    cost: float
    cache: Any
    """What `Neighborhood.prepare` returned, kept up to date by `Neighborhood.apply`."""
    best_x: Array
    best_cost: float


class Neighborhood(Part, ABC):
    """Samples or lists moves, applies one, and may say cheaply what one would change.

    Moves are rows of an array. Only `sample` and `apply` are required: with no `delta`, each
    neighbour is evaluated in full. If `delta` and `apply` are both Numba functions (wrap them in
    ``staticmethod``), trajectory methods run their inner loop compiled.
    """

    stable: ClassVar[bool] = False
    """Whether moves drawn for a candidate stay valid, and fair, after others were applied."""
    block: ClassVar[int] = 8192
    """The most deltas between two looks at the clock. Lower it if a delta is slow."""
    takes_problem: ClassVar[bool] = False
    """Whether `delta` and `apply` get the pair ``(problem, cache)`` as their ``cache``."""

    def prepare(self, problem: "Problem", x: Array) -> Any:
        """The ``cache`` for a walker at `x`: plain data, and for Numba a tuple of arrays.

        Read-only arrays in a tuple are shared, not copied, when a move is tried out in full.
        If this returns None, `delta` and `apply` get the problem itself as their ``cache``.
        """
        return None

    @abstractmethod
    def sample(self, run: "Run", walker: Walker, count: int) -> Array:
        """`count` random moves of ``walker.x``; none if it has no neighbour."""

    def moves(self, run: "Run", walker: Walker) -> Array | None:
        """All the moves of ``walker.x``, or None if they cannot be listed."""
        return None

    @abstractmethod
    def apply(self, x: Array, cache: Any, move: Any, /) -> None:
        """Make the move: alter `x`, and the cache, in place."""

    def delta(self, x: Array, cache: Any, move: Any, /) -> float:
        """The value after the move less the value before. NaN forbids the move.

        Under constraints it is only asked at feasible candidates, and must forbid every move
        that leads to an infeasible one.
        """
        raise NotImplementedError

    def deltas(self, run: "Run", walker: Walker, moves: Array) -> Floats | None:
        """The `delta` of many moves at once, if there is a faster way than one by one."""
        return None

    def attributes(self, run: "Run", walker: Walker, moves: Array) -> tuple[Ints, Ints] | None:
        """For tabu search: what each move would bring into ``walker.x``, and what it would drop.

        Each is an array of non-negative numbers with one row a move, such as the edges of a tour.
        """
        return None

    @property
    def has_delta(self) -> bool:
        return type(self).delta is not Neighborhood.delta

    def instead(self, problem: "Problem") -> Part:
        return problem.neighborhoods()[0]
