"""Maximum-entropy sampling on the matrices of Chen, Fampa and Lee."""

import csv
import itertools

import numpy as np

import crossbreed as cb
from benchmarks.common import DATA, run_sections, table, timed
from crossbreed.files import read_matrix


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


SECTIONS = {"search": search, "bounds": bounds, "proofs": proofs, "large": large}

if __name__ == "__main__":
    run_sections(SECTIONS)
