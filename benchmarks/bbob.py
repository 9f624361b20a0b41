"""The default `minimize` beside pycma's BIPOP on the 24 BBOB functions, in ten dimensions."""

import warnings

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


def ours(f, seed, optimum):
    """The target only ends a run that has nothing left to gain; the method never sees it."""
    bounds = [(-5, 5)] * DIMENSION
    return cb.minimize(f, bounds, seed=seed, evaluations=BUDGET, target=optimum + 1e-9).value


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


def scores(solver, workers=2):
    cases = [(function, instance) for function in range(1, 25) for instance in INSTANCES]
    with cb.open_executor(workers) as pool:
        return np.reshape(list(pool.map(score, solver, cases)), (24, -1)).mean(axis=1)


def targets():
    found = [scores(solver) for solver in (ours, bipop)]
    rows = [(name, *(each[a - 1 : b].mean() for each in found)) for name, (a, b) in GROUPS.items()]
    table(["functions", "minimize", "BIPOP"], rows)


SECTIONS = {"targets": targets}

if __name__ == "__main__":
    run_sections(SECTIONS)
