"""Constraints in the forms that users give them, and how their violations are added up.

Every form becomes a row of numbers, each of which is at most zero at a feasible candidate. An
equality becomes two: ``h - tolerance`` and ``-h - tolerance``.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.compiling.kernels import compiled_as
from crossbreed.errors import InputError, unknown
from crossbreed.framework.parts.stored import stored
from crossbreed.optional import is_instance


class Rule(NamedTuple):
    """The constraint ``low <= function(x) <= high``."""

    function: Callable[..., Any]
    low: Any = -math.inf
    high: Any = 0.0
    foreign: bool = False
    """Whether it is SciPy's, and so takes one candidate and no data."""

    def is_plain(self) -> bool:
        """Whether it says ``function(x) <= 0``."""
        return not self.foreign and self.low == -math.inf

    def sides(self, values: Floats) -> Floats:
        """For a row of values, or a matrix of such rows, how far each is beyond each bound."""
        if self.is_plain():
            return values
        try:
            low, high = (np.broadcast_to(each, values.shape[-1]) for each in (self.low, self.high))
        except ValueError:
            raise InputError(
                f"a constraint gave {values.shape[-1]} values for {np.size(self.low)} bounds"
            ) from None
        both = np.stack([values - high, low - values], axis=-1)
        return np.asarray(both[..., np.isfinite(np.column_stack([high, low]))])


def combined(constraints: Any, equalities: Any, tolerance: float) -> Any:
    """What a problem keeps of its constraints: None, one plain function, or a tuple of rules."""
    rules = [_rule(each, tolerance) for each in _listed(constraints)]
    for each in _listed(equalities):
        if not callable(each):
            raise InputError(f"equalities must be a function or a list of them, not {each!r:.60}")
        rules.append(Rule(each, -tolerance, tolerance))
    return constraints if callable(constraints) and len(rules) == 1 else tuple(rules) or None


def rules_in(kept: Any) -> tuple[Rule, ...]:
    """The rules behind what `combined` returned."""
    return () if kept is None else kept if isinstance(kept, tuple) else (Rule(kept),)


def _listed(given: Any) -> list[Any]:
    return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]


def _rule(given: Any, tolerance: float) -> Rule:
    if callable(given):
        return Rule(given)
    if isinstance(given, Mapping) and callable(given.get("fun")):
        kind, arguments = str(given.get("type")).lower(), given.get("args", ())
        if kind not in ("eq", "ineq"):
            raise unknown("type of constraint", given.get("type"), ("eq", "ineq"))
        function, low, high = lambda x: given["fun"](x, *arguments), 0.0, 0.0
        high = math.inf if kind == "ineq" else high
    elif is_instance(given, "scipy.optimize", "NonlinearConstraint"):
        function, low, high = given.fun, given.lb, given.ub
    elif is_instance(given, "scipy.optimize", "LinearConstraint"):
        function, low, high = lambda x: given.A @ x, given.lb, given.ub
    elif is_instance(given, "scipy.optimize", "Bounds"):
        function, low, high = np.asarray, given.lb, given.ub
    else:
        raise InputError(
            f"a constraint is a function, or a constraint of scipy.optimize, not {given!r:.60}"
        )
    slack = tolerance * np.equal(low, high)
    return Rule(function, np.asarray(low - slack), np.asarray(high + slack), foreign=True)


def as_numbers(answer: Any) -> Floats:
    """What a constraint returned. A masked value is NaN."""
    try:
        if isinstance(answer, list | tuple) and any(each is np.ma.masked for each in answer):
            answer = [math.nan if each is np.ma.masked else each for each in answer]
        if answer is not None:
            masked = isinstance(answer, np.ma.MaskedArray)
            return answer.astype(float).filled(math.nan) if masked else np.asarray(answer, float)
    except (TypeError, ValueError):
        pass
    raise InputError(f"a constraint must return a number or several, not {answer!r:.80}")


def stacked(blocks: list[Floats]) -> Floats:
    """Matrices of constraint values, one under the other. Short rows are filled up with zeros."""
    width = max(each.shape[1] for each in blocks)
    if any(each.shape[1] < width for each in blocks):
        blocks = [np.pad(each, ((0, 0), (0, width - each.shape[1]))) for each in blocks]
    return np.concatenate(blocks)


@stored("constraint-units")
@dataclass
class Units:
    """The unit in which each constraint's violation counts: the first violation that was seen.

    So the user's own units do not matter, and no candidate's rank changes later.
    """

    sizes: Floats = field(default_factory=lambda: np.zeros(0))
    """Zero for a constraint that has not been violated yet."""
    learns: bool = True
    """If not, every unit is 1."""

    def first(self, count: int) -> Floats:
        """The units of so many constraints, to read and to write."""
        if count > len(self.sizes):
            more = np.full(count - len(self.sizes), 0.0 if self.learns else 1.0)
            self.sizes = np.concatenate([self.sizes, more])
        return self.sizes[:count]

    def violation(self, values: Floats) -> Floats:
        """The violation of each candidate, from a row of constraint values for each."""
        excess, sizes = np.maximum(values, 0), self.first(values.shape[1])
        if not excess.size:
            return np.zeros(len(values))
        if not sizes.all():
            telling = (excess > 0) & (excess < math.inf)
            new = np.flatnonzero(telling.any(axis=0) & (sizes == 0))
            sizes[new] = excess[telling.argmax(axis=0)[new], new]
            sizes = np.where(sizes, sizes, 1.0)
        return np.asarray((excess / sizes).cumsum(axis=1)[:, -1])  # added in the order of a loop

    def adopt(self, other: "Units") -> None:
        """Take over the units that another search has found, where these have none."""
        own = self.first(len(other.sizes))
        own[own == 0] = other.sizes[own == 0]


def _weigh(latest: Array, sizes: Array) -> float:
    total = 0.0
    for index in range(len(sizes)):
        excess = latest[0, index]
        if not excess <= 0:
            if not sizes[index] and excess < math.inf:
                sizes[index] = excess
            total += excess / sizes[index] if sizes[index] else excess
    return total


@compiled_as(_weigh)
def weigh(latest: Any, units: Any) -> float:
    """`Units.violation` for the one candidate whose constraint values are ``latest[0]``.

    Machine code is given the units' sizes.
    """
    values = latest[0]
    if isinstance(values, float) and len(units.sizes) and units.sizes[0]:
        return float(values / units.sizes[0])
    return float(units.violation(np.reshape(values, (1, -1)))[0])
