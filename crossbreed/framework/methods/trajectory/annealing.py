"""Simulated annealing, and Metropolis's rule."""

import math
from dataclasses import field

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import Tally
from crossbreed.framework.methods.trajectory.acceptance import Acceptance, AcceptanceMemory
from crossbreed.framework.methods.trajectory.base import TrajectoryState
from crossbreed.framework.methods.trajectory.local_search import InNeighborhoods
from crossbreed.framework.methods.trajectory.schedules import Geometric, Schedule, progress_of
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import NonNegative, Share

GAIN, _MOST_COOLING, _MOST_HEATING = 0.2, 0.5, 1.25
"""How firmly an adaptive temperature is steered, and by what factors at most in one turn."""
_FEW_SIZES = 12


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
    freezes: bool = field(default=False, kw_only=True)
    """With `adaptive`: cool twice as far if the objective counts, so that its changes have only a
    few sizes. The last steps down are then found on plateaus, where a move uphill is a setback."""

    def fitted(self) -> bool:
        return self.temperature is None

    def thresholds(self, run: Run, count: int, memory: AcceptanceMemory) -> Floats:
        """``d < -T log(u)``, for a random u, has the chance ``exp(-d / T)``."""
        return self.current_temperature(run, memory) * run.rng.standard_exponential(count)

    def current_temperature(self, run: Run, memory: AcceptanceMemory) -> float:
        first, sizes = self.temperature or 0.0, memory.sizes
        if len(sizes):
            first = sizes[len(sizes) // 2] / max(-np.log(self.acceptance), 1e-9)
        cooling = self.schedule.cooling(progress_of(run), run.job.steps)
        if self.adaptive and len(sizes) and not memory.heat:
            memory.heat = _temperature_for(self.acceptance, sizes) / first
        if self.adaptive:
            cooling = math.sqrt(cooling) * (memory.heat or 1.0)
        return float(max(first * cooling, 1e-300))

    def learn(self, run: Run, tally: Tally, memory: AcceptanceMemory) -> None:
        if self.adaptive and (len(memory.sizes) or self.temperature):
            cooling = self.schedule.cooling(progress_of(run), run.job.steps)
            aim = self.acceptance * cooling ** (2 if self.freezes and _counts(memory.sizes) else 1)
            correction = ((aim * tally.uphill + 2) / (tally.climbed + 2)) ** GAIN
            memory.heat = (memory.heat or 1.0) * min(max(correction, _MOST_COOLING), _MOST_HEATING)


def _counts(sizes: Floats) -> bool:
    distinct = np.count_nonzero(np.diff(sizes) > 1e-9 * sizes[1:])
    return bool(distinct < min(_FEW_SIZES, len(sizes) / 3))


def _temperature_for(share: float, sizes: Floats) -> float:
    """The temperature at which this share of moves uphill by these sizes would be made."""
    trials = np.geomspace(sizes[0] / 10, sizes[-1] * 10, 60)
    made = np.exp(-sizes / trials[:, None]).mean(axis=1)
    return float(np.exp(np.interp(share, made, np.log(trials))))


@register
class Annealing(Metropolis, InNeighborhoods):
    """Simulated annealing: a move that costs `d` more is made with chance ``exp(-d / T)``."""

    def step(self, run: Run, state: TrajectoryState) -> TrajectoryState:
        for walk, walker, thresholds in self.turns(run, state):  # -T log(u), as T falls
            walk.wander(walker, thresholds)  # draw a move, and make it if its change is lower
        return state
