"""Several objectives, beside pymoo's NSGA-II and SMS-EMOA."""

import time

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import crossbreed as cb
from benchmarks.common import run_sections, table
from crossbreed.framework.model.dominance import covered, spread

BUDGET, SEEDS = 10_000, range(1, 12)
PROBLEMS = {
    # The best and the worst value of each objective on the true front.
    "zdt1": ([0, 0], [1, 1]),
    "zdt2": ([0, 0], [1, 1]),
    "zdt3": ([0, -0.774], [0.852, 1]),
    "zdt4": ([0, 0], [1, 1]),
    "zdt6": ([0.28, 0], [1, 0.922]),
    "dtlz1": ([0, 0, 0], [0.5, 0.5, 0.5]),
    "dtlz2": ([0, 0, 0], [1, 1, 1]),
    "dtlz7": ([0, 0, 2.614], [0.86, 0.86, 6]),
    "wfg4": ([0, 0, 0], [2, 4, 6]),
    "welded_beam": ([1.8, 0.00044], [36.5, 0.0158]),
}


def problem_of(name):
    return get_problem(name, **{"n_var": 12, "n_obj": 3} if name.startswith("wfg") else {})


def volume(name, values):
    """The hypervolume in the true front's box, up to 1.1 in each objective."""
    best, worst = map(np.array, PROBLEMS[name])
    unit = (np.reshape(values, (-1, len(best))) - best) / (worst - best)
    return moocore.hypervolume(unit, ref=[1.1] * len(best)) if len(unit) else 0.0


def ours(name, seed, method=None):
    """The hypervolume of the front, that of 100 of its points, and the seconds."""
    problem, began = problem_of(name), time.process_time()
    values = cb.solve(problem, method, seed=seed, evaluations=BUDGET).front.values
    seconds = time.process_time() - began
    return volume(name, values), volume(name, values[spread(values, 100)]), seconds


def theirs(name, seed, algorithm):
    problem, began = problem_of(name), time.process_time()
    found = minimize(problem, algorithm(100), ("n_eval", BUDGET), seed=seed)
    return volume(name, found.F), time.process_time() - began


def vectors():
    def row(name):
        runs = ((ours, None), (ours, "nsga2"), (theirs, NSGA2), (theirs, SMSEMOA))
        default, recipe, nsga2, sms = (
            np.median([run(name, seed, method) for seed in SEEDS], axis=0) for run, method in runs
        )
        volumes = *default[:2], *recipe[:2], nsga2[0], sms[0]
        return name, *volumes, default[2] / nsga2[1], recipe[2] / nsga2[1]

    header = ["problem", "default", "100 of it", "our NSGA-II", "100 of it", "NSGA-II", "SMS-EMOA"]
    table([*header, "default's time", "our NSGA-II's time"], map(row, PROBLEMS))


def two_lengths(tour, first, second):
    before = np.roll(tour, 1)
    return first[before, tour].sum(), second[before, tour].sum()


def tours(seconds=10):
    """Two random layouts of 100 cities, and a plain Python objective."""

    def row(seed):
        places = np.random.default_rng(seed).random((2, 100, 1, 2))
        data = tuple(np.linalg.norm(places - places.swapaxes(1, 2), axis=-1))
        problem = cb.Problem(cb.Permutations(100), two_lengths, data=data, objectives=2)
        front = cb.solve(problem, seed=seed, seconds=seconds).front.values
        operators = PermutationRandomSampling(), OrderCrossover(), InversionMutation()
        algorithm = NSGA2(100, operators[0], crossover=operators[1], mutation=operators[2])
        peer = minimize(cb.to_pymoo(problem), algorithm, ("time", seconds), seed=seed).F
        best = [float(each.sum(axis=1).min()) for each in (front, peer)]
        return seed, len(front), float(covered(peer, front).mean()), *best

    header = ["seed", "our points", "share of NSGA-II's dominated", "our least sum", "NSGA-II's"]
    table(header, map(row, range(1, 4)))


SECTIONS = {"vectors": vectors, "tours": tours}

if __name__ == "__main__":
    run_sections(SECTIONS)
