"""The moves from one candidate to another."""

import inspect
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.compiling.kernels import is_kernel, kernel
from crossbreed.compiling.structs import struct
from crossbreed.errors import SettingError, check_memory
from crossbreed.framework.parts.part import Part
from crossbreed.framework.parts.stored import stored

if TYPE_CHECKING:
    from crossbreed.framework.engine.run import Run
    from crossbreed.framework.model.functions import Functions
    from crossbreed.framework.model.problem import Problem


STANDS_FOR = {"draw": "sample", "listing": "moves", "attribute": "attributes"}
"""The method that each hook is a second way to write."""
_ARGUMENTS = {"draw": 4, "listing": 3, "attribute": 4, "changed": 4, "scan": 4, "score_deltas": 4}
_ARGUMENTS |= {"exchanged_edges": 4, "exchanged_values": 4}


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
    tables: Any = None
    """Its score and its pieces, which the framework keeps."""
    past: Array | None = None
    """For a neighbourhood that `reads_past`: flat rows, with entries from all along its way."""


@struct
class BestMoves:
    """A `scan` prices all moves, but lists only the best of those that tabu search allows."""

    until: Ints
    now: int = 0
    """A move is banned if the `slot` of the attribute that it brings holds a later time."""
    aspiring: float = -math.inf
    """A move whose change is under this is allowed all the same."""
    change: float = 0.0
    priced: int = 0
    """The scan leaves their change of cost here, and how many moves there are in all."""


@kernel
def slot(attribute: int, until: Ints) -> int:
    return attribute if attribute < len(until) else attribute % len(until)  # dividing is slow


class Neighborhood(Part, ABC):
    """Samples or lists moves, applies one, and may say cheaply what one would change.

    Moves are rows of an array. Only `apply` and one of `sample` and `draw` are required. With no
    `delta`, one is derived from the objective's structure, or else each neighbour is evaluated in
    full. If the functions that a walk needs are all Numba functions (wrap them in
    ``staticmethod``), it runs compiled.
    """

    stable: ClassVar[bool] = False
    """Whether moves drawn for a candidate stay valid, and fair, after others were applied."""
    block: ClassVar[int] = 8192
    """The most deltas between two looks at the clock. Lower it if a delta is slow."""
    takes_problem: ClassVar[bool] = False
    """Whether `delta` and `apply` get the pair ``(problem, cache)`` as their ``cache``."""
    move_shape: ClassVar[tuple[int, ...]] = (2,)
    """The shape of a move that `draw` or `listing` writes."""
    move_type: ClassVar[type] = np.int64
    reads_lists: ClassVar[bool] = True
    """Whether its kernels can take a list for a move."""

    draw: ClassVar[Any] = None
    """``draw(x, cache, rng, move)`` writes one random move of `x` into `move`. Unlike `sample`,
    it can be compiled, so it is the fast way to choose moves that depend on the candidate."""
    listing: ClassVar[Any] = None
    """``listing(x, cache, moves)`` is `moves` for compiled tabu search. It returns how many there
    are, and writes as many of them as `moves` has room for."""
    attribute: ClassVar[Any] = None
    """``attribute(x, cache, move, marks)`` is `attributes` for one move. It writes what the move
    brings into ``marks[:2]``, and what it drops into ``marks[2:]``; one thing is written twice."""
    changed: ClassVar[Any] = None
    """``changed(x, cache, move, places)`` lists the positions that a move may alter, and returns
    how many. Without it, derived deltas find them by comparing the whole candidate."""
    exchanged_edges: ClassVar[Any] = None
    """``exchanged_edges(x, cache, move, pairs)`` lets guided local search use `delta`. It writes
    the two ends of each edge that comes, then of each that goes, and returns how many come."""
    exchanged_values: ClassVar[Any] = None
    """The same for pairs of a position and its value."""

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        for hook, method in STANDS_FOR.items():
            if hook in vars(cls) and method not in vars(cls) and is_hook(cls, hook):
                setattr(cls, method, getattr(Neighborhood, method))  # which calls the new hook

    def prepare(self, problem: "Problem", x: Array) -> Any:
        """The ``cache`` for a walker at `x`: plain data, and for Numba a tuple of arrays.

        Read-only arrays in a tuple are shared, not copied, when a move is tried out in full.
        If this returns None, `delta` and `apply` get the problem's ``data`` as their ``cache``
        or, if it has none, the problem itself.
        """
        return None

    def sample(self, run: "Run", walker: Walker, count: int) -> Array:
        """`count` random moves of ``walker.x``; none if it has no neighbour."""
        if not is_hook(type(self), "draw"):
            raise SettingError(f"{type(self).__name__} needs the method sample, or draw")
        draw, x, cache = run.session.mover(run.problem, self).hook("draw", walker)
        for move in (moves := room_for(self.suited_to(run.problem), count)):
            draw(x, cache, run.rng, move)
        return moves

    def moves(self, run: "Run", walker: Walker) -> Array | None:
        """All the moves of ``walker.x``, or None if they cannot be listed."""
        if not is_hook(type(self), "listing"):
            return None
        listing, x, cache = run.session.mover(run.problem, self).hook("listing", walker)
        moves = room_for(self, 1024)
        while (count := listing(x, cache, moves)) > len(moves):
            moves = room_for(self, count)
        return moves[:count]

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
        if not is_hook(type(self), "attribute"):
            return None
        attribute, x, cache = run.session.mover(run.problem, self).hook("attribute", walker)
        marks = np.zeros((len(moves), 4), np.int64)
        if is_kernel(attribute):  # ours work on all the moves at once
            attribute(x, cache, moves.T, marks.T)
        else:
            for move, row in zip(moves, marks, strict=True):
                attribute(x, cache, move, row)
        return marks[:, :2], marks[:, 2:]

    @property
    def has_delta(self) -> bool:
        return type(self).delta is not Neighborhood.delta

    def suited_to(self, problem: "Problem") -> "Neighborhood":
        """The neighbourhood that makes these moves on this problem: by default, this one."""
        return self

    def without_cache(self) -> "Neighborhood":
        """For a ranking that its delta cannot serve: moves like these that keep no cache."""
        return self

    def credits(self) -> tuple[str, ...]:
        """The names under which its work stands in `Account.operators`."""
        return (type(self).__name__,)

    def instead(self, problem: "Problem") -> Part:
        return problem.neighborhoods()[0]


class KernelNeighborhood(Neighborhood, ABC):
    """A neighbourhood of the framework's own, whose functions are kernels."""

    evaluates: ClassVar[bool] = False
    """Whether they call the problem's function, and so are compiled whenever that is."""
    mixes: ClassVar[bool] = True
    """Whether a walk can afford to enter and leave it all the time."""
    keeps_rules: ClassVar[bool] = False
    """Whether its moves seldom break a rule."""
    keeps_fixed: ClassVar[bool] = False
    """Whether no move alters a fixed decision, so that none needs mending and its delta holds."""
    blind: ClassVar[bool] = False
    """Whether `sample` draws the same moves whatever the candidate is."""
    reads_tables: ClassVar[bool] = False
    """Whether `cache_of` is given the walker's broken pieces, followed by their number."""
    reads_past: ClassVar[bool] = False
    """Whether it is given the walker's `past`."""
    scan: ClassVar[Any] = None
    """``scan(x, cache, moves, best)`` joins `listing`, `delta` and `attribute`: see `BestMoves`."""
    score_deltas: ClassVar[Any] = None
    """``score_deltas(x, cache, move, out)`` is `delta` for any candidate. It writes the change of
    the sum of the finite pieces, and that of the number of the others."""

    def compiles(self, problem: "Problem") -> bool:
        """If it `evaluates`: whether the function that it calls is machine code."""
        return True

    def constants(self, problem: "Problem", functions: "Functions", compiled: bool) -> Any:
        """What they know of the problem, and their room to work in."""
        return ()

    def cache_of(self, hook: str, constants: Any, prepared: Any) -> Any:
        """The ``cache`` of one of them, from `constants` and what `prepare` returned."""
        return constants


@cache
def is_hook(kind: type, name: str) -> bool:
    """Whether a class has that hook, and not just something else of the same name."""
    function = getattr(kind, name, None)
    if not callable(function):
        return False
    is_method = inspect.isfunction(inspect.getattr_static(kind, name))
    return len(inspect.signature(function).parameters) - is_method == _ARGUMENTS[name]


def room_for(neighborhood: Neighborhood, count: int) -> Array:
    """A blank array of so many moves."""
    check_memory("all the moves at once", count * 8, "use Annealing, or Tabu's candidates")
    return np.zeros((count, *neighborhood.move_shape), neighborhood.move_type)
