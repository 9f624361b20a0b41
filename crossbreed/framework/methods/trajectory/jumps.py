"""For weighting local search: each variable's best change, kept until a neighbour changes.

A variable has two *jumps*: the one that lowers the objective at the least penalty, and the one that
lowers the penalty at the least cost.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.compiling.kernels import kernel, unsigned
from crossbreed.compiling.pointers import call
from crossbreed.compiling.structs import for_kernels, struct, vector
from crossbreed.framework.engine.pricing.scores import PENALTY, Scorer, must_end
from crossbreed.framework.engine.pricing.ways import make
from crossbreed.framework.engine.walks.stretch import Stretch
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.methods.trajectory.penalty import PieceWeights
from crossbreed.framework.model.comparison import LAST_FEASIBLE
from crossbreed.framework.model.neighborhood import Walker
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.integers.encoding import FEW, Integers
from crossbreed.framework.spaces.integers.focus import Scopes, another_value

if TYPE_CHECKING:
    from crossbreed.framework.methods.trajectory.weighting import Weighting

DESCEND, MEND, NONE = 0, 1, -1
_MOST_COMPARED, _FEW_FRESH = 2000, 4


@stored("jumps")
@dataclass
class Jumps:
    """What is known of each variable, when the walker is at `x`."""

    x: Array
    values: Ints
    ratios: Floats
    """Two of each for a variable: its jumps, and what they cost for what they gain."""
    known: Ints
    """Those hold if this is `epoch`."""
    changed_at: Ints
    free_at: Ints
    cheapening: Ints
    """The variables that may lower the objective. The last entry says how many there are."""
    listed: Ints
    now: int = 0
    epoch: int = 1

    @classmethod
    def blank(cls, x: Array) -> Self:
        n, whole = len(x), np.int64
        lists = np.zeros(n, whole), np.zeros(n, whole), np.zeros(n, whole)
        everyone = np.append(np.arange(n), n), np.ones(n, whole)
        return cls(x.copy(), np.zeros(2 * n, whole), np.zeros(2 * n), *lists, *everyone)


@struct
class Search:
    scorer: Scorer
    scopes: Scopes
    rng: Rng
    move: Ints
    ticket: Any
    """What the scorer's hooks know that move by."""
    starts: Ints
    readers: Ints
    """The pieces that read variable v are ``readers[starts[v]:starts[v + 1]]``."""
    reaches_all: Ints
    """For each variable, whether its change may affect so many others that all are forgotten."""
    separate: bool
    """Whether it is known which variables each piece of the objective reads."""
    everyone: Ints
    rises: Floats
    jumps: Jumps
    most: int = 0
    tenure: int = 0
    candidates: int = 0


@kernel
def best_among(search: Search, variables: Ints, first: int, end: int, aim: int) -> int:
    """The variable with the best jump, that is not tabu; of equals, the longest unchanged."""
    best, lowest, fresh, count = NONE, math.inf, 0, end - first
    jumps, index = search.jumps, first + int(search.rng.random() * count)
    for _ in range(min(count, _MOST_COMPARED)):
        index = index - 1 if first < index <= end else end - 1
        variable = variables[unsigned(index)]
        if aim == DESCEND and lowest <= 0 and fresh >= _FEW_FRESH:  # a saving at no penalty will do
            break
        if jumps.free_at[variable] > jumps.now:
            continue
        if jumps.known[variable] != jumps.epoch:
            if (fresh >= search.candidates and best != NONE) or search.scorer.books.over:
                continue
            _price(search, variable)
            fresh += 1
        ratio = jumps.ratios[2 * variable + aim]
        if ratio < lowest or (
            best != NONE and ratio == lowest and jumps.changed_at[variable] < jumps.changed_at[best]
        ):
            best, lowest = variable, ratio
        elif aim == DESCEND and ratio == math.inf and search.separate and jumps.known[variable]:
            jumps.listed[variable], end = 0, end - 1  # it is listed again when a neighbour changes
            variables[index], variables[-1] = variables[end], end
            if first == end:
                break
    return best


@kernel
def _price(search: Search, variable: int) -> None:
    """Try the other values of a variable or, if they are many, steps of each power of two."""
    low, count = search.scopes.lower[variable], search.scopes.counts[variable]
    jumps, held, step = search.jumps, search.scorer.x[variable], 1
    jumps.ratios[2 * variable + DESCEND] = jumps.ratios[2 * variable + MEND] = math.inf
    for value in range(low, low + count if count <= FEW else low):
        if value != held:
            _try(search, variable, value)
    while count > FEW and step < count:
        for value in (held - step, held + step):
            if low <= value < low + count:
                _try(search, variable, value)
        step *= 2
    jumps.known[variable] = 0 if search.scorer.books.over else jumps.epoch


@kernel
def _try(search: Search, variable: int, value: int) -> None:
    scorer, jumps = search.scorer, search.jumps
    change = _propose(search, variable, value)
    if not abs(change) < LAST_FEASIBLE:
        if change < 0:  # the walker has no value yet
            jumps.ratios[2 * variable + MEND], jumps.values[2 * variable + MEND] = change, value
        return
    penalty, noise = scorer.tried[PENALTY] - scorer.now[PENALTY], 1e-11 * abs(scorer.cost)
    cost = change - penalty
    penalty = penalty if abs(penalty) > noise else 0.0
    if cost < -noise and penalty / -cost <= jumps.ratios[2 * variable + DESCEND]:
        jumps.ratios[2 * variable + DESCEND] = penalty / -cost
        jumps.values[2 * variable + DESCEND] = value
    if penalty < 0:
        counts = cost > noise and scorer.best_cost < LAST_FEASIBLE  # feasibility comes first
        ratio = cost / -penalty if counts else penalty
        if ratio <= jumps.ratios[2 * variable + MEND]:  # of equals, the longest step
            jumps.ratios[2 * variable + MEND], jumps.values[2 * variable + MEND] = ratio, value


@kernel
def _propose(search: Search, variable: int, value: int) -> float:
    """NaN if the budget does not allow it."""
    books = search.scorer.books
    if books.count >= search.most or (
        books.count >= books.next_look and must_end(books, books.count)
    ):
        books.over = True
        return math.nan
    search.move[0], search.move[1] = variable, value
    return call(search.scorer.propose, search.ticket)


@kernel
def jump(search: Search, variable: int, aim: int) -> None:
    """Make a variable's jump, and forget what that may have changed."""
    jumps = search.jumps
    change = _propose(search, variable, jumps.values[2 * variable + aim])
    if change != change:
        return
    was_feasible = search.scorer.best_cost < LAST_FEASIBLE
    make(search.scorer, search.ticket, change)
    jumps.epoch += was_feasible != (search.scorer.best_cost < LAST_FEASIBLE)
    jumps.changed_at[variable] = jumps.now
    jumps.free_at[variable] = jumps.now + 2 + int(search.rng.random() * search.tenure)
    jumps.epoch += search.reaches_all[variable]
    _list(jumps, variable)
    scopes, rules = search.scopes, search.scorer.pieces.rules
    for entry in range(search.starts[variable], search.starts[variable + 1]):
        piece = search.readers[entry]
        if not search.reaches_all[variable]:
            forget_readers(search, piece)
        for other in range(scopes.starts[piece], scopes.starts[piece + 1] if piece >= rules else 0):
            _list(jumps, scopes.variables[other])
    jumps.known[variable] = 0


@kernel
def kick(search: Search) -> None:
    """Give a random variable another value."""
    jumps, at = search.jumps, int(search.rng.random() * len(search.everyone))
    jumps.values[2 * at + MEND] = another_value(search.scopes, at, search.scorer.x[at], search.rng)
    jumps.known[at] = 0
    jump(search, at, MEND)


@kernel
def _list(jumps: Jumps, variable: int) -> None:
    if not jumps.listed[variable]:
        jumps.listed[variable], jumps.cheapening[jumps.cheapening[-1]] = 1, variable
        jumps.cheapening[-1] += 1


@kernel
def forget_readers(search: Search, piece: int) -> None:
    """Forget the jumps of the variables that a piece reads."""
    first, end = search.scopes.starts[piece], search.scopes.starts[piece + 1]
    search.jumps.epoch += first == end
    for entry in range(unsigned(first), unsigned(end)):
        search.jumps.known[unsigned(search.scopes.variables[entry])] = 0


@contextmanager
def searching(
    method: "Weighting", walk: Walk, walker: Walker, jumps: Jumps, weights: PieceWeights, most: int
) -> Iterator[Any]:
    """The state for `weighting_search`, and what gives that kernel in the form that takes it."""
    run, way = walk.run, walk.way(walker)
    if not np.array_equal(jumps.x, walker.x):  # a migrant has taken its place
        vars(jumps).update(vars(Jumps.blank(walker.x)))
    if not (most := walk.allow(way, most)):
        run.evaluate(walker.best_x[None].copy())  # the last evaluation is of no use
        yield None, lambda _: lambda _: None
        return
    pricer = walk.pricer(way, walk.compiles(way))
    room, search = run.session.derived(pricer, Search, lambda: _search(walk, way, jumps))
    with walk.credit, Stretch(walk, walker, way, room, most):
        search.jumps = own = for_kernels(replace(jumps), pricer.compiled)
        search.rises, search.most = vector(weights.first, pricer.compiled), most
        search.tenure, search.candidates = min(method.tenure, len(walker.x) // 2), method.candidates
        yield search, pricer.form
    jumps.x[:], jumps.now, jumps.epoch = walker.x, own.now, own.epoch


def _search(walk: Walk, way: int, jumps: Jumps) -> tuple[Array, Search]:
    space, functions = cast("Integers", walk.run.encoding), walk.mover.functions
    pricer, n = walk.pricer(way, walk.compiles(way)), space.size
    count, rules = len(pricer.scorer.pieces.tried), pricer.scorer.pieces.rules
    starts, variables = np.zeros(count + 1, np.int64), np.zeros(0, np.int64)
    if functions.derives:
        starts, variables = functions.scopes()
    sizes, order = np.diff(starts), variables.argsort(kind="stable")
    pieces, known = np.repeat(np.arange(count), sizes), functions.derives and sizes.all()
    reach = np.bincount(variables, sizes[pieces], n) if known else np.full(n, n)
    scopes = Scopes(starts, variables, space.lower, space.counts, variables[:0], ())
    room = np.zeros((1, 2), np.int64)
    search = Search(
        *(pricer.scorer, for_kernels(scopes, pricer.compiled), walk.run.rng, room[0]),
        0 if pricer.compiled else room[0],
        variables[order].searchsorted(np.arange(n + 1)),
        pieces[order],
        (reach >= n).astype(np.int64),
        bool(functions.derives and sizes[rules:].all()),
        np.arange(n),
        np.zeros(count),
        for_kernels(replace(jumps), pricer.compiled),
    )
    return room, for_kernels(search, pricer.compiled)
