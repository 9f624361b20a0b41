"""An objective that is a sum of pieces, from which the framework derives deltas."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.closures import View
from crossbreed.compiling.kernels import compiled_as, kernel
from crossbreed.compiling.pointers import call, call_for_count, evaluate
from crossbreed.errors import InputError
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.neighborhood import Neighborhood

if TYPE_CHECKING:
    from crossbreed.framework.model.functions import Functions
    from crossbreed.framework.model.problem import Problem

VALUE, FORBIDDEN = 0, 1
"""What `Structure.total` is asked for."""
NOW, TRIED = 0, 1
"""The columns of a walker's values: each piece's own, and what the move tried last made of it."""
LISTED, TOUCHED = 0, 1
"""The columns of its marks: whether each piece is in the list of those touched, and that list."""
PLACES, PIECES = 0, 1
"""Its counts: how many places and how many pieces the last move touched."""


class Structure(ABC):
    """The user's function of one piece, and the kernels that put the pieces together.

    A piece whose value is not finite is forbidden. A candidate that has one is infeasible.

    A walker has `tables`, the first of which is a *trial* copy of its candidate. `delta` makes a
    move on that copy and prices the pieces that changed, and `commit` makes the last such move
    real. Both get the cache ``(piece, constraint, apply, changed, constants, tables)``.
    """

    total: ClassVar[Any]
    """``total(x, k, piece, constants, worst)``: the sum, which is `worst` if a piece is forbidden;
    or, if k is `FORBIDDEN`, how much is."""
    fill: ClassVar[Any]
    """``fill(x, piece, constants, tables)`` enters the value of each piece."""
    delta: ClassVar[Any]
    commit: ClassVar[Any]

    def __init__(self, function: Callable[..., Any]) -> None:
        if not callable(function):
            raise InputError(f"{type(self).__name__} needs a function, not {function!r:.60}")
        self.function = function

    @abstractmethod
    def check(self, encoding: Encoding) -> None:
        """Refuse an encoding that has no such pieces."""

    @abstractmethod
    def constants(self, encoding: Encoding) -> tuple[Any, ...]:
        """What the kernels know of the problem, and their room to work in."""

    @abstractmethod
    def count(self, encoding: Encoding) -> int:
        """How many pieces there can be."""

    def tables(self, encoding: Encoding, x: Array) -> tuple[Any, ...]:
        """A walker's tables, before `fill`: the trial copy, values, marks, places and counts."""
        count, whole = self.count(encoding), np.int64
        values, marks = np.zeros((count, 2)), np.zeros((count, 2), whole)
        return x.copy(), values, marks, np.zeros(len(x) + 4, whole), np.zeros(2, whole)

    @abstractmethod
    def view(self, encoding: Encoding, compiled: bool) -> View:
        """What the user's function gets for a piece."""

    @abstractmethod
    def numbered(self, encoding: Encoding) -> bool:
        """Whether the user's function gets the piece's number."""

    @abstractmethod
    def pieces(self, encoding: Encoding, x: Array) -> Iterator[tuple[Array, int]]:
        """Pieces of these candidates, on which to try the user's function."""

    def neighborhoods(self, problem: "Problem") -> Sequence[Neighborhood] | None:
        """The problem's moves, if the structure offers more than the encoding does."""
        return None

    def construction(self) -> Construction | None:
        """The problem's construction, if the structure says what each component is worth."""
        return None

    def method(self, problem: "Problem") -> str | None:
        """The name of the default method, if it is not the encoding's."""
        return None

    def verify(self, encoding: Encoding, functions: "Functions", rng: Rng) -> None:
        """For `check_problem`: raise an `InputError` if the function breaks its promises."""
        return


@kernel
def try_move(x: Array, trial: Array, apply: Any, changed: Any, move: Any, places: Ints) -> int:
    """Make a move on `trial`, a copy of x. Lists the places at which they may now differ."""
    call(apply[0], trial, apply[1], move)
    if changed[0]:
        return int(call_for_count(changed[0], x, changed[1], move, places))
    return differences(x, trial, places)


@kernel
def if_allowed(change: float, constraint: Any, trial: Array) -> float:
    """A delta, or NaN if it leads to a forbidden piece or breaks a constraint."""
    if not math.isfinite(change) or (constraint and not evaluate(constraint, trial, 0) <= 0):
        return math.nan
    return change


def _scan(x: Array, trial: Array, places: Ints) -> int:
    count = 0
    for place in range(len(x)):
        if x[place] != trial[place]:
            places[count] = place
            count += 1
    return count


@compiled_as(_scan)
def differences(x: Array, trial: Array, places: Ints) -> int:
    found = np.flatnonzero(x != trial)
    places[: len(found)] = found
    return len(found)
