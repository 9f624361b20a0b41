"""How a temperature falls."""

import math
from abc import ABC, abstractmethod

from crossbreed.framework.engine.run import Run
from crossbreed.framework.parts.part import Part
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Positive, Share

UNBOUNDED_STEPS = 1000
"""The steps over which a schedule unfolds when no budget says how long the run will be."""


def progress_of(run: Run) -> float:
    """How far a method has come, from 0 to 1."""
    progress = run.progress
    return min(run.job.steps / UNBOUNDED_STEPS, 1.0) if progress is None else progress


class Schedule(Part, ABC):
    """A cooling schedule. It stretches to fit the budget."""

    @abstractmethod
    def cooling(self, progress: float, steps: int) -> float:
        """The temperature as a share of the first one, so far into the budget."""


@register
class Geometric(Schedule):
    """Fall by a constant factor: to `final` over the budget or, if given, by `rate` each step."""

    final: Share = 1e-3
    """The last temperature, as a share of the first."""
    rate: Share | None = None
    """Instead, the factor by which the temperature falls in each step."""

    def cooling(self, progress: float, steps: int) -> float:
        return float(self.final**progress if self.rate is None else self.rate**steps)


@register
class Linear(Schedule):
    """Fall in a straight line to zero."""

    def cooling(self, progress: float, steps: int) -> float:
        return 1 - progress


@register
class Logarithmic(Schedule):
    """Fall as ``1 / (1 + speed * log(1 + steps))``: the schedule of the convergence proofs."""

    speed: Positive = 10.0
    """More makes the temperature fall faster."""

    def cooling(self, progress: float, steps: int) -> float:
        return 1 / (1 + self.speed * math.log1p(steps))


@register
class Reheating(Schedule):
    """Follow `schedule` in several `cycles`, each starting `decay` times as hot as the last."""

    schedule: Schedule = Geometric()
    """How the temperature falls within one cycle."""
    cycles: Count = 4
    """How many times it cools."""
    decay: Share = 0.7
    """Each cycle's first temperature, as a share of the last cycle's first."""

    def cooling(self, progress: float, steps: int) -> float:
        cycle = min(int(progress * self.cycles), self.cycles - 1)
        within = progress * self.cycles - cycle
        steps_within = round(steps * within / (cycle + within)) if progress else steps
        return self.decay**cycle * self.schedule.cooling(within, steps_within)
