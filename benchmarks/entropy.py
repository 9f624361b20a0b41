"""Maximum-entropy sampling on the matrices of Chen, Fampa and Lee."""

import csv
import itertools

import numpy as np

import crossbreed as cb
from benchmarks.common import DATA, run_sections, table, timed
from crossbreed.files import read_matrix
from crossbreed.problems.entropy import EntropySampling
from crossbreed.problems.entropy.proof import prove


def instances(file):
    covariance = read_matrix(DATA / "mesp" / file, "C").values
    with (DATA / "mesp" / "optima.csv").open() as stream:
        return [(covariance, int(r["s"]), r) for r in csv.DictReader(stream) if r["file"] == file]


def search(files=("data63.mat", "data90.mat", "data124.mat", "data2000.mat")):
    def rows():
        cb.max_entropy_sample(*instances(files[0])[0][:2], evaluations=10**5)
        for file in files:
            leads, valid = {}, True
            for covariance, s, row in instances(file):
                best, seconds = float(row["best_logdet"]), 30 if len(covariance) > 1000 else 1
                found = cb.max_entropy_sample(covariance, s, seed=1, seconds=seconds)
                leads[s] = found.log_det - best
                valid &= found.upper_bound >= best - 1e-7
            missed = {s: round(lead, 4) for s, lead in leads.items() if lead < -1e-6}
            beaten = {s: round(lead, 4) for s, lead in leads.items() if lead > 1e-6}
            yield file, len(leads), len(leads) - len(missed), missed, beaten, valid

    table(["matrix", "rows", "reached", "missed", "beaten", "bounds hold"], rows())


def bounds():
    def rows():
        for file in ("data63.mat", "data90.mat", "data124.mat"):
            for name in ("linx", "factorization"):
                over, room = [], []
                for covariance, s, row in instances(file):
                    found = cb.max_entropy_sample(covariance, s, bound=name, method="Greedy")
                    over.append(found.upper_bound - float(row[f"published_ub_{name}"] or "inf"))
                    room.append(found.upper_bound - float(row["best_logdet"]))
                yield file, name, max(over), min(room)

    table(["matrix", "bound", "most over the published", "least over the best known"], rows())


def proofs():
    def rows():
        for covariance, s, row in instances("data63.mat"):
            if s % 5 == 0:
                found, seconds = timed(cb.max_entropy_sample, covariance, s, prove=True, seed=1)
                yield s, found.exact, found.log_det - float(row["best_logdet"]), seconds

    table(["s of 63", "proved", "lead over the best known", "seconds"], rows())


def large():
    """Whether `seconds` holds at n = 3,000, with the checks of the matrix and the bound."""
    sites = np.random.default_rng(0).random((3000, 2))
    covariance = np.exp(-3 * np.linalg.norm(sites[:, None] - sites, axis=2))
    cb.max_entropy_sample(covariance[:400, :400], 20, seconds=0.2)

    def rows():
        for s, seconds in itertools.product((50, 1500, 2900), (2, 8)):
            found, took = timed(cb.max_entropy_sample, covariance, s, seconds=seconds, seed=1)
            yield s, seconds, took, found.log_det, found.upper_bound

    table(["s", "seconds given", "taken", "log det", "bound"], rows())


def hard_proofs():
    """Two minutes each, in one process."""
    spread = {"data90.mat": (10, 25, 40, 65, 80), "data124.mat": (20, 40, 60, 80, 100)}

    def rows():
        for file, sizes in spread.items():
            covariance = instances(file)[0][0]
            for s in sizes:
                found, seconds = timed(
                    cb.max_entropy_sample, covariance, s, prove=True, seed=1, seconds=120
                )
                yield len(covariance), s, found.exact, found.upper_bound - found.log_det, seconds

    table(["n", "s", "proved", "gap", "seconds"], rows())


def workers():
    """The same number of subproblems in one process and in two, whose start is included."""
    covariance = instances("data90.mat")[0][0]
    problem = EntropySampling(covariance, 40)
    best = cb.solve(problem, seed=1).x
    seconds = [timed(prove, problem.instance, best, nodes=5000, workers=n)[1] for n in (1, 2)]
    table(["one process, seconds", "two", "speed-up"], [(*seconds, seconds[0] / seconds[1])])


SECTIONS = {"search": search, "bounds": bounds, "proofs": proofs, "large": large}
SECTIONS |= {"hard": hard_proofs, "workers": workers}

if __name__ == "__main__":
    run_sections(SECTIONS)
