"""The default hybrids on TSPLIB, QAPLIB and queens. A run ends early at the published optimum."""

import csv

import numpy as np

import crossbreed as cb
from benchmarks.common import DATA, run_sections, table, timed
from crossbreed.problems.qap import load_qap
from crossbreed.problems.queens import Queens
from crossbreed.problems.tsp import TravelingSalesman, load_tsp


def library(folder, suffix, load, effort):
    def rows():
        with (DATA / folder / "optima.csv").open() as file:
            for row in csv.DictReader(file):
                problem, best = (
                    load(DATA / folder / f"{row['name']}{suffix}"),
                    float(row["optimum"]),
                )
                seconds, count = effort(int(row["n"]))
                cb.solve(problem, evaluations=5000)
                runs = [
                    cb.solve(problem, seed=s, seconds=seconds, target=best) for s in range(count)
                ]
                hits, worst = sum(run.value == best for run in runs), max(run.value for run in runs)
                yield (
                    row["name"],
                    f"{hits} of {count}",
                    worst / best - 1,
                    max(r.seconds for r in runs),
                )

    table(["instance", "optimal", "worst gap", "longest, seconds"], rows())


def queens():
    cb.solve(Queens(8))
    runs = {n: cb.solve(Queens(n), seed=1) for n in (1000, 100_000)}
    table(["queens", "attacks", "seconds"], [(n, r.value, r.seconds) for n, r in runs.items()])


def many_cities():
    """Whether `seconds` holds for 100,000 random cities."""
    cities = np.random.default_rng(0).random((100_000, 2))
    cb.solve(TravelingSalesman(cities[:6000]), seconds=0.5)
    problem, set_up = timed(TravelingSalesman, cities)
    runs = {seconds: timed(cb.solve, problem, seconds=seconds, seed=1) for seconds in (0.5, 2, 5)}
    rows = [(set_up, seconds, took, found.value) for seconds, (found, took) in runs.items()]
    table(["set-up", "seconds given", "taken", "length"], rows)


SECTIONS = {
    "tsp": lambda: library("tsplib", ".tsp", load_tsp, lambda n: (2, 10) if n <= 175 else (10, 1)),
    "qap": lambda: library("qaplib", ".dat", load_qap, lambda n: (10, 10)),
    "queens": queens,
    "cities": many_cities,
}

if __name__ == "__main__":
    run_sections(SECTIONS)
