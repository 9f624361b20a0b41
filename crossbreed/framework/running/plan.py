"""Which method runs, and for how long: what the user asked for, with the defaults filled in."""

from dataclasses import dataclass
from typing import Any

from crossbreed.framework.engine.job import Limits
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.stop import Stop, either
from crossbreed.framework.model.problem import Problem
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
    ends = asked is not None and asked.ends()
    budget = asked if ends else either(asked, problem.default_budget())
    return Plan(as_method(default), budget, asked, chosen=True)
