"""The gallery's models with rules under the default method, beside CP-SAT on one worker.

Each figure is the median of five seeds, at ten seconds on one core. A run ends early at a proved or
best known value. Assignments and knapsacks are searched without an exact solver: see `linear`.
"""

import csv
import math
from statistics import median

import numpy as np

import crossbreed as cb
from benchmarks.common import DATA, run_sections, table
from crossbreed.hybrids.recipes.rules import anneal_or_weighting
from examples.problems import assignment, covering, exams, knapsacks, roster

SEEDS, SECONDS, LONGER = range(1, 6), 10, {"Instance21.txt": 60}


def compare(example, folder, reference="best", peer=None, method=None):
    """A table of the instances in a folder. No answer counts as infinitely bad."""

    def rows():
        for row in csv.DictReader((DATA / folder / f"{reference}.csv").read_text().splitlines()):
            name, best = row["name"], float(row[reference])
            data = example.instance(DATA / folder / name, *filter(None, [row.get("periods")]))
            problem, seconds = example.model(*data), LONGER.get(name, SECONDS)
            way = method and method(problem.encoding.branching)
            runs = [cb.solve(problem, way, seed=s, seconds=seconds, target=best) for s in SEEDS]
            values = [run.value if run.feasible else problem.sign * math.inf for run in runs]
            gaps = [round(100 * problem.sign * (value / best - 1), 2) for value in values]
            theirs = [100 * (cp_sat(peer(*data), seconds) / best - 1)] if peer else []
            yield name, median(values), median(gaps), " ".join(map(str, sorted(gaps))), *theirs

    table(["", "value", f"% from the {reference}", "each seed", *["CP-SAT"] * bool(peer)], rows())


def cp_sat(model, seconds):
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, seconds
    solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if solved else math.inf


def roster_program(wishes, cover, contracts):
    from ortools.sat.python import cp_model

    model, (wanted, under, over) = cp_model.CpModel(), cover
    x = np.array([model.new_bool_var("") for _ in range(wishes.size)]).reshape(wishes.shape)
    costs = [int(wishes[cell]) * x[cell] for cell in zip(*wishes.nonzero(), strict=True)]
    for nurse, row in enumerate(x):
        keep_contract(model, row, nurse, *contracts)
    for day, shift in np.ndindex(wanted.shape):
        if shift != roster.OFF:
            few, many = (model.new_int_var(0, len(x) + int(wanted.max()), "") for _ in "ab")
            model.add(sum(x[:, day, shift]) + few - many == int(wanted[day, shift]))
            costs.append(int(under[day, shift]) * few + int(over[day, shift]) * many)
    model.minimize(sum(costs))
    return model


def keep_contract(model, x, nurse, terms, quota, minutes, clashes, barred):
    most, least, longest, shortest, rest, weekends = terms[nurse].tolist()
    days, off = len(x), list(x[:, roster.OFF])
    model.add_bool_and([~each for each in x[barred[nurse] > 0]])
    for day in range(days):
        model.add_exactly_one(list(x[day]))
        for shift in np.flatnonzero(clashes.any(axis=1)) if day else ():
            model.add_at_most_one([x[day - 1, shift], *x[day, clashes[shift]]])
    for shift in range(1, len(minutes)):
        model.add(sum(x[:, shift]) <= int(quota[nurse, shift]))
    worked = sum(int(length) * sum(x[:, shift]) for shift, length in enumerate(minutes))
    model.add_linear_constraint(worked, least, most)
    for day in range(days - longest):
        model.add_bool_or(off[day : day + longest + 1])
    for state, least_run in ((off, rest), ([~each for each in off], shortest)):
        for length in range(1, least_run):
            for first in range(1, days - length):
                run = [~each for each in state[first : first + length]]
                model.add_bool_or([state[first - 1], *run, state[first + length]])
    busy = [model.new_bool_var("") for _ in range(5, days, 7)]
    for week, day in np.ndindex(len(busy), 2):
        model.add_bool_or([busy[week], off[7 * week + 5 + day]])
    model.add(sum(busy) <= weekends)


def exam_program(together, periods):
    from ortools.sat.python import cp_model

    model, costs = cp_model.CpModel(), []
    period = [model.new_int_var(0, periods - 1, "") for _ in together]
    prices = [32 >> gap for gap in range(periods)]
    for first, second in np.argwhere(np.triu(together, 1)):
        gap, price = model.new_int_var(1, periods - 1, ""), model.new_int_var(0, 16, "")
        model.add(period[first] != period[second])
        model.add_abs_equality(gap, period[first] - period[second])
        model.add_element(gap, prices, price)
        costs.append(float(together[first, second]) * price)
    model.minimize(sum(costs))
    return model


if __name__ == "__main__":
    run_sections(
        {
            "rosters": lambda: compare(roster, "rosters", peer=roster_program),
            "exams": lambda: compare(exams, "exams", "trial", exam_program),
            "covering": lambda: compare(covering, "covering"),
            "assignment": lambda: compare(assignment, "assignment", method=anneal_or_weighting),
            "knapsacks": lambda: compare(knapsacks, "knapsack", method=anneal_or_weighting),
        }
    )
