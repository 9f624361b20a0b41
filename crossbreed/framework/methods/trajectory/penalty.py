"""Weights for broken rules that set themselves, so that a walk can cross infeasible ground."""

import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.methods.trajectory.schedules import progress_of
from crossbreed.framework.model.comparison import are_values, is_value
from crossbreed.framework.model.neighborhood import Walker
from crossbreed.framework.model.structure import Structure
from crossbreed.framework.parts.part import Part
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Positive, Share
from crossbreed.framework.parts.stored import stored

_SAMPLED = 200
"""To how many moves the first weights are fitted."""
_AT_THE_END, _TIGHT_FROM = 0.3, 0.8
"""How many pieces may be broken in the mean, from this share of the budget on."""
_URGENT_FROM = 0.5
"""From this share of the budget on, no weight sinks until a feasible candidate has been found."""
_LARGEST_STEP = 0.3
_MANY_PIECES = 2000
"""Each of so many pieces is broken too seldom to learn alone, so their weights rise together."""
_PATIENCE, _HEAT = 2.0, 0.1
"""A piece is stuck if its weight has grown by this factor since it broke. Its temperature is then
this share of what the further growth makes a small violation cost."""
_RANGE = 1e-3, 1e6
"""A weight stays within these factors of its first value."""

_blank = partial(np.zeros, 0)


@stored("piece-weights")
@dataclass
class PieceWeights:
    """The arrays have an entry for each piece of the problem."""

    weights: Floats = field(default_factory=_blank)
    """What a unit of its violation costs."""
    heats: Floats = field(default_factory=_blank)
    """If it is stuck, the temperature of the moves that touch it."""
    first: Floats = field(default_factory=_blank)
    """The weight that was fitted to it."""
    calm: Floats = field(default_factory=_blank)
    """Its weight when it was last seen whole."""
    small: Floats = field(default_factory=_blank)
    """A small change of its violation."""
    broken: Array = field(default_factory=_blank)
    scale: float = 1.0
    """The mean size of the changes of the objective."""
    progress: float = 0.0
    """How far the run had come when the weights were last adapted."""

    def __call__(self, count: int) -> tuple[Floats, Floats]:
        """The weights and the heats, which are zero until they are fitted to so many pieces."""
        if len(self.weights) != count:
            self.weights, self.heats, self.first, self.calm, self.small = map(
                np.copy, np.zeros((5, count))
            )
            self.broken = np.zeros(count, bool)
        return self.weights, self.heats


@register
class AdaptivePenalty(Part):
    """A ranking for a walk: the objective, plus each broken piece's excess times its own weight.

    A weight rises while its piece is broken, and sinks while it is not. At first many pieces may be
    broken, and by the end of the budget hardly any. Around a piece that stays broken although its
    weight rises, the walk gets warmer. A rule of acceptance is fitted to the objective alone.
    """

    broken: Share = 0.2
    """The share of the time for which a piece may be broken at first."""
    speed: Positive = 40.0
    """Over the whole budget, the logarithm of a weight can rise by so much."""
    weight: Positive = 2.0
    """At first, a typical change of a rule weighs so many times one of the objective. Both are
    measured on sampled moves, so no unit matters."""

    def adapt(self, walk: Walk, walkers: list[Walker], state: PieceWeights) -> None:
        progress, weights, functions = progress_of(walk.run), state.weights, walk.mover.functions
        step = min(self.speed * (progress - state.progress), _LARGEST_STEP)
        state.progress = progress
        if not state.first.any():
            return
        last = _AT_THE_END / ((functions.derives and functions.pieces.rules) or len(weights))
        first = max(self.broken, last)
        allowed = first * (last / first) ** min(progress / _TIGHT_FROM, 1)
        if progress > _URGENT_FROM and not is_value(min(each.best_cost for each in walkers)):
            allowed = 0.0
        broken = np.zeros(len(weights), bool)
        for tables in (each.tables for each in walkers if each.tables is not None):
            broken[tables.broken[: tables.broken[-1]]] = True

        weights *= math.exp(-step * allowed)
        weights[broken] *= math.exp(step)
        for rows in _rules(walk, len(weights)):
            count, newly = rows.stop - rows.start, broken[rows] & ~state.broken[rows]
            if np.count_nonzero(newly) > 2 * allowed * count:
                weights[rows] *= math.exp(step * min(count / _MANY_PIECES, 0.5))
        np.clip(weights, *np.multiply.outer(_RANGE, state.first), out=weights)
        np.copyto(state.calm, weights, where=~broken)
        state.heats[:] = _HEAT * state.small * np.maximum(weights - _PATIENCE * state.calm, 0)
        state.broken = broken


def fit_weights(walk: Walk, walker: Walker, state: PieceWeights, factor: float = 1.0) -> None:
    """A typical change of each rule is to weigh `factor` times a typical one of the objective."""
    run = walk.run
    moves = walk.neighborhood.sample(run, walker, int(max(min(run.remaining / 50, _SAMPLED), 1)))
    state.weights[:] = 0
    objective = walk.changes(walker, moves)
    if not len(state.weights):  # the budget allowed no move to be priced
        return
    moves, objective = moves[are_values(objective)], objective[are_values(objective)]
    state.scale, evens = float(_sizes(objective, 0.0).mean()), _evens(walk, len(state.weights))
    for rows in _rules(walk, len(state.weights)):
        state.weights[rows] = evens[rows]
        sizes = _sizes(walk.changes(walker, moves) - objective, state.scale)
        state.weights[rows] = 0
        state.first[rows] = factor * evens[rows] * state.scale / sizes.mean()
        state.small[rows] = sizes[len(sizes) // 4] / evens[rows]
    state.weights[:] = state.calm[:] = state.first


def _rules(walk: Walk, count: int) -> list[slice]:
    """The pieces of each rule; and last those of the objective, which may be forbidden."""
    functions = walk.mover.functions
    if not functions.derives:
        return [slice(0, count)]
    return [
        *(p.rows for p in functions.parts if p.state.hard),
        slice(functions.pieces.rules, count),
    ]


def _evens(walk: Walk, count: int) -> Floats:
    """The numbers of a function may each have a unit of their own. These factors even them out."""
    functions, evens = walk.mover.functions, np.ones(count)
    own = (
        p.rows
        for p in functions.parts
        if p.state.hard and not isinstance(p.stated.source, Structure)
    )
    for rows in own if functions.derives else [slice(0, count)]:
        units = walk.run.session.record.units.first(rows.stop)[rows]
        evens[rows] = 1 / np.where(units > 0, units, units.max(initial=0) or 1.0)
    return evens


def _sizes(changes: Floats, noise: float) -> Floats:
    """The sorted sizes of those that are not zero; or, if there is none, just 1."""
    sizes = abs(changes[are_values(changes)])
    sizes = np.sort(sizes[sizes > 1e-9 * max(noise, sizes.max(initial=0))])
    return sizes if len(sizes) else np.ones(1)
