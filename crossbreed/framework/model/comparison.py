"""How candidates compare: the one place that weighs a value against a violation.

A feasible candidate beats an infeasible one. Two feasible ones compare by their objective, and
two infeasible ones by their violation. One whose evaluation failed comes last. See Deb, "An
efficient constraint handling method for genetic algorithms".

Here an objective carries the sign that makes lower better. A *cost* is a sort key for that order.
The cost of a feasible candidate is its objective. Other costs can only be compared: whatever adds
or averages uses `fitness`, or asks `is_value` first.

With several objectives, a candidate has a row of them, and feasible ones compare by `dominance`.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.compiling.kernels import kernel
from crossbreed.framework.model import dominance
from crossbreed.framework.model.goals import Slice

if TYPE_CHECKING:
    from crossbreed.framework.model.features import Charges

LAST_FEASIBLE = 1e100
_PER_VIOLATION = 1e20 * LAST_FEASIBLE
_LEAST_VIOLATION, _MOST_VIOLATION = 1e-19, 1e187
"""The range within which violations are told apart."""
TIED = 1e-6
"""Violations that differ by less than this share count as equal in `tie_break`."""
ROUNDING = 1e-13
"""A change under this share of the cost may be rounding error."""


def without_failures(objective: Floats, violation: Floats | None) -> tuple[Floats, Floats | None]:
    """Both made infinite for each candidate that has a NaN in either."""
    if objective.ndim > 1:
        failed = ~are_usable(objective, None)
        if violation is not None:  # an infinite objective is no failure where a piece is forbidden
            lost = failed & (np.isnan(objective).any(axis=1) | (violation <= 0))
            violation = without_failures(np.where(lost, np.nan, 0), violation)[1]
        return np.where(failed[:, None], np.inf, objective), violation
    if violation is None:
        return np.fmin(objective, np.inf), None
    failed = np.isnan(objective) | np.isnan(violation)
    violation = np.minimum(violation, _MOST_VIOLATION)
    return np.where(failed, np.inf, objective), np.where(failed, np.inf, violation)


def to_cost(objective: Floats, violation: Floats | None) -> Floats:
    """The sort key of each candidate. With several objectives it holds within this batch only."""
    if objective.ndim > 1:
        objective = dominance.standing(objective, are_usable(objective, violation))
    if violation is None:
        return objective
    infeasible = _PER_VIOLATION * np.maximum(violation, _LEAST_VIOLATION)
    return np.where(violation <= 0, np.minimum(objective, LAST_FEASIBLE), infeasible)


def are_usable(objectives: Floats, violation: Floats | None) -> Array:
    """Under several objectives: for each candidate, whether it is feasible and has not failed."""
    finite = np.isfinite(objectives).all(axis=1)
    return np.asarray(finite if violation is None else finite & (violation <= 0))


def beats(a: tuple[Floats, Floats | None], b: tuple[Floats, Floats | None]) -> Array:
    """For each candidate of `a`, whether it is better than that of `b` in the same row."""
    if a[0].ndim == 1:
        return to_cost(*a) < to_cost(*b)
    missed_a, missed_b = (0.0 if each is None else each for each in (a[1], b[1]))
    return np.asarray((missed_a < missed_b) | ((missed_a <= 0) & dominance.dominates(a[0], b[0])))


@kernel
def cost_of(objective: float, violation: float) -> float:
    """`to_cost` for one candidate, in whose numbers there may be a NaN."""
    if objective != objective or violation != violation:
        return np.inf
    if violation <= 0:
        return min(objective, LAST_FEASIBLE)
    return _PER_VIOLATION * min(max(violation, _LEAST_VIOLATION), _MOST_VIOLATION)


@kernel
def tie_break(objective: float) -> float:
    """A factor of just over 1 on a violation, by which equal ones rank as their objectives do."""
    towards_one = 1 - 1 / (1 + math.sqrt(math.sqrt(abs(objective))))
    return 1 + TIED / 2 * (1 + math.copysign(towards_one, objective))


def with_ties_broken(objective: Floats, violation: Floats) -> Floats:
    """The violations, each times its `tie_break`."""
    return np.asarray(violation * np.array([tie_break(each) for each in objective.tolist()]))


@kernel
def violation_in(cost: float) -> float:
    """The violation behind an infeasible candidate's cost, or behind a difference of two."""
    return cost / _PER_VIOLATION


def from_cost(cost: Floats) -> tuple[Floats, Floats]:
    """The objectives and violations behind sort keys. An infeasible one's objective is lost."""
    infeasible = cost > LAST_FEASIBLE
    return np.where(infeasible, np.inf, cost), np.where(infeasible, cost / _PER_VIOLATION, 0.0)


def any_infeasible(cost: Floats) -> bool:
    """Whether any of these sort keys stands for a violation."""
    if not cost.size or cost.item(cost.argmax()) <= LAST_FEASIBLE:  # quicker than max
        return False
    return bool((cost[cost < np.inf] > LAST_FEASIBLE).any())


@kernel
def is_value(cost: float) -> bool:
    """Whether a cost is a finite objective, to which a delta can be added."""
    return -LAST_FEASIBLE < cost < LAST_FEASIBLE


def are_values(cost: Floats) -> Array:
    """`is_value` for each of many costs, or differences of costs."""
    return np.asarray(abs(cost) < LAST_FEASIBLE)


def gain(before: Floats, after: Floats) -> Floats:
    """By how much costs fell. All steps towards feasibility count alike, and above any other."""
    return np.asarray(np.minimum(before - after, 1e50))


class ScoreRanking(NamedTuple):
    """Another way to make one cost of a score: across infeasible ground, along a slice, or with
    penalties on features."""

    penalty: float = 0.0
    """If there is one, it is added to the objective for each unit of violation."""
    epsilon: float = 0.0
    """Otherwise, so much violation is overlooked."""
    slice: Slice | None = None
    """What makes one objective of several, before all that."""
    charges: "Charges | None" = None
    """What is added to that objective for the candidate's features."""

    @property
    def lenient(self) -> bool:
        """Whether an infeasible candidate may beat a feasible one."""
        return bool(self.penalty or self.epsilon)

    @property
    def strict(self) -> "ScoreRanking | None":
        """The same ranking with feasible candidates first, and by their true values."""
        return self.slice and ScoreRanking(slice=self.slice)

    def apply(self, objective: Floats, violation: Floats | None) -> tuple[Floats, Floats | None]:
        """The objectives and violations that rank so by the usual rule."""
        if violation is None:
            return objective, None
        if self.penalty:
            return np.fmin(objective + self.penalty * violation, np.inf), None
        return objective, np.maximum(violation - self.epsilon, 0)


@kernel
def ranked_cost(objective: float, violation: float, penalty: float, epsilon: float) -> float:
    """The cost of one candidate under a `ScoreRanking`."""
    if not penalty:
        return cost_of(objective, violation - epsilon)
    cost = objective + penalty * violation
    return cost if cost == cost else np.inf


def fitness(cost: Floats) -> Floats:
    """Numbers in the order of the costs, and of the objective's own size.

    Infeasible candidates follow the worst feasible one in even steps, over as wide a range as the
    feasible ones span. If none is feasible, each gets its violation. Failures stay infinite.
    """
    if not any_infeasible(cost):
        return cost
    behind = (cost >= LAST_FEASIBLE) & (cost < np.inf)
    values = cost[are_values(cost)]
    if not len(values):
        return np.where(behind, cost / _PER_VIOLATION, cost)
    levels, ranks = np.unique(cost[behind], return_inverse=True)
    span = max(np.ptp(values), 1e-6 * abs(values.max())) or 1.0
    scaled = cost.copy()
    scaled[behind] = values.max() + span * (ranks + 1) / len(levels)
    return scaled
