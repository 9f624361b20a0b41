"""Late acceptance hill climbing, and its rule."""

import math
from typing import Annotated

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import PastCosts, Tally
from crossbreed.framework.methods.trajectory.acceptance import Acceptance, AcceptanceMemory
from crossbreed.framework.methods.trajectory.local_search import InNeighborhoods
from crossbreed.framework.model.neighborhood import Walker
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Within

_MOST_REMEMBERED, _USUALLY_REMEMBERED = 10**6, 1000
_SWEEPS = 30
"""About how many moves it takes to converge, for each decision and each cost that is remembered."""


@register
class Late(Acceptance):
    """A move is made if it is no worse than the walker is now, or than it was `length` moves ago.

    See Burke and Bykov, "The late acceptance hill-climbing heuristic".
    """

    length: Annotated[int, Within(1, _MOST_REMEMBERED)] | None = None
    """A longer memory converges later, and lower. By default it is fitted to a budget of
    evaluations, or else is 1,000."""

    def begin(self, run: Run, walkers: list[Walker], memory: AcceptanceMemory) -> None:
        affordable = run.remaining / (_SWEEPS * run.encoding.size * len(walkers))
        usual = _USUALLY_REMEMBERED
        if affordable < math.inf:
            usual = int(np.clip(affordable, 1, _MOST_REMEMBERED))
        memory.past = [PastCosts(np.full(self.length or usual, each.cost)) for each in walkers]

    def learn(self, run: Run, tally: Tally, memory: AcceptanceMemory) -> None:
        if self.length is None and not run.slack:  # there is no time for those evaluations
            for past in (each for each in memory.past if len(each.costs) > _USUALLY_REMEMBERED):
                past.costs = np.roll(past.costs, -past.oldest)[-_USUALLY_REMEMBERED:].copy()
                past.oldest = 0

    def thresholds(self, run: Run, count: int, memory: AcceptanceMemory) -> Floats:
        return np.full(count, np.nextafter(0.0, 1.0))


@register("lahc")
class LateAcceptance(Late, InNeighborhoods):
    """Make every move that is no worse than the walker is now, or was `length` moves ago.

    See Burke and Bykov, "The late acceptance hill-climbing heuristic".
    """

    memory = True
