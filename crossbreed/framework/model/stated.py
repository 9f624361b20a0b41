"""The parts of a problem as the user stated them: those of its objective, and its rules."""

import copy
from collections.abc import Mapping
from typing import Any, NamedTuple

from crossbreed.errors import InputError
from crossbreed.framework.model.constraints import Rule, named_rules
from crossbreed.framework.model.structure import Structure


class Stated(NamedTuple):
    name: str
    source: Any
    """A function or a `Structure`."""
    objective: int | None = None
    """Which objective it adds to. None if it is a rule, or one function for all objectives."""
    rule: Rule | None = None

    @property
    def function(self) -> Any:
        """The user's function: the source, or the one that a structure calls, if it has one."""
        return self.source.function if isinstance(self.source, Structure) else self.source


def stated_parts(objective: Any, constraints: Any, objectives: int, linear: bool) -> list[Stated]:
    """The objective's parts, and then the rules, from what a problem keeps of them."""
    if isinstance(objective, dict):
        places = enumerate(objective.items())
        parts = [Stated(name, each, place * (objectives > 1)) for place, (name, each) in places]
    else:
        whole = Stated("objective", objective, 0 if objectives == 1 else None)
        parts = [] if objective is None else [whole]
    for name, rule in named_rules(constraints):
        if linear and hasattr(rule.function, "structure"):
            rule = Rule(rule.function.structure)
        parts.append(Stated(name, rule.function, None, rule))
    return parts


def named_parts(parts: Mapping[str, Any], objectives: Any) -> tuple[dict[str, Any], Any]:
    """A dict of parts, checked; and `objectives`. Parts that are kept apart come in its order."""
    if not parts:
        raise InputError("the objective needs at least one part")
    for name, each in parts.items():
        if not (isinstance(name, str) and (callable(each) or isinstance(each, Structure))):
            raise InputError(
                f"a part of the objective is a function or a structure, under a name; {name!r} is"
                f" {each!r:.60}"
            )
    if isinstance(objectives, int) and objectives <= 1:
        return dict(parts), objectives
    names = list(parts) if objectives == len(parts) else objectives
    if not isinstance(names, list | tuple) or sorted(map(str, names)) != sorted(parts):
        raise InputError(f"objectives must list the objective's parts: {', '.join(parts)}")
    return {name: parts[name] for name in names}, names


def as_function(objective: Any, objectives: int) -> Any:
    """An objective whose parts are all functions, as one function."""
    if not isinstance(objective, dict):
        return objective

    def whole(x: Any, *data: Any) -> Any:
        values = tuple(each(copy.deepcopy(x), *data) for each in objective.values())
        return values if objectives > 1 else sum(values)

    return whole
