"""The bounding box beside CGAL's HYBBRID and trimesh, and beside the exact method."""

import csv
import subprocess
import sys

import numpy as np

import crossbreed as cb
from benchmarks.box_peers import cgal_axes, trimesh_axes
from benchmarks.common import DATA, run_sections, table, timed
from tests.problems.box.clouds import small_cloud, turned


def hulls():
    with (DATA / "box" / "reference.csv").open() as file:
        for row in csv.DictReader(file):
            points = np.load(DATA / "box" / "hulls" / f"{row['name']}.npy")
            yield row["name"], points - points.mean(axis=0), float(row["best_volume"])


def peers():
    solvers = {"crossbreed": lambda points: cb.minimum_bounding_box(points).axes}
    solvers |= {"CGAL": cgal_axes, "trimesh": trimesh_axes}
    cb.minimum_bounding_box(max(hulls(), key=lambda hull: len(hull[1]))[1])
    runs = []
    for index, (_, points, best) in enumerate(hulls()):
        for seed in range(10):
            cloud = turned(points, 100 * index + seed)
            found = [timed(solve, cloud) for solve in solvers.values()]
            runs.append(
                [(np.ptp(cloud @ axes.T, axis=0).prod() / best - 1, t) for axes, t in found]
            )
    gaps, times = np.transpose(runs)
    rows = [
        (
            name,
            f"{(gap <= 1e-9).mean():.1%}",
            gap.max(),
            1e3 * np.median(t),
            np.median(t / times[1]),
        )
        for name, gap, t in zip(solvers, gaps, times, strict=True)
    ]
    table(["260 runs", "within 1e-9", "worst excess", "median ms", "median time over CGAL's"], rows)


def scaling():
    def rows():
        for n in (1000, 10_000, 100_000):
            points = np.random.default_rng(0).normal(size=(n, 3))
            points *= [3, 2, 1] / np.linalg.norm(points, axis=1, keepdims=True)
            yield n, np.median([timed(cb.minimum_bounding_box, points)[1] for _ in range(5)])

    table(["hull vertices", "seconds"], rows())
    code = (
        "import resource, numpy, crossbreed;"
        "crossbreed.minimum_bounding_box(numpy.random.default_rng(0).normal(size=(10**6, 3)));"
        "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20)"
    )
    table(
        ["a million points: peak GB"],
        [[float(subprocess.check_output([sys.executable, "-c", code]))]],
    )


def exact():
    def rows():
        for name, points, best in hulls():
            if len(points) <= 2200:
                box, seconds = timed(cb.minimum_bounding_box, points, method="exact", seed=1)
                yield name, len(points), box.exact, box.volume / best - 1, seconds

    cb.minimum_bounding_box(small_cloud(0), method="exact")
    table(["hull", "vertices", "proved", "over the reference", "seconds"], rows())


def small_clouds():
    methods = [None, "hybbrid", "korsawe", "all-pairs", "grid", "min-pca"]

    def gaps(seed):
        def volume(method):
            return cb.minimum_bounding_box(small_cloud(seed), method=method, seed=seed).volume

        return np.array([volume(method) for method in methods]) / volume("ORourke") - 1

    found = np.transpose([gaps(seed) for seed in range(500)])
    rows = [
        (m or "default", (g > 1e-9).sum(), (g < -1e-9).sum())
        for m, g in zip(methods, found, strict=True)
    ]
    table(["of 500 small clouds", "misses the exact box", "beats it"], rows)


SECTIONS = {"peers": peers, "scaling": scaling, "exact": exact, "small": small_clouds}

if __name__ == "__main__":
    run_sections(SECTIONS)
