"""Ways to choose parents."""

import math

import numpy as np

from crossbreed.arrays import Floats, Ints
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.roles import Selection
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Chance, Count, Share


@register
class Tournament(Selection):
    """Each parent is the best of `size` members drawn at random."""

    size: Count = 2
    """How many members compete for each parent's place. More favours the best more."""

    def select(self, run: Run, cost: Floats, count: int) -> Ints:
        entrants = run.rng.integers(len(cost), size=(count, self.size))
        return np.asarray(entrants[np.arange(count), cost[entrants].argmin(axis=1)])


@register
class Truncation(Selection):
    """Parents are drawn evenly from the best `share` of the population."""

    share: Share = 0.5
    """The best part of the population, from which all parents come."""
    across: bool = False
    """Take only one parent of each pair from there, and the other from the rest."""

    def select(self, run: Run, cost: Floats, count: int) -> Ints:
        elite = math.ceil(self.share * len(cost))
        ranks = run.rng.integers(elite, size=count)
        if self.across and elite < len(cost):  # the first half is paired with the second
            ranks[count - count // 2 :] = run.rng.integers(elite, len(cost), count // 2)
        return cost.argsort(kind="stable")[ranks]


@register
class Ranking(Selection):
    """A member's chance falls linearly with its rank; `pressure` 0 is even, 1 the steepest."""

    pressure: Chance = 0.8
    """With 0 all members have the same chance. With 1 the worst has none."""

    def select(self, run: Run, cost: Floats, count: int) -> Ints:
        weights = 1 + self.pressure * np.linspace(1, -1, len(cost))
        ranks = run.rng.choice(len(cost), count, p=weights / weights.sum())
        return cost.argsort(kind="stable")[ranks]


@register
class Roulette(Selection):
    """A member's chance grows with its lead over the worst member.

    With `universal`, one spin with evenly spaced pointers picks all the parents (Baker,
    "Reducing bias and inefficiency in the selection algorithm").
    """

    universal: bool = False
    """Pick all the parents in one spin, so that each member gets very nearly its due."""

    def select(self, run: Run, cost: Floats, count: int) -> Ints:
        usable, lead = np.isfinite(cost), np.zeros(len(cost))
        lead[usable] = cost[usable].max(initial=-np.inf) - cost[usable]
        if not lead.any():
            lead = (cost == cost.min()).astype(float)
        wheel = np.cumsum(lead / lead.sum())
        pointers = run.rng.random(count)
        if self.universal:
            pointers = (run.rng.permutation(count) + pointers[0]) / count
        return np.minimum(np.searchsorted(wheel, pointers, side="right"), len(cost) - 1)
