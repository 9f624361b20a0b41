"""The default on linear models, beside HiGHS alone on one thread, for ten seconds each.

Figures are in percent from the best known value; ours is the median of three seeds. A run of either
ends early at that value.
"""

import csv
from statistics import mean, median

import highspy
import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, kron, vstack

import crossbreed as cb
from benchmarks.common import DATA, run_sections, table
from examples.problems import assignment, covering, knapsacks

SEEDS, SECONDS = range(1, 4), 10


def assignment_program(cost, load, capacity):
    (jobs, agents), ones = cost.shape, np.ones(len(cost))
    loads = hstack([csr_array(np.diag(row)) for row in load])
    matrix = vstack([kron(eye_array(jobs), np.ones((1, agents))), loads])
    return cost.ravel(), matrix, np.append(ones, np.zeros(agents)), np.append(ones, capacity)


def covering_program(cost, covers):
    return cost, covers, np.ones(covers.shape[0]), np.full(covers.shape[0], np.inf)


def knapsack_program(profit, weight, capacity):
    return -profit, weight, np.full(len(capacity), -np.inf), capacity


def by_highs(costs, matrix, low, high, target):
    """The lowest cost that HiGHS finds for a program in zeros and ones."""
    highs, matrix, count = highspy.Highs(), csr_array(matrix, dtype=float), len(costs)
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}
    for name, value in (options | {"time_limit": SECONDS, "objective_target": target}).items():
        highs.setOptionValue(name, value)
    every = np.arange(count, dtype=np.int32)
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, every, costs.astype(float))
    highs.changeColsIntegrality(count, every, np.ones(count, np.uint8))
    highs.addRows(len(low), low, high, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    highs.run()
    return highs.getInfo().objective_function_value


def compare(example, folder, program):
    def rows():
        for row in csv.DictReader((DATA / folder / "best.csv").read_text().splitlines()):
            data, best = example.instance(DATA / folder / row["name"]), float(row["best"])
            problem = example.model(*data)
            sign = problem.sign
            runs = [cb.solve(problem, seed=seed, seconds=SECONDS, target=best) for seed in SEEDS]
            costs = [sign * run.value if run.feasible else np.inf for run in runs]
            costs += [by_highs(*program(*data), sign * best + 0.5), sign * runs[0].bound]
            *ours, theirs, bound = (round(100 * (cost / best - sign), 2) + 0 for cost in costs)
            figures.append((median(ours), theirs))
            yield row["name"], *figures[-1], " ".join(map(str, sorted(ours))), bound
        yield "mean", *map(mean, zip(*figures, strict=True)), "", ""

    figures = []
    table(["", "ours", "HiGHS", "each seed", "our bound"], rows())


if __name__ == "__main__":
    run_sections(
        {
            "assignment": lambda: compare(assignment, "assignment", assignment_program),
            "knapsacks": lambda: compare(knapsacks, "knapsack", knapsack_program),
            "covering": lambda: compare(covering, "covering", covering_program),
        }
    )
