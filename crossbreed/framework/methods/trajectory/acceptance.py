"""Rules that say which moves a walk makes, of those that it tries."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import PastCosts, Tally
from crossbreed.framework.methods.trajectory.schedules import Geometric, Schedule, progress_of
from crossbreed.framework.model.neighborhood import Walker
from crossbreed.framework.parts.part import Part, require
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, NonNegative, Share, Within
from crossbreed.framework.parts.stored import stored

_MOST_REMEMBERED = 10**6
_USUALLY_REMEMBERED = 1000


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

    def fitted(self) -> bool:
        """Whether the thresholds depend on ``memory.sizes``."""
        return False

    def begin(self, run: Run, walkers: list[Walker], memory: AcceptanceMemory) -> None:
        """Prepare for a walk from where these walkers stand."""

    def learn(self, run: Run, tally: Tally, memory: AcceptanceMemory) -> None:
        """Hear what became of the moves of one turn."""


@register
class Metropolis(Acceptance):
    """A move that costs `d` more is made with chance ``exp(-d / T)``, at a falling temperature."""

    schedule: Schedule = Geometric()
    """How the temperature falls."""
    temperature: NonNegative | None = None
    """The first temperature. By default it is fitted to the sizes of sampled moves."""
    acceptance: Share = 0.2
    """At a fitted temperature, the chance of a move uphill by the median of those sizes."""
    adaptive: bool = field(default=False, kw_only=True)
    """Steer the temperature all the way, so that the share of the uphill moves that are made
    starts at `acceptance` and falls by the schedule. This suits any scale of cost."""

    def fitted(self) -> bool:
        return self.temperature is None

    def thresholds(self, run: Run, count: int, memory: AcceptanceMemory) -> Floats:
        first, sizes = self.temperature or 0.0, memory.sizes
        if len(sizes):
            first = sizes[len(sizes) // 2] / max(-np.log(self.acceptance), 1e-9)
        cooling = self.schedule.cooling(progress_of(run), run.job.steps)
        if self.adaptive and len(sizes) and not memory.heat:
            memory.heat = _temperature_for(self.acceptance, sizes) / first
        if self.adaptive:
            cooling = math.sqrt(cooling) * (memory.heat or 1.0)
        return max(first * cooling, 1e-300) * run.rng.standard_exponential(count)  # -T log(u)

    def learn(self, run: Run, tally: Tally, memory: AcceptanceMemory) -> None:
        if self.adaptive and (len(memory.sizes) or self.temperature):
            aim = self.acceptance * self.schedule.cooling(progress_of(run), run.job.steps)
            correction = ((aim * tally.uphill + 2) / (tally.climbed + 2)) ** GAIN
            memory.heat = (memory.heat or 1.0) * min(max(correction, 0.5), 1.25)


GAIN = 0.2


def _temperature_for(share: float, sizes: Floats) -> float:
    """The temperature at which this share of moves uphill by these sizes would be made."""
    trials = np.geomspace(sizes[0] / 10, sizes[-1] * 10, 60)
    made = np.exp(-sizes / trials[:, None]).mean(axis=1)
    return float(np.exp(np.interp(share, made, np.log(trials))))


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
class Late(Acceptance):
    """A move is made if it is no worse than the walker is now, or than it was `length` moves ago.

    See Burke and Bykov, "The late acceptance hill-climbing heuristic".
    """

    length: Annotated[int, Within(1, _MOST_REMEMBERED)] | None = None
    """A longer memory converges later, and lower. By default it is fitted to a budget of
    evaluations, or else is 1,000."""

    def begin(self, run: Run, walkers: list[Walker], memory: AcceptanceMemory) -> None:
        affordable = run.remaining / (30 * run.encoding.size * len(walkers))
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
