"""Which method runs, and for how long: what the user asked for, with the defaults filled in."""

import inspect
from dataclasses import dataclass
from typing import Any

from crossbreed.framework.engine.job import Limits
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.stop import Stop, either
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import find_part
from crossbreed.framework.running.fingerprint import digest
from crossbreed.framework.running.options import as_method


@dataclass(frozen=True)
class Plan:
    method: Method[Any]
    budget: Stop | None
    asked: Stop | None
    """The budget as it was given."""
    chosen: bool
    """Whether the method is a default."""

    def digests(self) -> dict[str, str]:
        return {"method": digest(self.method, code=False), "budget": digest(self.budget)}


def make_plan(problem: Problem, method: Method[Any] | str | None, asked: Stop | None) -> Plan:
    """With no method, the problem's default runs; and with no end given, for its default budget."""
    if method is not None:
        return Plan(as_method(method), asked, asked, chosen=False)
    limits = Limits() if asked is None else asked.limits(problem.sign)
    default = problem.default_method_for(limits.evaluations, limits.seconds)
    if isinstance(default, str):
        default = _fitted(default, problem)
    ends = asked is not None and asked.ends()
    budget = asked if ends else either(asked, problem.default_budget())
    return Plan(as_method(default), budget, asked, chosen=True)


def _fitted(name: str, problem: Problem) -> Method[Any] | str:
    """A default recipe is told the space's `decisions` and `branching`, if it takes them."""
    maker, space = find_part(name), problem.encoding
    if not {"decisions", "branching"} <= inspect.signature(maker).parameters.keys():
        return name
    fitted: Method[Any] = maker(decisions=space.size, branching=float(space.branching))
    return fitted
