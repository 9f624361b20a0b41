"""Moves in which one change sets off others: Kempe chains, and ejection chains."""

from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import kernel, unsigned
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.problem import Problem, functions_of, structure_of
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.integers.focus import Focused, Scopes, anchor, another_value
from crossbreed.framework.spaces.integers.neighborhoods import lacks_common_bounds, value_at_place

_FOCUS = 0.5
_TRIES = 50


@kernel
def _draw_kempe(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    scopes, broken = cache
    move[0] = anchor(scopes, broken, rng, _FOCUS)
    move[1] = another_value(scopes, move[0], x[move[0]], rng)


@kernel
def _kempe(x: Array, scopes: Scopes, move: Any, /) -> None:
    (starts, others, chain, longest), in_chain = scopes.own, scopes.marks
    both, size, done = x[move[0]] + move[1], 1, 0
    chain[0], in_chain[move[0]] = move[0], 1
    while done < size <= longest:
        wanted = both - x[chain[done]]  # whoever has the value that this one takes must give way
        for entry in range(unsigned(starts[chain[done]]), unsigned(starts[chain[done] + 1])):
            other = unsigned(others[entry])
            if x[other] == wanted and not in_chain[other]:
                chain[size], in_chain[other] = other, 1
                size += 1
        done += 1
    for index in range(size):
        in_chain[chain[index]] = 0
        if size <= longest:
            x[chain[index]] = both - x[chain[index]]


@register
class KempeChains(Focused):
    """The move ``(position, value)`` gives a variable another value, and causes no new clash.

    Each variable that must differ from it, and has that value, takes its old one; and so on. Two
    variables must differ if a rule, or a forbidden term, that reads just them is broken when they
    are equal. See Thompson and Dowsland, "A robust simulated annealing based examination
    timetabling system".
    """

    longest: Count | None = None
    """A chain of more variables is not swapped. Short ones cost less, and are made more often."""

    draw, apply = staticmethod(_draw_kempe), staticmethod(_kempe)
    attribute, keeps_rules = staticmethod(value_at_place), True

    def own(self, problem: Problem, functions: Functions) -> Any:
        pairs, size = must_differ(problem), problem.encoding.size
        ends, others = np.unique(np.concatenate([pairs, pairs[:, ::-1]]), axis=0).T
        lists = ends.searchsorted(np.arange(size + 1)), others.copy(), np.zeros(size, np.int64)
        return *lists, self.longest or size

    def needs(self, problem: Problem) -> str | None:
        lack = super().needs(problem) or lacks_common_bounds(problem)
        return lack or (
            None if len(must_differ(problem)) else "terms that keep two variables apart"
        )


def must_differ(problem: Problem) -> Ints:
    """The pairs of variables whose piece is broken, or forbidden, when all variables are equal."""
    if structure_of(problem) is None:
        return np.zeros((0, 2), np.int64)
    functions = functions_of(problem)
    if must_differ not in functions.notes:
        (starts, variables), pairs = functions.scopes(), [np.zeros((0, 2), np.int64)]
        space = cast("Integers", problem.encoding)
        binary = np.flatnonzero(np.diff(starts) == 2)
        for value in np.unique(space.lower):  # a fixed variable can be equal only at its own
            equal, apart = space.repair(np.full(space.shape, value)), np.zeros(len(starts), bool)
            for part in functions.parts:
                if (np.diff(starts)[part.rows] == 2).any():
                    values = functions.pieces_at(equal, part)
                    excess = part.state.sign * values - part.state.shift
                    apart[part.rows] = excess > 0 if part.state.hard else np.isinf(values)
            found = variables[starts[binary[apart[binary]], None] + np.arange(2)]
            pairs.append(found[(equal[found] == value).all(axis=1)])
        functions.notes[must_differ] = np.concatenate(pairs)
    return cast("Ints", functions.notes[must_differ])


@kernel
def _draw_ejection(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    scopes, _ = cache
    move[0] = move[1] = int(rng.random() * len(x))
    for link in (1, 2):
        for _attempt in range(_TRIES):
            move[link] = int(rng.random() * len(x))
            if x[move[link]] != x[move[0]] and x[move[link]] != x[move[link - 1]]:
                break
    if rng.random() < 0.5:
        move[2], move[3] = move[1], another_value(scopes, move[1], x[move[1]], rng)
    else:
        move[3] = x[move[0]]


@kernel
def _eject(x: Array, scopes: Scopes, move: Any, /) -> None:
    x[move[0]], x[move[1]] = x[move[1]], x[move[2]]
    x[move[2]] = move[3]


@kernel
def _ejected(x: Array, scopes: Scopes, move: Any, places: Ints) -> int:
    places[0], places[1], places[2] = move[0], move[1], move[2]
    return 3


@register
class EjectionChains(Focused):
    """The move ``(i, j, k, value)``: i takes the value of j, j that of k, and k the value given.

    Under capacities, one item makes room for another. The chain has two links, with j equal to k,
    or is a ring of three. See Yagiura, Ibaraki and Glover, "An ejection chain approach for the
    generalized assignment problem".
    """

    move_shape = (4,)
    draw, apply = staticmethod(_draw_ejection), staticmethod(_eject)
    changed = staticmethod(_ejected)

    def needs(self, problem: Problem) -> str | None:
        return super().needs(problem) or lacks_common_bounds(problem)
