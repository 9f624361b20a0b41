"""Learns which of several neighbourhoods pay, and shares the moves out accordingly.

A neighbourhood is rewarded by how far the moves that it gets accepted change the cost, up or down:
a walk that does not move finds nothing. As in Ropke and Pisinger's adaptive large neighbourhood
search, a weight is a running average of recent rewards.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from crossbreed.framework.engine.walks.walk import Tally
from crossbreed.framework.parts.stored import stored

REACTION = 0.05
"""How much of its past a weight forgets at each turn."""
FLOOR = 0.15
"""The share of the turns that is dealt out evenly, whatever the weights."""


@stored("neighborhood-weights")
@dataclass
class Weights:
    """Each list has an entry for each neighbourhood, or for each operator of a population."""

    rewards: list[float]
    tried: list[float]
    owed: list[float]
    """The turns that it has earned and not yet had."""
    current: int = 0
    """The one that the walkers are in."""

    @classmethod
    def even(cls, count: int) -> Self:
        return cls([0.0] * count, [0.0] * count, [0.0] * count)

    def shares(self) -> list[float]:
        rates = [r / t if t else math.inf for r, t in zip(self.rewards, self.tried, strict=True)]
        total, count = sum(rates), len(rates)
        if not 0 < total < math.inf:
            return [1 / count] * count
        return [FLOOR / count + (1 - FLOOR) * rate / total for rate in rates]

    def next(self) -> int:
        """Whose turn it is."""
        self.owed = [owed + share for owed, share in zip(self.owed, self.shares(), strict=True)]
        chosen = self.owed.index(max(self.owed))
        self.owed[chosen] -= 1
        return chosen

    def learn(self, tally: Tally) -> None:
        """Take in how the current neighbourhood fared."""
        own = [index == self.current for index in range(len(self.tried))]
        tried = max(tally.tried, 1)  # one with no moves has been tried too
        self.reward([tally.moved if each else 0.0 for each in own], [tried * each for each in own])

    def reward(self, rewards: Sequence[float], tried: Sequence[float]) -> None:
        """Take in what each has earned in a turn, and with how many tries."""
        kept = 1 - REACTION
        self.rewards = [kept * old + new for old, new in zip(self.rewards, rewards, strict=True)]
        self.tried = [kept * old + new for old, new in zip(self.tried, tried, strict=True)]
