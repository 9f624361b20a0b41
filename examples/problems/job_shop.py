"""Job shop: each job visits every machine in an order of its own. Finish as early as possible.

python examples/problems/job_shop.py [FILE]      (FILE as in the OR-Library or JSPLIB)
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


@cb.compiled
def makespan(order, machine, time):
    """Each time a job appears in `order`, its next operation starts as early as it can."""
    step = np.zeros(len(time), np.int64)
    job_free, machine_free = np.zeros(len(time)), np.zeros(machine.shape[1])
    for job in order:
        at = machine[job, step[job]]
        end = max(job_free[job], machine_free[at]) + time[job, step[job]]
        job_free[job] = machine_free[at] = end
        step[job] += 1
    return job_free.max()


def model(machine, time):
    jobs, steps = time.shape
    return cb.Problem(cb.Sequences([steps] * jobs), makespan, data=(machine, time))


def instance(file=None):
    """For each job and step, the machine and the time."""
    if file is None:
        rng = np.random.default_rng(1)
        return rng.random((10, 8)).argsort(), rng.integers(5, 60, (10, 8))
    with Path(file).open() as lines:
        _, *jobs = (line.split() for line in lines if line.strip() and not line.startswith("#"))
    pairs = np.array(jobs, int)
    return pairs[:, ::2].copy(), pairs[:, 1::2].copy()


def draw(axes, order, machine, time):
    step, job_free, machine_free = [0] * len(time), {}, {}
    for job in order:
        at, length = machine[job, step[job]], time[job, step[job]]
        start = max(job_free.get(job, 0), machine_free.get(at, 0))
        axes.barh(at, length, left=start, color=plt.cm.tab20(job % 20), edgecolor="white")
        job_free[job] = machine_free[at] = start + length
        step[job] += 1
    axes.set(xlabel="time (a colour is a job)", ylabel="machine")


if __name__ == "__main__":
    data = instance(*sys.argv[1:])
    result = cb.solve(model(*data), seconds=2, seed=1)
    print("makespan", result.value)
    draw(plt.gca(), result.x, *data)
    plt.savefig("job_shop.png")
