"""When a method ends. Rules combine: ``a | b`` stops at either, ``a & b`` waits for both."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Annotated

from crossbreed.framework.engine.job import Job, Limits
from crossbreed.framework.model.comparison import LAST_FEASIBLE
from crossbreed.framework.parts.part import Part, require
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, NonNegative, Positive, Within


class Stop(Part, ABC):
    """A stop rule. It counts from the start of the method that it is given to."""

    @abstractmethod
    def reason(self, job: Job, sign: float) -> str | None:
        """Why the job should end now, if it should. `sign` turns a value into a cost."""

    def limits(self, sign: float) -> Limits:
        """The bounds that the rule implies."""
        return Limits()

    def ends(self) -> bool:
        """Whether the rule is sure to be met in time."""
        return True

    def counts_steps(self) -> bool:
        """Whether the rule may look at the number of steps."""
        return not isinstance(self, Evaluations | Seconds | Target | Feasible)

    def __or__(self, other: "Stop") -> "Stop":
        return AnyOf([self, other])

    def __and__(self, other: "Stop") -> "Stop":
        return AllOf([self, other])


@register
class Evaluations(Stop):
    """Stop after this many evaluations, exactly."""

    count: Count
    """How many evaluations are allowed."""

    def reason(self, job: Job, sign: float) -> str | None:
        return "evaluations" if job.evaluations >= self.count else None

    def limits(self, sign: float) -> Limits:
        return Limits(evaluations=self.count)


@register
class Seconds(Stop):
    """Stop after this much time. A call of the objective is never cut short."""

    seconds: Positive
    """How much time is allowed."""

    def reason(self, job: Job, sign: float) -> str | None:
        return "seconds" if job.seconds >= self.seconds else None

    def limits(self, sign: float) -> Limits:
        return Limits(seconds=self.seconds)


@register
class Steps(Stop):
    """Stop after this many steps: generations, iterations, blocks of moves."""

    count: Annotated[int, Within(0)]
    """How many steps are allowed."""

    def reason(self, job: Job, sign: float) -> str | None:
        return "steps" if job.steps >= self.count else None

    def limits(self, sign: float) -> Limits:
        return Limits(steps=self.count)


@register
class Target(Stop):
    """Stop at a feasible candidate with this value or a better one, or at this hypervolume."""

    value: float
    """The value that is good enough."""

    def reason(self, job: Job, sign: float) -> str | None:
        return "target" if job.cost < math.inf and job.cost <= sign * self.value else None

    def limits(self, sign: float) -> Limits:
        return Limits(cost=sign * self.value)

    def ends(self) -> bool:
        return False


@register
class Feasible(Stop):
    """Stop at the first candidate that keeps every rule."""

    def reason(self, job: Job, sign: float) -> str | None:
        return "target" if job.cost < LAST_FEASIBLE else None

    def limits(self, sign: float) -> Limits:
        return Limits(cost=LAST_FEASIBLE / 2)

    def ends(self) -> bool:
        return False


@register
class Stall(Stop):
    """Stop after this many steps in a row that each gain at most ``atol + rtol * |best|``."""

    steps: Count
    """How many steps in a row may pass with no real gain."""
    rtol: NonNegative = 0.0
    """A gain of at most this share of the best value counts as none."""
    atol: NonNegative = 0.0
    """A gain of at most this amount counts as none."""

    def reason(self, job: Job, sign: float) -> str | None:
        for step, before, after in reversed(job.gains):
            if step <= job.steps - self.steps:
                break
            if before == math.inf or before - after > self.atol + self.rtol * abs(before):
                return None
        return "stall" if job.steps >= self.steps else None


class _Combined(Stop):
    rules: Sequence[Stop]
    """The stop rules that are combined."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.rules, self, "give at least one rule")

    def counts_steps(self) -> bool:
        return any(rule.counts_steps() for rule in self.rules)

    def _limits(self, sign: float, pick: Callable[[Iterable[float]], float]) -> Limits:
        each = [rule.limits(sign) for rule in self.rules]
        return Limits(
            pick(one.evaluations for one in each),
            pick(one.seconds for one in each),
            pick(one.steps for one in each),
        )


@register
class AnyOf(_Combined):
    """Stop as soon as one of the rules says so."""

    def reason(self, job: Job, sign: float) -> str | None:
        for rule in self.rules:
            if reason := rule.reason(job, sign):
                return reason
        return None

    def limits(self, sign: float) -> Limits:
        limits = self._limits(sign, min)
        costs = (rule.limits(sign).cost for rule in self.rules)
        limits.cost = max((cost for cost in costs if cost is not None), default=None)
        return limits

    def ends(self) -> bool:
        return any(rule.ends() for rule in self.rules)


@register
class AllOf(_Combined):
    """Stop once all of the rules say so."""

    def reason(self, job: Job, sign: float) -> str | None:
        reasons = [rule.reason(job, sign) for rule in self.rules]
        return " and ".join(map(str, reasons)) if all(reasons) else None

    def limits(self, sign: float) -> Limits:
        return self._limits(sign, max)

    def ends(self) -> bool:
        return all(rule.ends() for rule in self.rules)


def either(*rules: Stop | None) -> Stop | None:
    """The rules that are given, as one that stops at any of them."""
    given = [rule for rule in rules if rule is not None]
    return AnyOf(given) if len(given) > 1 else next(iter(given), None)


def only_limits(rule: Stop) -> bool:
    """Whether a rule says no more than its `limits` do."""
    if type(rule) is AnyOf:
        return all(map(only_limits, rule.rules))
    return type(rule) in (Evaluations, Seconds, Steps, Target, Feasible)
