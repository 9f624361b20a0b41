"""The gallery's project and flexible job shop under the default, beside CP-SAT on one worker.

Each figure is the median of five seeds, at ten seconds on one core. A run ends early at a proved or
best known value.
"""

from types import SimpleNamespace

import numpy as np

import crossbreed as cb
from benchmarks.common import run_sections
from benchmarks.rules import compare
from examples.problems import flexible_shop, project


@cb.compiled(boundscheck=False)
def justified_makespan(order, duration, demand, capacity, follows, precedes):
    """Each task is pushed as late as it can go, and then as early, which may close gaps.

    After Valls, Ballestín and Quintanilla, "Justification and RCPSP: a technique that pays".
    """
    for links in (follows, precedes):
        end = project.schedule(order, duration, demand, capacity, links)
        order = order[np.argsort(end[order], kind="mergesort")[::-1]]
    return project.makespan(order, duration, demand, capacity, follows)


def justified_model(*data):
    orders = project.model(*data).encoding
    precedes = [orders.before[orders.before[:, 0] == task, 1] for task in range(orders.n)]
    return cb.Problem(orders, justified_makespan, data=(*data, precedes))


def project_program(duration, demand, capacity, follows):
    from ortools.sat.python import cp_model

    model, horizon, days = cp_model.CpModel(), int(duration.sum()), duration.tolist()
    start, makespan = (
        [model.new_int_var(0, horizon, "") for _ in days],
        model.new_int_var(0, horizon, ""),
    )
    spans = [model.new_fixed_size_interval_var(*each, "") for each in zip(start, days, strict=True)]
    for task, each in enumerate(follows):
        model.add(start[task] + days[task] <= makespan)
        for earlier in each:
            model.add(start[earlier] + days[earlier] <= start[task])
    for needs, limit in zip(demand.T.tolist(), capacity.tolist(), strict=True):
        model.add_cumulative(spans, needs, limit)
    model.minimize(makespan)
    return model


def shop_program(job, machine, time):
    from ortools.sat.python import cp_model

    model, horizon = cp_model.CpModel(), int(time.max(axis=1).sum())
    start, end = ([model.new_int_var(0, horizon, "") for _ in job] for _ in "ab")
    spans, makespan = [[] for _ in machine.T], model.new_int_var(0, horizon, "")
    for step, able in enumerate(machine >= 0):
        times = time[step, able].tolist()
        length = model.new_int_var_from_domain(cp_model.Domain.from_values(times), "")
        model.new_interval_var(start[step], length, end[step], "")
        chosen = [model.new_bool_var("") for _ in times]
        model.add_exactly_one(chosen)
        for at, hours, there in zip(machine[step, able], times, chosen, strict=True):
            model.add(length == hours).only_enforce_if(there)
            span = model.new_optional_fixed_size_interval_var(start[step], hours, there, "")
            spans[at].append(span)
    for step in np.flatnonzero(job[1:] == job[:-1]):
        model.add(end[step] <= start[step + 1])
    for each in spans:
        model.add_no_overlap(each)
    model.add_max_equality(makespan, end)
    model.minimize(makespan)
    return model


if __name__ == "__main__":
    justified = SimpleNamespace(instance=project.instance, model=justified_model)
    run_sections(
        {
            "projects": lambda: compare(project, "projects", peer=project_program),
            "flexible": lambda: compare(flexible_shop, "flexible", peer=shop_program),
            "justified": lambda: compare(justified, "projects"),
        }
    )
