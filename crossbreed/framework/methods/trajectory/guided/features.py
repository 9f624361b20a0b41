"""The usual features: the pieces of a structure, edges, values, and those of a function."""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.compiling.kernels import kernel
from crossbreed.errors import InputError
from crossbreed.framework.engine.pricing.charger import penalty_on
from crossbreed.framework.model.access import row_functions
from crossbreed.framework.model.binder import trial_rows
from crossbreed.framework.model.features import Charging, Features
from crossbreed.framework.model.pieces import FORBIDDEN
from crossbreed.framework.model.problem import Problem, data_of, functions_of
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.structure import group_cost
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.framework.spaces.sequences.encoding import Sequences
from crossbreed.framework.spaces.subsets.encoding import Subsets
from crossbreed.framework.spaces.subsets_up_to.encoding import SubsetsUpTo
from crossbreed.framework.spaces.words.encoding import Words

_VALUES, _MEMBERS, _TOUR, _ROUTES = range(4)
_PER_PIECE, _DIGITS, _PER_POWER = 7919, 2.0**30 - 35, 977
"""They mix a piece's number and its value into the number of a feature."""


@kernel
def _at(charging: Charging, row: Array, place: int) -> float:
    """The penalty on the feature that begins at a place."""
    kind, entry = charging.kind, row[place]
    if kind == _TOUR:
        return penalty_on(charging, entry, row[place + 1 if place + 1 < len(row) else 0])
    if kind != _ROUTES:
        return penalty_on(charging, place if kind == _VALUES else 0, entry)
    n = charging.span - 1  # which stands for the two ends of a group
    if place < n or (place >= 2 * n and entry < 0):
        return 0.0
    return penalty_on(charging, min(place - n, n), n if entry < 0 else entry)


@kernel
def _by_places(charging: Charging, whole: int) -> float:
    x, trial, pieces, total = charging.x, charging.trial, charging.pieces, 0.0
    for place in range(len(trial) if whole else 0):
        total += _at(charging, trial, place)
    for index in range(0 if whole else pieces.moved):
        place = pieces.places[index]
        total += _at(charging, trial, place) - _at(charging, x, place)
        before = place - 1 if place else len(x) - 1
        if charging.kind == _TOUR and trial[before] == x[before]:
            total += _at(charging, trial, before) - _at(charging, x, before)
    return total


@register
class ValueFeatures(Features):
    """That a position holds a value or, in a subset, that an item is a member."""

    encodings = (Integers, Permutations, Sequences, Subsets, SubsetsUpTo, Words)
    by_places = staticmethod(_by_places)

    def of(self, problem: Problem, x: Array) -> Ints:
        kind, span, _ = self.layout(problem)
        return np.asarray(x if kind == _MEMBERS else np.arange(len(x)) * span + x)

    def count(self, problem: Problem) -> int:
        kind, span, _ = self.layout(problem)
        return span * (1 if kind == _MEMBERS else problem.encoding.shape[0])

    def layout(self, problem: Problem) -> tuple[int, int, bool]:
        space: Any = problem.encoding
        if isinstance(space, Subsets | SubsetsUpTo):
            return _MEMBERS, space.n + 1, True
        if isinstance(space, Integers):
            return _VALUES, int(min(space.upper.max() - space.lower.min(), 2**20)) + 1, True
        return _VALUES, (space.letters if isinstance(space, Words) else space.size) + 1, True

    def hook(self, problem: Problem) -> str | None:
        return "exchanged_values"


@register
class EdgeFeatures(Features):
    """That one item follows another: in a round trip, or in a group, whose ends count as an item.

    Under a `SumOverGroups` of ordered groups, an edge costs what its two items cost together, less
    half of what each costs alone. For routes from a depot, that is its length.
    """

    directed: bool = False
    """Whether the edge from a to b is another feature than that from b to a."""

    encodings = (Permutations, Groups)
    by_places = staticmethod(_by_places)

    def ends(self, problem: Problem, x: Array) -> tuple[Ints, Ints]:
        """Where each edge begins, and where it ends. An end of a group is the item n."""
        if not isinstance(problem.encoding, Groups):
            return x, np.concatenate([x[1:], x[:1]])
        n = problem.encoding.items
        heads = np.append(x[n : 2 * n], x[2 * n :][x[2 * n :] >= 0])
        return np.minimum(np.arange(len(heads)), n), np.where(heads < 0, n, heads)

    def of(self, problem: Problem, x: Array) -> Ints:
        tails, heads = self.ends(problem, x)
        if not self.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        return np.asarray(tails * (problem.encoding.size + 1) + heads)

    def costs(self, problem: Problem, x: Array) -> Floats | None:
        cost, n = group_cost(problem), problem.encoding.size
        if cost is None or not cast("Groups", problem.encoding).ordered:
            return None
        space = cast("Groups", problem.encoding)
        if space.together:
            return None  # the cost would be asked for a part of a bundle
        lengths = []
        for ends in np.column_stack(self.ends(problem, x)):
            items = ends[ends < n]
            group = min(int(x[items[0]]), space.most - 1)
            alone = sum(cost(items[at : at + 1], group) for at in range(len(items)))
            lengths.append(cost(items, group) - alone / 2)
        return np.where(np.isfinite(lengths), problem.sign * np.array(lengths), 0.0)

    def count(self, problem: Problem) -> int:
        return (problem.encoding.size + 1) ** 2

    def layout(self, problem: Problem) -> tuple[int, int, bool]:
        kind = _ROUTES if isinstance(problem.encoding, Groups) else _TOUR
        return kind, problem.encoding.size + 1, self.directed

    def hook(self, problem: Problem) -> str | None:
        """A move that reverses a stretch does not list the edges inside it."""
        return None if self.directed else "exchanged_edges"


@kernel
def _on_piece(charging: Charging, piece: int, value: float) -> float:
    if not value < FORBIDDEN:
        return 0.0
    digits, power = math.frexp(value)
    return penalty_on(charging, piece, int(digits * _DIGITS) + power * _PER_POWER)


@kernel
def _by_pieces(charging: Charging, _: int) -> float:
    pieces, total = charging.pieces, 0.0
    for index in range(pieces.count):
        piece = pieces.touched[index]
        if piece >= pieces.rules:
            total += _on_piece(charging, piece, pieces.tried[piece])
            total -= _on_piece(charging, piece, pieces.values[piece])
    return total


@register
class PieceFeatures(Features):
    """That a piece of the objective has a value: a term is violated, or a cost of a table is paid.

    The feature costs that value. If the piece can be a gain, it costs what it falls short of that.
    """

    by_places, reads_pieces = staticmethod(_by_pieces), True

    def needs(self, problem: Problem) -> str | None:
        return None if row_functions(problem).derives else "a structure, and no timeout"

    def of(self, problem: Problem, x: Array) -> Ints:
        values, rules = _pieces_at(problem, x), functions_of(problem).pieces.rules
        (pieces,) = np.nonzero(values < FORBIDDEN)
        digits, powers = np.frexp(values[pieces])
        mixed = (digits * _DIGITS).astype(np.int64) + powers * _PER_POWER
        return np.asarray((rules + pieces) * _PER_PIECE + mixed)

    def costs(self, problem: Problem, x: Array) -> Floats:
        notes, values = functions_of(problem).notes, _pieces_at(problem, x)
        if PieceFeatures not in notes:
            rows = trial_rows(functions_of(problem).encoding)
            notes[PieceFeatures] = np.min([_pieces_at(problem, row) for row in rows], 0, initial=0)
        return np.asarray((values - notes[PieceFeatures])[values < FORBIDDEN])

    def layout(self, problem: Problem) -> tuple[int, int, bool]:
        return 0, _PER_PIECE, True


def _pieces_at(problem: Problem, x: Array) -> Floats:
    """Those of the objective, signed so that lower is better."""
    functions = functions_of(problem)
    soft = (part for part in functions.parts if not part.state.hard)
    return np.concatenate([functions.entered_at(x, part) for part in soft])


class FunctionFeatures(Features):
    """A plain ``function(candidate, *data)`` that returns a cost for each feature: 0 if absent."""

    function: Callable[..., Any]

    def of(self, problem: Problem, x: Array) -> Ints:
        return np.flatnonzero(self._all(problem, x))

    def costs(self, problem: Problem, x: Array) -> Floats:
        costs = self._all(problem, x)
        return np.asarray(costs[costs > 0])

    def _all(self, problem: Problem, x: Array) -> Floats:
        answer = self.function(problem.encoding.decode(x), *data_of(problem))
        costs = np.asarray(answer)
        if (
            not costs.ndim
            or costs.dtype.kind not in "biuf"
            or not ((costs >= 0) & (costs < np.inf)).all()
        ):
            raise InputError(
                "features returns an array with a finite cost for each feature, and 0 for those"
                f" that the candidate lacks; not {answer!r:.60}"
            )
        return costs.ravel().astype(float)


def usual_features(problem: Problem) -> Features:
    if (own := problem.guiding_features()) is not None:
        return own
    if isinstance(problem.encoding, Groups):
        return EdgeFeatures()
    return ValueFeatures() if PieceFeatures().needs(problem) else PieceFeatures()
