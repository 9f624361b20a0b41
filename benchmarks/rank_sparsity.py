"""Planted decompositions, and the n=10 family of Lee's slides."""

import numpy as np

from benchmarks.common import run_sections, table, timed
from crossbreed.problems.rank_sparsity import RankSparsity, decompose
from crossbreed.problems.rank_sparsity.bounds import Node, relaxation

GAMMAS = (0.01, 0.1, 1, 10)
SLIDES = {(0.3, 5): (57, 50, 77, 95), (0.5, 5): (61, 50, 62, 92), (0.3, 3): (47, 41, 74, 95)}


def planted():
    def rows():
        for gamma in (0.05, 0.1):
            recovered, times = 0, []
            for seed in range(20):
                rng = np.random.default_rng(seed)
                low, sparse = (
                    rng.normal(size=(25, 2)) @ rng.normal(size=(2, 25)),
                    np.zeros((25, 25)),
                )
                sparse.flat[rng.choice(625, 31, replace=False)] = rng.normal(0, 3, 31)
                found, seconds = timed(decompose, low + sparse, gamma, seed=seed)
                recovered += np.allclose(found.low_rank, low, atol=1e-5)
                times.append(seconds)
            yield gamma, recovered, np.median(times)

    table(["gamma", "recovered of 20", "median seconds"], rows())


def slides(seconds=60):
    """The slides give no entries and no bounds: ours are normal, and the planted parts' own."""

    def rows():
        for (zeros, rank), theirs in SLIDES.items():
            for gamma, closed in zip(GAMMAS, theirs, strict=True):
                rng = np.random.default_rng([rank, round(10 * zeros), round(100 * gamma)])
                sparse = rng.normal(size=(10, 10)) * (rng.random((10, 10)) > zeros)
                low = gamma * rng.normal(size=(10, rank)) @ rng.normal(size=(rank, 10))
                given = {"alpha": 1.01 * abs(sparse).max(), "beta": 1.01 * np.linalg.norm(low, 2)}
                problem = RankSparsity(sparse + low, gamma, **given)
                root, _ = relaxation(problem, Node(np.zeros((10, 10), int)), 2000, np.inf)
                convex = decompose(sparse + low, gamma, method="convex-approximation", **given)
                ours = decompose(sparse + low, gamma, seed=1, seconds=seconds, prove=True, **given)
                known = gamma * np.count_nonzero(sparse) + rank
                share = f"{100 * (ours.lower_bound - root) / (ours.value - root):.0f}% ({closed}%)"
                yield zeros, rank, gamma, known, convex.value, ours.value, ours.lower_bound, share

    header = ["zeros", "rank", "gamma", "planted", "convex", "ours", "lower bound"]
    table([*header, "gap closed (the slides', in 2 h)"], rows())


SECTIONS = {"planted": planted, "slides": slides}

if __name__ == "__main__":
    run_sections(SECTIONS)
