"""A part of a problem that is a row of pieces, from which the framework derives deltas."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.compiling.closures import View
from crossbreed.compiling.pointers import bind
from crossbreed.compiling.structs import Function
from crossbreed.errors import InputError
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.pieces import PartState, fill_by_calls

if TYPE_CHECKING:
    from crossbreed.framework.model.binder import Binder
    from crossbreed.framework.model.problem import Problem


class LinearTerms(NamedTuple):
    """Pieces that are linear: each is its constant, plus the terms that name it.

    A term is its factor times the number at its position or, given `values`, its factor if the
    position has that value.
    """

    constants: Floats
    pieces: Ints
    positions: Ints
    factors: Floats
    values: Ints | None = None

    @classmethod
    def of_table(cls, constants: Floats, pieces: Ints, table: Floats, lowest: int = 0) -> Self:
        """From a row of factors for each position, whose first is that of the `lowest` value."""
        positions, values = np.nonzero(table)
        pieces = np.broadcast_to(pieces, table.shape)[positions, values]
        return cls(constants, pieces, positions, table[positions, values], values + lowest)


class Structure(ABC):
    """The user's function of one piece, and the kernels that find the pieces that a move changes.

    In the objective the pieces are added up, and one that is not finite is forbidden: a candidate
    that has one is infeasible. As a rule, each piece must be at most zero.
    """

    fill: ClassVar[Any] = staticmethod(fill_by_calls)
    propose: ClassVar[Any]
    """The two kernels of a part: see `pieces`."""
    leads: ClassVar[bool] = True
    """Whether it has a say in the problem's construction and default method."""
    undecided: ClassVar[Literal["rests", "waits", "absent"]] = "rests"
    """In a partial candidate, a variable that is still open rests at its lowest value; or a piece
    waits until all of its `scopes` are decided; or the variable is absent: far below any value."""
    function: Any = None
    data: tuple[Any, ...] | None = None
    field: str | None = None

    def __init__(self, function: Callable[..., Any], data: Any, field: str | None) -> None:
        if not callable(function):
            raise InputError(f"{type(self).__name__} needs a function, not {function!r:.60}")
        self.function = function
        if data is not None:
            self.data = as_data(data)
        if field is not None:
            self.field = field

    def space(self, encoding: Encoding) -> tuple[Encoding, slice]:
        """The encoding that the other methods get, and where it lies in a problem's flat row."""
        return (encoding, slice(0, None)) if self.field is None else encoding.field(self.field)

    def field_of(self, encoding: Encoding, row: Array) -> tuple[Encoding, Array]:
        """That encoding, and its part of a problem's row."""
        space, where = self.space(encoding)
        return space, row if self.field is None else encoding.flat(row)[where].view(space.dtype)

    @abstractmethod
    def check(self, encoding: Encoding) -> None:
        """Refuse an encoding that has no such pieces."""

    @abstractmethod
    def count(self, encoding: Encoding) -> int:
        """How many pieces there can be."""

    @abstractmethod
    def tables(self, encoding: Encoding) -> tuple[Any, ...]:
        """What the kernels know of the problem, and their room to work in."""

    def filler(self, state: PartState, encoding: Encoding) -> Function:
        """`fill`, bound to its state."""
        return bind(self.fill, state)

    def proposer(self, state: PartState, encoding: Encoding) -> Function:
        """`propose`, bound to its state."""
        return bind(self.propose, state)

    def itemizer(self, state: PartState, encoding: Encoding) -> Function:
        """A `proposer` that enters each piece apart, and not just so that their sum is right."""
        return self.proposer(state, encoding)

    def scopes(self, encoding: Encoding) -> tuple[Ints, Ints] | None:
        """If that is fixed: piece k reads the positions ``variables[starts[k]:starts[k + 1]]``."""
        return None

    def linear_size(self, encoding: Encoding) -> int:
        """About how many `linear_terms` it has. Zero if it is not linear."""
        return 0

    def linear_terms(self, encoding: Encoding, sign: float) -> LinearTerms:
        """Its pieces. `sign` is -1 in an objective that is maximised, and else 1."""
        raise NotImplementedError

    def labels(self, encoding: Encoding) -> Any:
        """What `explain` calls each piece."""
        return np.arange(self.count(encoding))

    def names(self, encoding: Encoding) -> Any:
        """What the user's function gets in place of each piece's number, if anything."""
        return None

    def view(self, encoding: Encoding, compiled: bool) -> View:
        """What the user's function gets for a piece."""
        return View()

    def numbered(self, encoding: Encoding) -> bool:
        """Whether the user's function gets the piece's number."""
        return True

    @abstractmethod
    def given(self, encoding: Encoding, row: Array) -> Iterator[tuple[Any, int]]:
        """For each piece of a candidate, what the user would give the function, and its number."""

    def trials(self, encoding: Encoding, x: Array) -> Iterator[tuple[Array, int]]:
        """Rows for `view`, and numbers of pieces, on which to try the user's function."""
        for turn in range(len(x)):
            last_first = range(self.count(encoding) - 1, -1, -1)
            yield from ((encoding.flat(x[(k + turn) % len(x)]), k) for k in last_first)

    def neighborhoods(self, hard: bool) -> Sequence[Neighborhood]:
        """Moves that suit such a part, beside the encoding's. Their `needs` are checked."""
        return ()

    def construction(self) -> Construction | None:
        """The problem's construction, if the structure says what each component is worth."""
        return None

    def method(self, problem: "Problem") -> str | None:
        """The name of the default method, if it is not the encoding's."""
        return None

    def verify(self, encoding: Encoding, binder: "Binder", rng: Rng) -> None:
        """For `check_problem`: raise an `InputError` if the function breaks its promises."""
        return


def as_numbers_of(name: str, given: Any) -> Floats:
    """A copy of a user's array of numbers."""
    try:
        if not np.isnan(numbers := np.array(given, float, order="C")).any():
            return numbers
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be an array of numbers with no NaN, not {given!r:.60}")


def as_data(data: Any) -> tuple[Any, ...]:
    if not isinstance(data, tuple | list):
        raise InputError("data is a tuple of arguments; for one of them, write data=(it,)")
    return tuple(data)
