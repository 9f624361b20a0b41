"""An objective that is a sum of terms, each of which reads a few variables."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.closures import View
from crossbreed.compiling.kernels import kernel, unsigned
from crossbreed.compiling.pointers import bind, call
from crossbreed.compiling.structs import Function, is_pinned
from crossbreed.errors import InputError, UnsuitableError
from crossbreed.framework.model.encoding import Encoding, labels_of
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.pair_tables import pair_tables, propose_by_tables
from crossbreed.framework.model.pieces import PartState, enter, is_new, list_touched
from crossbreed.framework.model.structure import Structure

if TYPE_CHECKING:
    from crossbreed.framework.model.binder import Binder
    from crossbreed.framework.model.problem import Problem

_MOST_VERIFIED = 200_000


@kernel
def propose_readers(part: PartState, _: int) -> None:
    """Call the function for each piece that reads a place which has changed."""
    pieces, (starts, readers) = part.pieces, part.tables
    for index in range(pieces.moved):
        place = pieces.places[index] - part.offset
        if 0 <= place < len(part.trial):
            for entry in range(unsigned(starts[place]), unsigned(starts[place + 1])):
                k = readers[entry]
                if is_new(pieces, part.first + k):
                    enter(part, k, call(part.function, part.trial, k), 1)
                    piece = unsigned(part.first + k)
                    value = pieces.values[piece]
                    if pieces.tried[piece] != value or (part.hard and value > 0):
                        list_touched(pieces, piece)


def _chosen(x: Array, t: int, constants: Any) -> Any:
    """A term sees the choices of `Categories`, not their indices. Only its scope is looked up."""
    labels, seen, starts, variables = constants
    for entry in range(starts[t], starts[t + 1]):
        seen[variables[entry]] = labels[x[variables[entry]]]
    return seen


class SumOfTerms(Structure):
    """The objective ``sum(term(x, t, *data) for t in range(len(scopes)))``.

    A move then costs only the terms that read what it changes. A term that is not finite forbids
    the candidate.

    Args:
        term: The value of term `t`. It may read only ``x[scopes[t]]``, and must not alter `x`.
        scopes: For each term, the positions that it reads: a matrix, or a list of lists. On a
            `Product`, a dict of those for each field that is read.
        data: The term's further arguments, in place of the problem's.
        field: On a `Product`, the one field that is the term's `x`.
    """

    propose, undecided = staticmethod(propose_readers), "waits"
    by_field: Mapping[str, tuple[Ints, Ints]] | None = None

    def __init__(
        self, term: Callable[..., Any], scopes: Any, *, data: Any = None, field: str | None = None
    ) -> None:
        super().__init__(term, data, field)
        if isinstance(scopes, Mapping) and scopes:
            self.by_field = {name: _read_scopes(each) for name, each in scopes.items()}
            if len({len(starts) for starts, _ in self.by_field.values()}) > 1:
                raise InputError("the scopes of each field must list all the terms")
            scopes = next(iter(scopes.values()))
        self.starts, self.variables = _read_scopes(scopes)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def check(self, encoding: Encoding) -> None:
        if encoding.view_in_place() is None:
            raise UnsuitableError(
                "SumOfTerms needs a vector whose positions stay put, such as Integers, Reals or"
                f" Permutations, and not {type(encoding).__name__}; give a plain objective or,"
                " on a Product, name such a vector as field="
            )
        for starts, variables, _, size in self._fields(encoding):
            if len(outside := np.flatnonzero((variables >= size) | (variables < -size))):
                t, position = starts.searchsorted(outside[0], "right") - 1, variables[outside[0]]
                raise InputError(f"scopes[{t}] holds {position}, but there are {size} variables")

    def scopes(self, encoding: Encoding) -> tuple[Ints, Ints]:
        """Term t reads ``variables[starts[t]:starts[t + 1]]``, which holds no repeats."""
        terms, variables = self._pairs(encoding)
        return np.searchsorted(terms, np.arange(len(self) + 1)), variables

    def tables(self, encoding: Encoding) -> tuple[Ints, Ints]:
        """Variable v is read by ``terms[starts[v]:starts[v + 1]]``."""
        terms, variables = self._pairs(encoding)
        order = variables.argsort(kind="stable")
        return np.searchsorted(variables[order], np.arange(encoding.size + 1)), terms[order]

    def proposer(self, state: PartState, encoding: Encoding) -> Function:
        with clock.paused():
            tables = is_pinned(state) and pair_tables(state, encoding, self.scopes(encoding))
        return bind(propose_by_tables, tables) if tables else super().proposer(state, encoding)

    def itemizer(self, state: PartState, encoding: Encoding) -> Function:
        return super().proposer(state, encoding)

    def count(self, encoding: Encoding) -> int:
        return len(self)

    def view(self, encoding: Encoding, compiled: bool) -> View:
        view = cast("View", encoding.view_in_place())
        if view.function is not labels_of:
            return view
        (labels,) = view.constants
        return View(_chosen, (labels, np.repeat(labels[:1], encoding.size), *self.scopes(encoding)))

    def given(self, encoding: Encoding, row: Array) -> Iterator[tuple[Any, int]]:
        see, constants = cast("View", encoding.view_in_place())
        x = see(encoding.flat(row), 0, constants)
        return ((x, t) for t in range(len(self)))

    def neighborhoods(self, hard: bool) -> Sequence[Neighborhood]:
        return Neighborhood.named("Conflicting"), Neighborhood.named("KempeChains")

    def method(self, problem: "Problem") -> str | None:
        moves = problem.neighborhoods()[0]
        return "anneal-or-tabu" if moves == Neighborhood.named("Conflicting") else "anneal"

    def verify(self, encoding: Encoding, binder: "Binder", rng: Rng) -> None:
        """A term must keep its value when all that lies outside its scope is changed."""
        starts, variables = self.scopes(encoding)
        term = binder.piece(self, encoding.view_in_place())
        x = np.array([encoding.flat(row) for row in encoding.sample(8, rng)])
        for t in rng.permutation(len(self))[:_MOST_VERIFIED].tolist():
            scope = variables[starts[t] : starts[t + 1]]
            for own, other in zip(x, x[rng.permutation(len(x))], strict=True):
                mixed = other.copy()
                mixed[scope] = own[scope]
                value = term(own, t)
                if _same(value, term(mixed, t)):
                    continue
                for place in range(len(own)):
                    mixed[place] = own[place]
                    if _same(value, term(mixed, t)):
                        raise InputError(
                            f"term {t} reads x[{place}], which is outside its scope"
                            f" {scope.tolist()!s:.80}"
                        )

    def _fields(self, encoding: Encoding) -> Iterator[tuple[Ints, Ints, int, int]]:
        """For each field that is read: the scopes, where the field begins, and its size."""
        if self.by_field is None:
            yield self.starts, self.variables, 0, encoding.size
        for name, scopes in (self.by_field or {}).items():
            space, where = encoding.field(name)
            yield *scopes, where.start, space.size

    def _pairs(self, encoding: Encoding) -> tuple[Ints, Ints]:
        pairs = [
            np.repeat(np.arange(len(self)), np.diff(starts)) * encoding.size + first + each % size
            for starts, each, first, size in self._fields(encoding)
        ]
        ordered = np.sort(np.concatenate(pairs))
        return np.divmod(ordered[np.diff(ordered, prepend=-1) > 0], encoding.size)


def _read_scopes(scopes: Any) -> tuple[Ints, Ints]:
    try:
        if isinstance(scopes, np.ndarray) and scopes.ndim == 2:
            sizes, flat = np.full(len(scopes), scopes.shape[1]), scopes.ravel()
        else:
            rows = [np.ravel(list(each) if np.iterable(each) else each) for each in scopes]
            sizes, flat = np.array([len(row) for row in rows]), np.concatenate(rows)
        whole = flat.dtype.kind in "iuf" and len(sizes) and not (flat % 1).any()
    except (TypeError, ValueError):
        whole = False
    if not whole:
        raise InputError("scopes must list, for each of at least one term, whole positions")
    return np.concatenate([[0], np.cumsum(sizes)]), flat.astype(np.int64)


def _same(a: float, b: float) -> bool:
    return a == b or (a != a and b != b)
