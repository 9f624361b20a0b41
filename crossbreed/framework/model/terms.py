"""An objective that is a sum of terms, each of which reads a few variables."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.closures import View, as_it_is
from crossbreed.compiling.kernels import kernel
from crossbreed.compiling.pointers import evaluate
from crossbreed.errors import InputError, UnsuitableError
from crossbreed.framework.model.encoding import Encoding, as_table, labels_of
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.structure import (
    FORBIDDEN,
    LISTED,
    NOW,
    PIECES,
    PLACES,
    TOUCHED,
    TRIED,
    Structure,
    if_allowed,
    try_move,
)

if TYPE_CHECKING:
    from crossbreed.framework.model.functions import Functions
    from crossbreed.framework.model.problem import Problem

_MOST_TRIED = 200_000
_IN_PLACE = as_it_is, labels_of, as_table
"""The views in which each entry keeps its position."""


@kernel
def _total(x: Array, k: int, term: Any, constants: Any, worst: float) -> float:
    total, forbidden = 0.0, 0.0
    for t in range(constants[0]):
        value = evaluate(term, x, t)
        if math.isfinite(value):
            total += value
        else:
            forbidden += 1
    return forbidden if k == FORBIDDEN else worst if forbidden else total


@kernel
def _fill(x: Array, term: Any, constants: Any, tables: Any) -> None:
    for t in range(constants[0]):
        tables[1][t, NOW] = evaluate(term, x, t)


@kernel
def _delta(x: Array, cache: Any, move: Any) -> float:
    term, constraint, apply, changed, (_, starts, readers), tables = cache
    trial, values, marks, places, counts = tables
    for index in range(counts[PLACES]):  # take back the move that was tried last
        trial[places[index]] = x[places[index]]
    for index in range(counts[PIECES]):
        marks[marks[index, TOUCHED], LISTED] = 0

    count = try_move(x, trial, apply, changed, move, places)
    change, touched = 0.0, 0
    for index in range(count):
        place = places[index]
        if trial[place] != x[place]:
            for entry in range(starts[place], starts[place + 1]):
                t = readers[entry]
                if not marks[t, LISTED]:
                    marks[t, LISTED], marks[touched, TOUCHED] = 1, t
                    touched += 1
                    values[t, TRIED] = evaluate(term, trial, t)
                    change += values[t, TRIED] - values[t, NOW]
    counts[PLACES], counts[PIECES] = count, touched
    return if_allowed(change, constraint, trial)


@kernel
def _commit(x: Array, cache: Any, move: Any) -> None:
    trial, values, marks, places, counts = cache[5]
    for index in range(counts[PLACES]):
        x[places[index]] = trial[places[index]]
    for index in range(counts[PIECES]):
        t = marks[index, TOUCHED]
        values[t, NOW] = values[t, TRIED]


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
        scopes: For each term, the positions that it reads: a matrix, or a list of lists.
    """

    total, fill = staticmethod(_total), staticmethod(_fill)
    delta, commit = staticmethod(_delta), staticmethod(_commit)

    def __init__(self, term: Callable[..., Any], scopes: Any) -> None:
        super().__init__(term)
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
        self.starts: Ints = np.concatenate([[0], np.cumsum(sizes)])
        self.variables: Ints = flat.astype(np.int64)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def check(self, encoding: Encoding) -> None:
        view, size = encoding.view(), encoding.size
        if view is None or view.function not in _IN_PLACE or len(encoding.shape) > 1:
            raise UnsuitableError(
                "SumOfTerms needs a vector whose positions stay put, such as Integers, Reals or"
                f" Permutations, and not {type(encoding).__name__}; give a plain objective"
            )
        outside = np.flatnonzero((self.variables >= size) | (self.variables < -size))
        if len(outside):
            t = np.searchsorted(self.starts, outside[0], "right") - 1
            position = self.variables[outside[0]]
            raise InputError(f"scopes[{t}] holds {position}, but there are {size} variables")

    def scopes(self, size: int) -> tuple[Ints, Ints]:
        """Term t reads ``variables[starts[t]:starts[t + 1]]``, which holds no repeats."""
        terms, variables = self._pairs(size)
        return np.searchsorted(terms, np.arange(len(self) + 1)), variables

    def readers(self, size: int) -> tuple[Ints, Ints]:
        """Variable v is read by ``terms[starts[v]:starts[v + 1]]``."""
        terms, variables = self._pairs(size)
        order = variables.argsort(kind="stable")
        return np.searchsorted(variables[order], np.arange(size + 1)), terms[order]

    def constants(self, encoding: Encoding) -> tuple[Any, ...]:
        return len(self), *self.readers(encoding.size)

    def count(self, encoding: Encoding) -> int:
        return len(self)

    def view(self, encoding: Encoding, compiled: bool) -> View:
        view = cast("View", encoding.view())
        if view.function is not labels_of:
            return view
        (labels,), size = view.constants, encoding.size
        return View(_chosen, (labels, np.repeat(labels[:1], size), *self.scopes(size)))

    def numbered(self, encoding: Encoding) -> bool:
        return True

    def pieces(self, encoding: Encoding, x: Array) -> Iterator[tuple[Array, int]]:
        last_first = range(len(self) - 1, -1, -1 - len(self) // _MOST_TRIED)
        for turn in range(len(x)):
            yield from ((x[(t + turn) % len(x)], t) for t in last_first)

    def neighborhoods(self, problem: "Problem") -> Sequence[Neighborhood] | None:
        conflicting = Neighborhood.named("Conflicting")
        suits = conflicting.needs(problem) is None
        return [conflicting, *problem.encoding.neighborhoods()] if suits else None

    def method(self, problem: "Problem") -> str | None:
        return "anneal-and-tabu" if self.neighborhoods(problem) else "anneal"

    def verify(self, encoding: Encoding, functions: "Functions", rng: Rng) -> None:
        """A term must keep its value when all that lies outside its scope is changed."""
        (starts, variables), term = (
            self.scopes(encoding.size),
            functions.piece_seeing(cast("View", encoding.view())).python,
        )
        x = encoding.sample(8, rng)
        for t in rng.permutation(len(self))[:_MOST_TRIED].tolist():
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

    def _pairs(self, size: int) -> tuple[Ints, Ints]:
        terms = np.repeat(np.arange(len(self)), np.diff(self.starts))
        return np.divmod(np.unique(terms * size + self.variables % size), size)


def _same(a: float, b: float) -> bool:
    return a == b or (a != a and b != b)
