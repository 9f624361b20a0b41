"""What a rule for accepting moves is, and how any method that walks consults one."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import PastCosts, Tally, Walk
from crossbreed.framework.model.comparison import ROUNDING, are_values
from crossbreed.framework.model.neighborhood import Walker
from crossbreed.framework.parts.part import Part
from crossbreed.framework.parts.stored import stored


@stored("acceptance-memory")
@dataclass
class AcceptanceMemory:
    """What a rule keeps from step to step."""

    sizes: Floats = field(default_factory=lambda: np.empty(0))
    """If the rule is `fitted`: the sorted sizes of the changes of some sampled moves."""
    heat: float = 0.0
    """The factor by which an adaptive temperature has been corrected; zero before it is set."""
    past: list[PastCosts] = field(default_factory=list)
    """For late acceptance, each walker's latest costs."""


class Acceptance(Part, ABC):
    """A rule for accepting moves: one is made if its change of cost is under its threshold."""

    @abstractmethod
    def thresholds(self, run: Run, count: int, memory: AcceptanceMemory) -> Floats:
        """One threshold for each of the next moves."""

    def level(self, run: Run, walker: Walker, memory: AcceptanceMemory) -> float:
        """A move to a cost of at most this is made too, as in the great deluge."""
        return -math.inf

    def fitted(self) -> bool:
        """Whether the thresholds depend on ``memory.sizes``."""
        return False

    def begin(self, run: Run, walkers: list[Walker], memory: AcceptanceMemory) -> None:
        """Prepare for a walk from where these walkers stand."""

    def learn(self, run: Run, tally: Tally, memory: AcceptanceMemory) -> None:
        """Hear what became of the moves of one turn."""


def thresholds_for(
    rule: Acceptance, walk: Walk, walker: Walker, index: int, count: int, memory: AcceptanceMemory
) -> Floats:
    """The thresholds for the next moves of the walker of this index. The walk is told the rest."""
    walk.past = memory.past[index] if memory.past else None
    walk.level = float(rule.level(walk.run, walker, memory))
    return rule.thresholds(walk.run, count, memory)


def sizes_of(changes: Floats, cost: float) -> Floats:
    """The sorted sizes of those changes that say something of the objective's scale."""
    sizes = abs(changes)
    return np.sort(sizes[(sizes > ROUNDING * abs(cost)) & are_values(sizes)])
