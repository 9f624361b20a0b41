"""Under a limit of time, a default on a cheap objective runs on every worker, as islands."""

import math
from dataclasses import replace

from crossbreed.framework.engine.booking import gather
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.problem import structure_of
from crossbreed.framework.parts.registry import find_part
from crossbreed.framework.running.plan import Plan

SLOWEST_CHEAP = 0.002
"""A call of more seconds is worth sending to a worker by itself."""
_SLOWEST_FIRST = 0.2


def on_all_workers(plan: Plan, run: Run) -> Plan:
    """With a limit on evaluations the plan stays, so that the result is the same everywhere."""
    problem, workers, limits = run.problem, run.session.executor.workers, run.job.limits
    by_time = limits.seconds < math.inf and limits.evaluations == math.inf
    if workers == 1 or not (plan.chosen and by_time) or run.session.evaluator.care.asynchronous:
        return plan
    counts_steps = plan.budget is not None and plan.budget.counts_steps()
    if counts_steps or problem.noisy or plan.method.ends_itself(problem):
        return plan
    if structure_of(problem) is None and _seconds_of_a_call(run, workers) > SLOWEST_CHEAP:
        return plan
    # An early migrant would decide the trials with which many defaults begin.
    settings = {"topology": "complete", "migrants": 1, "isolation": 0.5}
    islands = find_part("Islands")(plan.method, copies=workers, **settings)
    return replace(plan, method=islands)


def _seconds_of_a_call(run: Run, workers: int) -> float:
    """The least of some calls, which count like any others. A first one may be slow for once."""
    least = math.inf
    for count in (workers, 4 * workers):
        _, found, _ = gather(run, run.encoding.sample(count, run.rng), hurries=False)
        if found is not None and found.seconds is not None:
            least = min(least, float(found.seconds.min()))
        if not SLOWEST_CHEAP < least < _SLOWEST_FIRST:
            break
    return least
