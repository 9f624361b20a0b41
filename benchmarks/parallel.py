"""What two workers gain, and what a message to one costs."""

import time

import cloudpickle
import numpy as np

import crossbreed as cb
from benchmarks.common import run_sections, table, timed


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


SECTIONS = {"speedup": speedup, "messages": messages}

if __name__ == "__main__":
    run_sections(SECTIONS)
