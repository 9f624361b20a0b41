"""Simulated annealing and threshold accepting: one loop, two ways to set its thresholds."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walk import Walk
from crossbreed.framework.methods.trajectory.base import Trajectory, TrajectoryState
from crossbreed.framework.methods.trajectory.schedules import Geometric, Schedule, progress_of
from crossbreed.framework.model.comparison import are_values, is_value
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.part import require
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, NonNegative, Share


class _Accepting(Trajectory, ABC):
    """Try random moves, and make each whose change of cost is under its threshold."""

    improve: Method[Any] | None = None
    """A method that improves each neighbour before it is judged."""

    @abstractmethod
    def thresholds(self, run: Run, count: int, steps: Floats) -> Floats:
        """One threshold a move. `steps` are the sorted sizes of the changes of sampled moves."""

    def walk(self, run: Run) -> Walk:
        return Walk(run, self.neighborhood_for(run.problem), self.improve)

    def start(self, run: Run, population: Population) -> TrajectoryState:
        state = super().start(run, population)
        state.memory = np.empty(0)
        return state

    def step(self, run: Run, state: TrajectoryState) -> TrajectoryState:
        if not len(state.memory) and self.fitted():
            state.memory = self._sample_steps(run, state)
        walk = self.walk(run)
        for walker in state.walkers:
            walk.wander(walker, self.thresholds(run, state.block, state.memory))
        return state

    @abstractmethod
    def fitted(self) -> bool:
        """Whether the thresholds depend on sampled steps."""

    def _sample_steps(self, run: Run, state: TrajectoryState) -> Floats:
        """None, as long as the walker is infeasible or on a plateau."""
        walker, walk = min(state.walkers, key=lambda walker: walker.cost), self.walk(run)
        if not is_value(walker.cost):
            return np.empty(0)
        count = int(max(min(300, run.remaining / 20), 1))
        steps = abs(walk.changes(walker, walk.neighborhood.sample(run, walker, count)))
        return np.sort(steps[(steps > 0) & are_values(steps)])


@register
class Annealing(_Accepting):
    """Simulated annealing: a move that costs `d` more is made with chance ``exp(-d / T)``."""

    schedule: Schedule = Geometric()
    temperature: NonNegative | None = None
    """The first temperature. By default it is fitted to the sizes of sampled moves."""
    acceptance: Share = 0.2
    """At a fitted temperature, the chance of a move uphill by the median of those sizes."""

    def fitted(self) -> bool:
        return self.temperature is None

    def thresholds(self, run: Run, count: int, steps: Floats) -> Floats:
        first = self.temperature or 0.0
        if len(steps):
            first = steps[len(steps) // 2] / max(-np.log(self.acceptance), 1e-9)
        temperature = first * self.schedule.cooling(progress_of(run), run.job.steps)
        return max(temperature, 1e-300) * run.rng.standard_exponential(count)  # -T log(u)


@register
class ThresholdAccepting(_Accepting):
    """Make every move that costs less than a threshold, which falls round by round to zero.

    As in Gilli's course, the thresholds are evenly spaced quantiles of the sizes of sampled
    moves, from `quantile` down. `sequence` gives them outright instead.
    """

    rounds: Count = 10
    quantile: Share = 0.8
    sequence: Sequence[NonNegative] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.sequence != (), self, "the sequence needs at least one threshold")

    def fitted(self) -> bool:
        return self.sequence is None

    def thresholds(self, run: Run, count: int, steps: Floats) -> Floats:
        rounds = len(self.sequence) if self.sequence else self.rounds
        left = rounds - 1 - min(int(progress_of(run) * rounds), rounds - 1)
        threshold = self.sequence[-1 - left] if self.sequence else 0.0
        if len(steps) and left:
            threshold = float(np.quantile(steps, self.quantile * left / (rounds - 1)))
        return np.full(count, np.nextafter(threshold, np.inf))
