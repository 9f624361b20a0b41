"""The default `minimize` beside pycma's BIPOP on the 24 BBOB functions, in ten dimensions."""

import warnings
from functools import partial

import ioh
import numpy as np

import crossbreed as cb
from benchmarks.common import run_sections, table

DIMENSION, BUDGET, INSTANCES = 10, 20_000, range(1, 6)
TARGETS = np.logspace(2, -8, 51)
GROUPS = {"separable": (1, 5), "moderate": (6, 9), "ill-conditioned": (10, 14)}
GROUPS |= {"multimodal": (15, 19), "weakly structured": (20, 24), "all": (1, 24)}


class Spent(Exception):
    pass


def ours(f, seed, optimum, method=None):
    """The target only ends a run that has nothing left to gain; the method never sees it."""
    bounds, stop = [(-5, 5)] * DIMENSION, {"evaluations": BUDGET, "target": optimum + 1e-9}
    return cb.minimize(f, bounds, method=method, seed=seed, **stop).value


def bipop(f, seed, optimum):
    import cma

    values, rng = [], np.random.default_rng(seed)

    def counted(x):
        values.append(f(x))
        if len(values) == BUDGET or values[-1] <= optimum + 1e-9:
            raise Spent
        return values[-1]

    options = {"bounds": [-5, 5], "seed": seed, "verbose": -9, "verb_log": 0}
    try:
        cma.fmin2(
            counted, lambda: rng.uniform(-4, 4, DIMENSION), 2, options, restarts=9, bipop=True
        )
    except Spent:
        return min(values)
    return min(values)


def score(solver, case):
    function, instance = case
    problem = ioh.get_problem(function, instance, DIMENSION)
    with warnings.catch_warnings(action="ignore"):
        best = solver(problem, 100 * function + instance, problem.optimum.y)
    return np.mean(best - problem.optimum.y <= TARGETS)


def scores(solver, instances=INSTANCES, workers=2):
    """A row for each function, and a column for each instance."""
    cases = [(function, instance) for function in range(1, 25) for instance in instances]
    with cb.open_executor(workers) as pool:
        return np.reshape(list(pool.map(score, solver, cases)), (24, -1))


def targets():
    found = [scores(solver) for solver in (ours, bipop)]
    rows = [(name, *(each[a - 1 : b].mean() for each in found)) for name, (a, b) in GROUPS.items()]
    table(["functions", "minimize", "BIPOP"], rows)


def further(workers=2):
    """Ten more instances, on which nothing was chosen."""

    def row(name):
        found = scores(partial(ours, method=name), range(101, 111), workers)
        return name or "minimize", found.mean(), (found.var(axis=1, ddof=1).sum() / 10) ** 0.5 / 24

    table(["method", "all", "standard error"], map(row, [None, "continuous", "l-shade"]))


SECTIONS = {"targets": targets, "further": further}

if __name__ == "__main__":
    run_sections(SECTIONS)
