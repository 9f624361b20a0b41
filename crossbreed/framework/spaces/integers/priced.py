"""Constructions that know, from the problem's structures, what each decision costs."""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.partial_vectors import EXCESS, Partial, partial_pricer
from crossbreed.framework.model.problem import Problem, functions_of
from crossbreed.framework.parts.settings import NonNegative
from crossbreed.framework.spaces.integers.encoding import Integers

_THRIFTS = (0.25, 0.5, 1.0, 2.0, 1000.0)
_ROUNDING = 1e-9
_NOTHING = np.empty(0, np.int64), np.empty(0)


class _Priced(Construction):
    """The components are those of `Assignments`."""

    encodings = (Integers,)

    def count(self, problem: Problem) -> int:
        return problem.encoding.size * int(_space(problem).counts.max())

    def components(self, problem: Problem, x: Array) -> Ints:
        return np.asarray((x - _space(problem).lower) * len(x) + range(len(x)))

    def violation(self, problem: Problem, partial: Partial) -> float:
        return partial.excess

    def hurry(self, problem: Problem, partial: Partial) -> None:
        partial.is_open[:] = False

    def finish(self, problem: Problem, partial: Partial) -> Array:
        return partial.row


class PricedAssignments(_Priced):
    """One variable after another gets a value, among those that break the rules least."""

    thrift: NonNegative = 0.0
    """How much it counts that a value uses up the room in a rule, beside the range of the costs."""

    def begin(self, problem: Problem, kept: Ints) -> Partial:
        space = _space(problem)
        (values, places), row, is_open = (
            np.divmod(kept, space.size),
            space.lower.copy(),
            space.counts > 1,
        )
        row[places] += values
        is_open[places] = False
        return partial_pricer(problem, False).begin(row, is_open)

    def options(self, problem: Problem, partial: Partial) -> tuple[Ints, Floats]:
        space, pricer = _space(problem), partial_pricer(problem, False)
        place = pricer.order[partial.is_open[pricer.order].argmax()]
        if not partial.is_open[place]:
            return _NOTHING
        steps = np.arange(space.counts[place])
        prices = pricer.prices(partial, np.full(len(steps), place), space.lower[place] + steps)
        allowed = prices[:, EXCESS] <= prices[:, EXCESS].min() + _ROUNDING
        costs, _, usage = prices[allowed].T
        if self.thrift:  # at a pace of 1, the open variables would just use up the room
            pace = usage * np.count_nonzero(partial.is_open) / pricer.functions.pieces.rules
            costs = costs + self.thrift * pace * (np.ptp(costs) or 1.0)
        return steps[allowed] * space.size + place, problem.sign * costs

    def add(self, problem: Problem, partial: Partial, component: int) -> None:
        step, place = divmod(component, len(partial.row))
        partial_pricer(problem, False).decide(partial, place, _space(problem).lower[place] + step)

    def warier(self, problem: Problem, x: Array) -> Construction | None:
        more = [each for each in _THRIFTS if each > self.thrift]
        if not (more and problem.constrained and problem.violation(x[None])[0] > 0):
            return None
        rules = functions_of(problem).pieces.rules
        has_room = (self.begin(problem, _NOTHING[0]).values[:rules] < 0).any()
        return replace(self, thrift=more[0]) if has_room else None


class PricedBits(_Priced):
    """From all zeros, bits are set for as long as that mends a rule or improves the objective.

    While a rule is broken, a bit is worth what it mends for its cost, as in Chvátal, "A greedy
    heuristic for the set-covering problem". Then it is worth what it gains for the room that it
    uses up. Of the components that are kept, only the ones count.
    """

    def begin(self, problem: Problem, kept: Ints) -> Partial:
        space = _space(problem)
        row = space.lower.copy()
        row[kept[kept >= space.size] - space.size] = 1
        return partial_pricer(problem, True).begin(row, row < space.upper)

    def options(self, problem: Problem, partial: Partial) -> tuple[Ints, Floats]:
        places = np.flatnonzero(partial.is_open)
        prices = partial_pricer(problem, True).prices(partial, places, np.ones_like(places))
        costs, excess, usage = prices.T
        if (chosen := excess < -_ROUNDING).any():
            is_free = chosen & (costs <= 0)
            chosen = is_free if is_free.any() else chosen
            worth = -excess[chosen] / (1.0 if is_free.any() else costs[chosen])
        elif (chosen := (excess <= _ROUNDING) & (costs < 0)).any():
            worth = -costs[chosen] / (usage[chosen] + (usage[chosen].mean() / 100 or 1.0))
        else:
            return _NOTHING
        return len(partial.row) + places[chosen], -problem.sign * worth

    def violation(self, problem: Problem, partial: Partial) -> float:
        """What is broken now will be mended."""
        return 0.0

    def add(self, problem: Problem, partial: Any, component: int) -> None:
        partial_pricer(problem, True).decide(partial, component - len(partial.row), 1)


def _space(problem: Problem) -> Integers:
    return cast("Integers", problem.encoding)
