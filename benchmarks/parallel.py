"""What two workers gain, and what a message to one costs."""

import csv
import time

import cloudpickle
import numpy as np

import crossbreed as cb
from benchmarks.common import DATA, run_sections, table, timed
from examples.problems import roster, routing


def busy(x):
    """Ten milliseconds of this process's own processor time."""
    end = time.process_time() + 0.01
    while time.process_time() < end:
        pass
    return x @ x


def speedup():
    problem = cb.Problem(cb.Reals(-1, 1, 30), busy)
    study = cb.Study({"de": "de"}, {"busy": problem}, 12, evaluations=100)
    islands = cb.Islands(cb.DifferentialEvolution(10), copies=4)
    jobs = {
        "a 10 ms objective": lambda w: cb.solve(problem, "de", evaluations=1200, workers=w),
        "islands on it": lambda w: cb.solve(problem, islands, evaluations=1200, workers=w),
        "a study": lambda w: study.run(workers=w),
    }
    times = {name: (timed(job, 1)[1], timed(job, 2)[1]) for name, job in jobs.items()}
    table(
        ["work", "one worker, seconds", "two", "speed-up"],
        [(n, a, b, a / b) for n, (a, b) in times.items()],
    )


def all_cores():
    """The default, as percent over the best known value: the median of three seeds."""
    rosters, routes = DATA / "rosters", DATA / "routing"
    best = {
        row["name"]: float(row["best"]) for row in csv.DictReader((rosters / "best.csv").open())
    }
    cases = {
        "roster 12": (
            roster.model(*roster.instance(rosters / "Instance12.txt")),
            best["Instance12.txt"],
        ),
        "X-n303-k21": (routing.model(*routing.instance(routes / "X-n303-k21.vrp")), 21736),
    }

    def gap(problem, best, **options):
        values = [cb.solve(problem, seed=seed, **options).value for seed in (1, 2, 3)]
        return round(100 * (np.median(values) / best - 1), 2)

    settings = {"seconds": 10}, {"seconds": 10, "workers": 2}, {"seconds": 20}
    rows = ((name, *(gap(*case, **each) for each in settings)) for name, case in cases.items())
    table(["", "one worker, 10 s", "two, 10 s", "one, 20 s"], rows)


def echo(shared, task):
    return task


def messages():
    from distributed import Client, LocalCluster

    def per_task(executor):
        list(executor.map(echo, None, [task] * 10))
        return 1e3 * timed(list, executor.map(echo, None, [task] * 500))[1] / 500

    task = np.zeros((1, 30))
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with cb.open_executor(2) as pool, LocalCluster(n_workers=2, **local) as cluster:
        with Client(cluster) as client, cb.open_executor(scheduler=client) as remote:
            row = len(cloudpickle.dumps((echo, task))), per_task(pool), per_task(remote)
        table(
            ["bytes for a candidate of 30 reals", "ms a task, processes", "ms a task, Dask"], [row]
        )


SECTIONS = {"speedup": speedup, "all_cores": all_cores, "messages": messages}

if __name__ == "__main__":
    run_sections(SECTIONS)
