"""Threshold accepting, and its rule."""

from collections.abc import Sequence

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.engine.run import Run
from crossbreed.framework.methods.trajectory.acceptance import Acceptance, AcceptanceMemory
from crossbreed.framework.methods.trajectory.local_search import InNeighborhoods
from crossbreed.framework.methods.trajectory.schedules import progress_of
from crossbreed.framework.parts.part import require
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, NonNegative, Share


@register
class Thresholds(Acceptance):
    """Every move is made that costs less than a threshold, which falls round by round to zero.

    As in Gilli's course, the thresholds are evenly spaced quantiles of the sizes of sampled
    moves, from `quantile` down. `sequence` gives them outright instead.
    """

    rounds: Count = 10
    """How many thresholds there are. Each gets an equal part of the budget."""
    quantile: Share = 0.8
    """The first threshold lets this share of the sampled moves pass."""
    sequence: Sequence[NonNegative] | None = None
    """The thresholds themselves, in the objective's unit. By default they are fitted."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.sequence != (), self, "the sequence needs at least one threshold")

    def fitted(self) -> bool:
        return self.sequence is None

    def thresholds(self, run: Run, count: int, memory: AcceptanceMemory) -> Floats:
        rounds = len(self.sequence) if self.sequence else self.rounds
        left = rounds - 1 - min(int(progress_of(run) * rounds), rounds - 1)
        threshold = self.sequence[-1 - left] if self.sequence else 0.0
        if len(memory.sizes) and left:
            threshold = float(np.quantile(memory.sizes, self.quantile * left / (rounds - 1)))
        return np.full(count, np.nextafter(threshold, np.inf))


@register
class ThresholdAccepting(Thresholds, InNeighborhoods):
    """Make every move that costs less than a threshold, which falls round by round to zero.

    As in Gilli's course, the thresholds are evenly spaced quantiles of the sizes of sampled
    moves, from `quantile` down. `sequence` gives them outright instead.
    """
