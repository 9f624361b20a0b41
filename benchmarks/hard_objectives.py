"""Objectives that are constrained, costly or noisy, and workers whose calls are uneven."""

import tempfile
import time
import warnings
from pathlib import Path
from statistics import median

import numpy as np

import crossbreed as cb
from benchmarks.common import run_sections, table

CEC = [number for number in range(1, 25) if number not in (20, 22)]
BUDGET, SEEDS = 20_000, range(1, 4)


def cec_problem(number, units=None):
    """pymoo's problem, with each function in a unit from 1e-8 to 1e8 if `units` is a seed."""
    from pymoo.problems import get_problem

    theirs = get_problem(f"g{number}")
    if units is None:
        return cb.as_problem(theirs), 1.0
    plain, rng = cb.as_problem(theirs), np.random.default_rng(units)
    unit, *others = 10 ** rng.uniform(-8, 8, 1 + theirs.n_ieq_constr + theirs.n_eq_constr)
    others += others[theirs.n_ieq_constr :]  # an equality has two sides
    problem = cb.Problem(
        plain.encoding,
        lambda x: unit * plain.evaluate(x),
        vectorized=True,
        constraints=lambda x: others * plain.constraint_values(x),
    )
    return problem, unit


def cec_best(number):
    from pymoo.problems import get_problem

    return float(np.ravel(get_problem(f"g{number}").pareto_front())[0])


def cec_error(number, seed, method=None, units=False):
    """A run ends early once it is within 0.1%."""
    (problem, unit), best = cec_problem(number, seed if units else None), cec_best(number)
    target = unit * (best + 0.999e-3 * abs(best))
    found = cb.solve(problem, method, seed=seed, evaluations=BUDGET, target=target)
    return (found.value / unit - best) / abs(best) if found.feasible else np.inf


def isres_error(number, seed):
    from pymoo.algorithms.soo.nonconvex.isres import ISRES
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    found = minimize(get_problem(f"g{number}"), ISRES(), ("n_eval", BUDGET), seed=seed)
    best = cec_best(number)
    return np.inf if found.F is None else (found.F[0] - best) / abs(best)


def slsqp_error(number, seed):
    """SciPy's own SLSQP from random starts, each new point counted as one evaluation."""
    from pymoo.problems import get_problem
    from scipy.optimize import minimize

    theirs, rng, best = get_problem(f"g{number}"), np.random.default_rng(seed), cec_best(number)
    known, errors = {}, [np.inf]

    def at(x):
        if (key := x.tobytes()) not in known:
            f, g, h = known[key] = theirs.evaluate(x, return_values_of=["F", "G", "H"])
            if len(known) <= BUDGET and (g <= 0).all() and (abs(h) <= 1e-4).all():
                errors.append(min(errors[-1], (f[0] - best) / abs(best)))
        return known[key]

    rules = [{"type": "ineq", "fun": lambda x: -at(x)[1] - 1e-8}] * (theirs.n_ieq_constr > 0)
    rules += [{"type": "eq", "fun": lambda x: at(x)[2]}] * (theirs.n_eq_constr > 0)
    bounds = list(zip(theirs.xl, theirs.xu, strict=True))
    while len(known) < BUDGET and errors[-1] > 1e-3:
        start = rng.uniform(theirs.xl, theirs.xu)
        minimize(lambda x: at(x)[0][0], start, method="SLSQP", bounds=bounds, constraints=rules)
    return errors[-1]


def constrained():
    solvers = {
        "the default": cec_error,
        "the default, in random units": lambda *case: cec_error(*case, units=True),
        "pymoo's ISRES": isres_error,
        "SciPy's SLSQP, restarted": slsqp_error,
    }

    def row(name):
        with warnings.catch_warnings(action="ignore"):
            missed = [n for n in CEC if median(solvers[name](n, seed) for seed in SEEDS) > 1e-3]
        return name, len(CEC) - len(missed), " ".join(f"G{number}" for number in missed)

    table(["CEC 2006", "of 22, within 0.1%", "missed"], map(row, solvers))


def noisy_cases():
    """For each: the space, the true function, and noise as a function of a generator and it."""
    weight = np.linspace(0.5, 2, 30)
    return {
        "sphere, Gaussian": (cb.Reals(-5, 5, 5), lambda x: x @ x, lambda rng, f: rng.normal()),
        "Rosenbrock, in proportion": (
            cb.Reals(-2, 2, 4),
            lambda x: 1 + (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum(),
            lambda rng, f: 0.2 * f * rng.normal(),
        ),
        "sphere, skewed": (cb.Reals(-5, 5, 3), lambda x: x @ x, lambda r, f: r.exponential() - 1),
        "bits, heavy tails": (cb.Bits(30), lambda x: x @ weight, lambda r, f: r.standard_t(3)),
    }


def noise():
    def row(name, budget, runs=300):
        space, truth, error = noisy_cases()[name]
        rng, covered, values = np.random.default_rng(0), 0, []
        problem = cb.Problem(space, lambda x: (f := truth(x)) + error(rng, f), noisy=True)
        for seed in range(runs):
            found = cb.solve(problem, seed=seed, evaluations=budget)
            values.append(truth(found.x))
            covered += found.interval[0] <= values[-1] <= found.interval[1]
        return name, budget, covered / runs, float(median(values))

    rows = (row(name, budget) for name in noisy_cases() for budget in (300, 1500))
    table(["function and noise", "evaluations", "interval covers", "median true value"], rows)


def busy_workers():
    def sleeper(x):
        seconds = 0.01 * 100 ** ((1e4 * x.sum()) % 1)
        time.sleep(seconds)
        with open(notes, "a") as file:  # noqa: PTH123
            file.write(f"{time.time()} {seconds}\n")
        return x @ x

    def row(method, asynchronous):
        notes.write_text("")
        options = {"workers": 8, "asynchronous": asynchronous, "evaluations": 600}
        cb.minimize(sleeper, [(-5, 5)] * 5, method=method, seed=1, **options)
        ended, seconds = np.loadtxt(notes).T
        span = ended.max() - (ended - seconds).min()
        return method or "the default", asynchronous, float(seconds.sum() / (8 * span))

    with tempfile.TemporaryDirectory() as folder:
        notes = Path(folder, "notes")
        cases = ("de", False), ("de", True), ("cma", True), (None, True)
        table(["method", "asynchronous", "8 workers busy"], (row(*case) for case in cases))


SECTIONS = {"constrained": constrained, "noise": noise, "workers": busy_workers}

if __name__ == "__main__":
    run_sections(SECTIONS)
