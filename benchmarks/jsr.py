"""The joint spectral radius: known sets, random sets, code capacities, and SparseJSR."""

import csv
import json
import resource

import numpy as np

import crossbreed as cb
from benchmarks.common import DATA, run_sections, table, timed
from crossbreed.problems.jsr import capacity_set, upper_bound, verify


def known():
    def rows():
        for case in json.loads((DATA / "jsr" / "known.json").read_text()):
            found, seconds = timed(cb.joint_spectral_radius, case["matrices"], seed=1, seconds=60)
            checked = verify(case["matrices"], found.certificate)
            holds = checked and found.upper >= case["jsr"] * (1 - 1e-12)
            errors = found.lower / case["jsr"] - 1, found.upper / found.lower - 1
            yield case["name"], len(found.product), *errors, found.exact, holds, seconds

    table(["set", "length", "error of lower", "gap", "exact", "verified", "seconds"], rows())


def random_sets():
    def rows():
        for n, count in [(n, count) for n in (2, 4) for count in (2, 3, 4)]:
            best = exact = 0
            searching, proving = [], []
            for seed in range(100):
                matrices = np.random.default_rng([n, count, seed]).uniform(-5, 5, (count, n, n))
                alone, seconds = timed(cb.joint_spectral_radius, matrices, False, seed=seed)
                searching.append(seconds)
                proved, seconds = timed(cb.joint_spectral_radius, matrices, seed=seed, seconds=10)
                proving.append(seconds)
                best += alone.result.value >= proved.lower * (1 - 1e-9)
                exact += proved.exact
            yield n, count, best, np.median(searching), exact, np.median(proving), max(proving)

    header = ["n", "matrices", "search finds best", "median s", "proved", "median s", "longest s"]
    table(header, rows())


def capacity_row(seconds, row):
    found, took = timed(
        cb.joint_spectral_radius, capacity_set(row["pattern"]), seed=1, seconds=seconds
    )
    published = float(row["published_lower_bound"])
    lead = round(found.lower, 3) - published
    verdict = "beaten" if lead > 1e-9 else "reached" if lead > -1e-9 else "MISSED"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    bounds = f"{found.lower:.6f}", f"{found.upper:.6f}"
    return row["pattern"], row["published_lower_bound"], *bounds, verdict, found.exact, took, peak


def capacity():
    with (DATA / "jsr" / "capacity.csv").open() as file:
        rows = (capacity_row(30, row) for row in csv.DictReader(file))
        header = ["pattern", "published", "lower", "upper", "verdict", "proved", "seconds"]
        table([*header, "peak GB so far"], rows)


def sparse_pair(n, seed=0):
    rng, matrices = np.random.default_rng([n, seed]), np.zeros((2, n * n))
    for matrix in matrices:
        matrix[rng.choice(n * n, n + 10, replace=False)] = rng.uniform(-1, 1, n + 10)
    return matrices.reshape(2, n, n)


def sparse():
    def rows():
        for n, name in [(40, "sparse-sos"), (40, "sos"), (80, "sparse-sos"), (120, "sparse-sos")]:
            lower = cb.joint_spectral_radius(sparse_pair(n), False, seed=1).lower
            found, seconds = timed(upper_bound, sparse_pair(n), name, order=1, seconds=600)
            yield n, name, lower, found.upper, found.upper / lower - 1, seconds

    upper_bound(sparse_pair(10), "sparse-sos")
    table(["n", "bound", "lower", "upper", "gap", "seconds"], rows())


SECTIONS = {"known": known, "random": random_sets, "capacity": capacity, "sparse": sparse}

if __name__ == "__main__":
    run_sections(SECTIONS)
