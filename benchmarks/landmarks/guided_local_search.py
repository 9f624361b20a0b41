"""Guided local search beside restarts of the same descent by 2-opt, on tours of TSPLIB."""

import crossbreed as cb
from benchmarks.common import DATA
from crossbreed.problems.tsp.problem import load_tsp

OPTIMA = {"eil51": 426, "kroA100": 21282, "gr120": 6942, "si175": 21407, "pcb442": 50778}


def study():
    methods = {"guided-local-search": "guided-local-search", "descents": cb.Restarts(cb.Descent())}
    problems = {name: load_tsp(DATA / "tsplib" / f"{name}.tsp") for name in OPTIMA}
    return cb.Study(methods, problems, 5, evaluations=10_000_000, optima=OPTIMA)
