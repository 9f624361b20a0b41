"""Constraints in the forms that users give them, and how their violations are added up.

Every form becomes a row of numbers, each of which is at most zero at a feasible candidate. An
equality becomes two: ``h - tolerance`` and ``-h - tolerance``.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError, unknown
from crossbreed.framework.model.linear import LinearRule
from crossbreed.framework.model.structure import Structure
from crossbreed.framework.parts.stored import stored
from crossbreed.optional import is_instance


class Rule(NamedTuple):
    """The constraint ``low <= function(x) <= high``, or that for each piece of a `Structure`."""

    function: Any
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
    """What a problem keeps of its constraints.

    That is None, one plain function, a tuple of rules or, with names, a dict of such tuples.
    """
    named: dict[str, tuple[Rule, ...]] = {}
    for kind, given in (("constraint", constraints), ("equality", equalities)):
        for name, each in _by_name(kind, given).items():
            if not isinstance(name, str) or name in named:
                raise InputError(f"each rule needs a text of its own as its name, unlike {name!r}")
            read = _rule if kind == "constraint" else _equality
            named[name] = tuple(read(one, tolerance) for one in _listed(each))
    rules = rules_in(named)
    if rules and (_has_names(constraints) or _has_names(equalities)):
        return named
    return constraints if callable(constraints) and len(rules) == 1 else rules or None


def named_rules(kept: Any) -> list[tuple[str, Rule]]:
    """The rules behind what `combined` returned. Those that were given no name get a number."""
    if isinstance(kept, dict):
        return [(name, rule) for name, rules in kept.items() for rule in rules]
    rules = () if kept is None else kept if isinstance(kept, tuple) else (Rule(kept),)
    return [(f"constraint {place}", rule) for place, rule in enumerate(rules)]


def rules_in(kept: Any) -> tuple[Rule, ...]:
    return tuple(rule for _, rule in named_rules(kept))


def _has_names(given: Any) -> bool:
    """SciPy's constraints are dicts too."""
    return isinstance(given, Mapping) and not (
        callable(given.get("fun")) and (isinstance(given.get("type"), str) or len(given) == 1)
    )


def _by_name(kind: str, given: Any) -> Mapping[Any, Any]:
    numbered = {f"{kind} {place}": each for place, each in enumerate(_listed(given))}
    return given if _has_names(given) else numbered


def _equality(given: Any, tolerance: float) -> Rule:
    if not (callable(given) or isinstance(given, Structure)):
        raise InputError(f"equalities must be a function or a list of them, not {given!r:.60}")
    return Rule(given, -tolerance, tolerance)


def _listed(given: Any) -> list[Any]:
    return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]


def _rule(given: Any, tolerance: float) -> Rule:
    if callable(given) or isinstance(given, Structure):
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
        function, low, high = lambda x: given.A @ np.ravel(x), given.lb, given.ub
    elif is_instance(given, "scipy.optimize", "Bounds"):
        function, low, high = np.asarray, given.lb, given.ub
    else:
        raise InputError(
            f"a constraint is a function, or a constraint of scipy.optimize, not {given!r:.60}"
        )
    slack = tolerance * np.equal(low, high)
    rule = Rule(function, np.asarray(low - slack), np.asarray(high + slack), foreign=True)
    if is_instance(given, "scipy.optimize", "LinearConstraint"):
        vars(function)["structure"] = LinearRule(given.A, rule.low, rule.high)
    return rule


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
