"""Which hybrids there are, read off the annotations of the registered parts."""

import inspect
import math
from collections.abc import Sequence
from dataclasses import MISSING, fields
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from crossbreed.arrays import Rng
from crossbreed.errors import InputError
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.stop import Evaluations, Stop
from crossbreed.framework.model.access import with_one_objective
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.part import Part, setting_types
from crossbreed.framework.parts.registry import all_parts
from crossbreed.framework.parts.settings import Within
from crossbreed.hybrids.team import Team

_REACH = 30
"""An unbounded number stays within this factor of its default."""
_VARIED = 0.25
"""The chance that a new part's setting is drawn, and not left at its default."""
_OWN_WEIGHT = 4
"""A part from outside Crossbreed is drawn so many times as often."""


class Grammar:
    """Draws parts and settings that suit a problem and runs of so many `evaluations`.

    If `allowed` holds any class of a role, such as a method or a crossover, no other is drawn for
    that role.
    """

    def __init__(self, problem: Problem, evaluations: float, allowed: Sequence[type] = ()) -> None:
        self.evaluations = evaluations
        registered = {kind for kind in all_parts().values() if isinstance(kind, type)}
        roles = {role_of(kind) for kind in allowed}
        self.permitted = {k for k in registered if k in allowed or role_of(k) not in roles}
        self.kinds = [
            kind
            for kind in sorted(self.permitted, key=lambda kind: kind.__name__)
            if _suits(kind, problem, evaluations, kind in allowed)
        ]

    def part(self, role: type, rng: Rng, depth: int, kind: Any = None) -> Any:
        """A random part, in which methods nest at most so deep. None if there is none."""
        kinds = [
            k for k in self.kinds if issubclass(k, role) and (depth > 1 or not holds_methods(k))
        ]
        if kind is None and not (kinds and (depth > 0 or role is not Method)):
            return None
        weights = [1 if is_ours(each) else _OWN_WEIGHT for each in kinds]
        kind = kind or kinds[rng.choice(len(kinds), p=[each / sum(weights) for each in weights])]
        settings, left = dict[str, Any](), depth - issubclass(kind, Method)
        for each in fields(kind):
            needed = (
                each.default is MISSING
                or each.name == "members"
                or isinstance(each.default, Method)
            )
            if needed or (not each.kw_only and rng.random() < _VARIED):
                value = self.value(
                    setting_types(kind)[each.name], each.default, each.default, rng, left
                )
                settings |= {} if value is MISSING else {each.name: value}
        return kind(**settings)

    def value(self, hint: Any, now: Any, default: Any, rng: Rng, depth: int) -> Any:
        """Another value for a setting: for a number, one near the present one."""
        forms = [each for each in forms_of(hint) if each is not NoneType or now is not None]
        if not forms:
            return now
        weights = [
            0.25 if each is NoneType or get_origin(each) is Sequence else 1 for each in forms
        ]
        form = forms[rng.choice(len(forms), p=[each / sum(weights) for each in weights])]
        origin, inside = get_origin(form), get_args(form)
        if form is NoneType or form is bool:
            return None if form is NoneType else not now
        if origin is Literal:
            return inside[rng.integers(len(inside))]
        if origin is Sequence:
            return self._list(inside[0], now, rng, depth)
        if form is Stop:
            usual = now.count if isinstance(now, Evaluations) else self.evaluations / 30
            return Evaluations(math.ceil(usual * math.exp(rng.normal(0, 1.2))))
        if origin is Annotated or form in (int, float):
            return _number(form, now, default, rng)
        return self.part(origin or form, rng, depth) or now

    def _list(self, hint: Any, now: Any, rng: Rng, depth: int) -> Any:
        items = list(now) if isinstance(now, tuple) else [now] * isinstance(now, Part)
        if not roles_in(hint):  # numbers, whose count is the part's own affair
            if items:
                place = int(rng.integers(len(items)))
                items[place] = self.value(hint, items[place], MISSING, rng, depth)
            return tuple(items) or now
        for _ in range(max(2 - len(items), 1)):
            items.insert(
                int(rng.integers(len(items) + 1)), self.value(hint, None, None, rng, depth)
            )
        return tuple(each for each in items if each is not None) or now


def hints_of(part: Any) -> dict[str, Any]:
    kind: Any = type(part)
    return setting_types(kind)


def forms_of(hint: Any) -> list[Any]:
    """The alternatives in an annotation that can be drawn. Functions and free text cannot."""
    origin, inside = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return [form for each in inside for form in forms_of(each)]
    if origin is Annotated:
        return [hint] if inside[0] in (int, float) else forms_of(inside[0])
    if origin is Sequence:
        return [hint] if forms_of(inside[0]) else []
    is_role = isinstance(origin or hint, type) and issubclass(origin or hint, Part)
    return [hint] if is_role or origin is Literal or hint in (int, float, bool, NoneType) else []


def roles_in(hint: Any) -> set[type]:
    """The kinds of part that a setting can hold, stop rules aside."""
    found = set[type]()
    for form in forms_of(hint):
        kind = get_origin(form) or form
        if kind is Sequence:
            found |= roles_in(get_args(form)[0])
        elif isinstance(kind, type) and issubclass(kind, Part) and kind is not Stop:
            found.add(kind)
    return found


@cache
def method_settings(kind: type) -> list[str]:
    """The settings of a class that can hold a method."""
    return [name for name, hint in setting_types(kind).items() if Method in roles_in(hint)]


def holds_methods(kind: Any) -> bool:
    """Whether a part of this class always has a method inside."""
    return issubclass(kind, Team) or any(isinstance(each.default, Method) for each in fields(kind))


def role_of(kind: type) -> type:
    """The most general class of a part, below `Part` itself."""
    return (
        Method if issubclass(kind, Method) else [b for b in kind.__mro__ if Part in b.__bases__][-1]
    )


def is_ours(kind: type) -> bool:
    return kind.__module__.startswith("crossbreed.")


def _suits(kind: Any, problem: Problem, evaluations: float, asked_for: bool) -> bool:
    if inspect.isabstract(kind) or issubclass(kind, Stop):
        return False
    required = [each for each in fields(kind) if each.default is each.default_factory is MISSING]
    if issubclass(kind, Team) or required:
        return all(forms_of(setting_types(kind)[each.name]) for each in required)
    try:
        part = kind()
        for each in (problem, with_one_objective(problem)):
            if part.needs(each) is None:
                if not holds_methods(kind):
                    part.check(each if getattr(part, "pareto", True) else with_one_objective(each))
                return asked_for or bool(part.promising(problem, evaluations))
    except InputError:
        pass
    return False


def _number(form: Any, now: Any, default: Any, rng: Rng) -> float:
    kind, *notes = get_args(form) or [form]
    within = next((each for each in notes if isinstance(each, Within)), Within(-math.inf))
    low, high, bounded = within.low, within.high, kind is float and within.high <= 1
    usual = default if isinstance(default, int | float) and default else None
    if not isinstance(now, int | float) or not now or (bounded and rng.random() < 0.25):
        typical = abs(usual or (8 if kind is int else 0.1))
        value = (
            rng.uniform(max(low, 0), high) if bounded else typical * math.exp(rng.normal(0, 1.2))
        )
    else:
        value = now * math.exp(rng.normal(0, 0.7))
    if usual and usual > 0 and not bounded:
        value = min(value, usual * _REACH)
    if kind is int:
        whole = round(value) + (round(value) == now) * int(rng.choice([-1, 1]))
        return int(min(max(whole, low + within.open), high))
    return float(min(max(float(f"{value:.3g}"), low), high))
