"""Column selection beside SciPy's pivoted QR, and beside the tables of Chang's thesis."""

import tracemalloc

import numpy as np
from scipy.linalg import qr

import crossbreed as cb
from benchmarks.common import run_sections, table, timed
from crossbreed.problems.columns import ColumnSelection, gap, gks, kahan, uniform

# k: the first k columns' volume, then that of each method named in `thesis`
KAHAN = {20: (3.0e-5, 1.6e-2), 50: (6.0e-10, 1.7e-2), 100: (8.5e-18, 1.7e-2)}
KAHAN |= {150: (1.2e-25, 1.8e-2), 200: (1.8e-33, 1.8e-2), 300: (3.6e-49, 1.9e-2)}
GKS = {20: (5.4e-18, 1.3e-11, 1.8e-12, 1.008), 40: (3.5e-30, 1.1e-16, 1.5e-18, 1.009)}
GKS |= {60: (9.6e-41, 3.1e-20, 7.1e-23, 1.001), 80: (2.5e-50, 5.9e-23, 2.7e-26, 1.025)}
GKS |= {100: (3.1e-59, 3.4e-25, 5.8e-29, 1.079)}
GAP = {15: (0.5, 1.3, 1.2, 1.6), 30: (0.3, 1.1, 1.6, 2.3), 50: (0.2, 1.7, 1.9, 3.2)}
GAP |= {150: (0.4, 17.9, 17.7, 34.3)}
RANDOM = {(100, 15): (0.98, 1.0), (100, 50): (0.9, 1.02), (300, 50): (0.95, 1.0)}
RANDOM |= {(300, 150): (0.72, 1.02), (1000, 150): (0.91, 1.0)}


def log_volumes(matrix, k, methods, seed=0):
    problem = ColumnSelection(matrix, k)
    return np.array([cb.solve(problem, method, seed=seed).value for method in methods])


def beside(ours, theirs):
    return [f"{a:.3g} ({b:g})" for a, b in zip(ours, theirs, strict=True)]


def normalised(matrix, published, methods):
    logs = np.log(np.linalg.svd(matrix, compute_uv=False))
    for k in published:
        yield k, np.exp(log_volumes(matrix, k, ["FirstItems", *methods]) - logs[:k].sum())


def thesis():
    print("Volumes over the product of the k largest singular values; the thesis's in brackets.\n")
    methods = ["srrqr", "wss", "mwss"]
    found = normalised(kahan(1000), KAHAN, methods)
    rows = ((k, *beside(v, KAHAN[k] + KAHAN[k][1:] * 2)) for k, v in found)
    table(["Kahan (Table 4.1), k", "first columns", "SRRQR", "WSS", "MWSS"], rows)
    found = normalised(gks(1000), GKS, methods)
    rows = ((k, *beside([*v[:3], v[3] / v[1]], GKS[k])) for k, v in found)
    table(["GKS (Table 4.2), k", "first columns", "SRRQR", "WSS", "MWSS / SRRQR"], rows)

    def ratios(make, k, others, count):
        logs = np.array([log_volumes(make(s), k, ["srrqr", *others], s) for s in range(count)])
        return np.exp(logs[:, 1:] - logs[:, :1]).mean(axis=0)

    others = ["wss", "mwss", cb.rmwss(trials=1), cb.rmwss(trials=4)]
    rows = ((k, *beside(ratios(lambda s, k=k: gap(1000, k, s), k, others, 5), GAP[k])) for k in GAP)
    table(["Gap (Table 4.4), k; over SRRQR", "WSS", "MWSS", "RMWSS, 1", "RMWSS, 4"], rows)
    rows = (
        ((n, k), *beside(ratios(lambda s, n=n: uniform(n, n, s), k, others[:2], 10), RANDOM[n, k]))
        for n, k in RANDOM
    )
    table(["random (Table 4.6), n and k; over SRRQR", "WSS", "MWSS"], rows)


def speed():
    matrix = uniform(3000, 3000, 0)
    cb.select_columns(matrix[:99, :99], 5)
    pairs = [
        (timed(cb.select_columns, matrix, 150), timed(qr, matrix, mode="r", pivoting=True))
        for _ in range(5)
    ]
    ours, theirs = np.median([(our[1], their[1]) for our, their in pairs], axis=0)
    (found, _), ((r, _), _) = pairs[0]
    lead = found.log_volume - np.log(abs(r.diagonal()[:150])).sum()
    header = ["3000 x 3000, k=150: seconds", "pivoted QR's", "ratio", "lead in log-volume"]
    table(header, [(ours, theirs, ours / theirs, lead)])


def scaling():
    def rows():
        for n in (20_000, 200_000):
            times = [timed(cb.select_columns, uniform(200, n, seed), 50)[1] for seed in range(3)]
            matrix = uniform(200, n, 0)
            tracemalloc.start()
            cb.select_columns(matrix, 50)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            yield n, np.median(times), 1 + peak / matrix.nbytes

    table(["columns of 200 rows, k=50", "seconds", "peak memory over the input's"], rows())


SECTIONS = {"thesis": thesis, "speed": speed, "scaling": scaling}

if __name__ == "__main__":
    run_sections(SECTIONS)
