"""The joint spectral radius: known sets, random sets, code capacities, and SparseJSR."""

import csv
import json
import resource
import time
from functools import partial

import numpy as np

import crossbreed as cb
from benchmarks.common import DATA, run_sections, table, timed
from crossbreed.problems.jsr import capacity_set, upper_bound, verify


def known_sets():
    """The published sets, once every kernel that they need is compiled."""
    cases = json.loads((DATA / "jsr" / "known.json").read_text())
    for case in cases:
        cb.joint_spectral_radius(case["matrices"], seed=1, seconds=60)
    return cases


def known():
    spent = []

    def rows():
        for case in known_sets():
            began = time.process_time()
            found = cb.joint_spectral_radius(case["matrices"], seed=1, seconds=60)
            spent.append(seconds := time.process_time() - began)
            checked = verify(case["matrices"], found.certificate)
            holds = checked and found.upper >= case["jsr"] * (1 - 1e-12)
            errors = found.lower / case["jsr"] - 1, found.upper / found.lower - 1
            yield case["name"], len(found.product), *errors, found.exact, holds, seconds

    table(["set", "length", "error of lower", "gap", "exact", "verified", "CPU s"], rows())
    print(f"{sum(spent):.2f} s of CPU in all\n")


def disguised(matrices, rng):
    """The set scaled by 1e-6 to 1e6, rotated and reordered; and the scale."""
    scale, turn = 10 ** rng.uniform(-6, 6), np.linalg.qr(rng.normal(size=matrices.shape[1:]))[0]
    return scale * turn @ rng.permutation(matrices) @ turn.T, scale


def search():
    """The search alone, for 2.5 s: on each set as published, and in five disguises."""

    def rows():
        for number, case in enumerate(known_sets()):
            matrices, rng = np.array(case["matrices"], float), np.random.default_rng(number)
            forms = [(matrices, 1), *(disguised(matrices, rng) for _ in range(5))]
            hits, spent = [], []
            for seed, (form, scale) in enumerate(forms):
                found, seconds = timed(
                    cb.joint_spectral_radius, form, certify=False, seconds=2.5, seed=seed
                )
                hits.append(abs(found.lower / (scale * case["jsr"]) - 1) < 1e-9)
                spent.append(seconds)
            yield case["name"], hits[0], sum(hits[1:]), np.median(spent), max(spent)

    table(["set", "found as published", "of 5 disguised", "median s", "longest s"], rows())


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


def reach(n, pairs=10):
    """Pairs of Gaussian matrices, a minute each."""
    cb.joint_spectral_radius(np.random.default_rng(0).normal(size=(2, 4, 4)), seed=1)

    def rows():
        for seed in range(100, 100 + pairs):
            matrices = np.random.default_rng(seed).normal(size=(2, n, n))
            found, seconds = timed(cb.joint_spectral_radius, matrices, seed=1, seconds=60)
            proved = found.exact and verify(matrices, found.certificate)
            yield n, len(found.product), proved, found.upper / found.lower - 1, seconds

    table(["n", "length", "proved and verified", "gap", "seconds"], rows())


SECTIONS = {
    "known": known,
    "search": search,
    "random": random_sets,
    "capacity": capacity,
    "sparse": sparse,
}
SECTIONS |= {f"reach-{n}": partial(reach, n, 10 if n <= 20 else 5) for n in (15, 20, 25, 30)}

if __name__ == "__main__":
    run_sections(SECTIONS)
