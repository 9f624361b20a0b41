"""Which method runs, and for how long: what the user asked for, with the defaults filled in."""

import inspect
import math
from dataclasses import dataclass, replace
from typing import Any

from crossbreed.errors import SettingError
from crossbreed.framework.engine.job import Limits
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.stop import Evaluations, Seconds, Stop, either
from crossbreed.framework.methods.noise import Resampled
from crossbreed.framework.model.access import goals_of, value_sign
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import find_part
from crossbreed.framework.running.options import as_method
from crossbreed.framework.running.released_digests import digest
from crossbreed.framework.running.warm import for_warm_start
from crossbreed.framework.spaces.continuous.reals import Reals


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


def make_plan(
    problem: Problem,
    method: Method[Any] | str | None,
    asked: Stop | None,
    hurried: bool = False,
    warm: bool = False,
) -> Plan:
    """With no method, the problem's default runs; and with no end given, for its default budget.

    A `hurried` run is an asynchronous one, whose default must not wait for its candidates. A
    `warm` one has a start.
    """
    budget, limits = asked, Limits() if asked is None else asked.limits(value_sign(problem))
    if (goals := goals_of(problem)) and goals.reference is None and limits.cost is not None:
        raise SettingError("a target for the hypervolume needs the problem's reference point")
    if chosen := method is None:
        method = problem.default_method_for(limits.evaluations, limits.seconds)
        if isinstance(method, str):
            name = _HURRIED.get(method, method) if hurried else method
            method = fitted_recipe(name, problem, limits)
            if warm and not problem.vectorized:
                method = for_warm_start(method, name, problem, hurried)
        if asked is None or not asked.ends():
            budget = either(asked, problem.default_budget())
    plan = Plan(as_method(method), budget, asked, chosen)
    return _for_noise(plan, problem.sign) if problem.noisy else plan


_HURRIED = {
    **dict.fromkeys(
        ("continuous", "continuous-large", "constrained", "constrained-large"), "shade"
    ),
    **dict.fromkeys(("anneal", "anneal-and-freeze", "breed-and-anneal", "hybbrid"), "ga"),
    **dict.fromkeys(("anneal-with-weights", "anneal-or-weighting", "warm-or-weighting"), "ga"),
    **dict.fromkeys(("mend-and-chain", "relax-and-search", "weighting-first"), "ga"),
    "descend-and-evolve": "shade",
    **dict.fromkeys(("front", "front-of-vectors"), "sms-emoa"),
}


def fitted_recipe(name: str, problem: Problem, limits: Limits) -> Method[Any] | str:
    """A default recipe is told those facts of the space and the budget that it takes."""
    maker, space = find_part(name), problem.encoding
    facts = {"decisions": space.size, "branching": float(space.branching)}
    facts |= {"constrained": problem.constrained, "reals": isinstance(space, Reals)}
    if limits.evaluations < math.inf:
        facts["budget"] = int(limits.evaluations)
    taken = inspect.signature(maker).parameters
    if not {"decisions", "branching", "budget"} & set(taken):
        return name
    fitted: Method[Any] = maker(**{key: facts[key] for key in facts if key in taken})
    return fitted


def _for_noise(plan: Plan, sign: float) -> Plan:
    """The method goes inside `Resampled`. So do stop rules that must not cut its last part off."""
    method = plan.method if isinstance(plan.method, Resampled) else Resampled(plan.method)
    if plan.budget is None:
        return replace(plan, method=method)
    limits, search = plan.budget.limits(sign), method.method
    if plan.budget.counts_steps() or limits.cost is not None:
        method = replace(method, method=replace(search, stop=either(search.stop, plan.budget)))
    budget = either(
        Evaluations(int(limits.evaluations)) if limits.evaluations < math.inf else None,
        Seconds(limits.seconds) if limits.seconds < math.inf else None,
    )
    return replace(plan, method=method, budget=budget)
