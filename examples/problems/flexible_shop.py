"""Flexible job shop: each step of a job may be done on one of several machines, at their speeds.

python examples/problems/flexible_shop.py [FILE]      (FILE as Brandimarte wrote them)
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


@cb.compiled(boundscheck=False)
def makespan(plan, job, machine, time):
    """Each step in turn starts as early as it can, on the machine that was chosen for it."""
    job_free, machine_free = np.zeros(job[-1] + 1), np.zeros(machine.shape[1])
    for step in plan["order"]:
        choice = plan["choice"][step]
        at = machine[step, choice]
        end = max(job_free[job[step]], machine_free[at]) + time[step, choice]
        job_free[job[step]] = machine_free[at] = end
    return job_free.max()


def model(job, machine, time):
    pairs = [(step, step + 1) for step in range(len(job) - 1) if job[step] == job[step + 1]]
    order = cb.Permutations(len(job), before=pairs)
    choice = cb.Integers(0, (machine >= 0).sum(axis=1) - 1)
    return cb.Problem(cb.Product(order=order, choice=choice), makespan, data=(job, machine, time))


def instance(file=None):
    """For each step: its job, its machines (and a -1 for each other), and its time on each."""
    if file is None:
        rng = np.random.default_rng(1)
        machine = np.where(np.arange(6) < 3, rng.random((48, 6)).argsort(), -1)
        return np.arange(48) // 6, machine, rng.integers(5, 40, (48, 6))
    header, _, rest = Path(file).read_text().strip().partition("\n")
    (jobs, machines), numbers = map(int, header.split()[:2]), map(int, rest.split())
    job, options = [], []
    for number in range(jobs):
        for _ in range(next(numbers)):
            pairs = [(next(numbers) - 1, next(numbers)) for _ in range(next(numbers))]
            job.append(number)
            options.append(pairs + [(-1, 0)] * (machines - len(pairs)))
    return np.array(job), *np.moveaxis(options, 2, 0).copy()


def draw(axes, plan, job, machine, time):
    job_free, machine_free = {}, {}
    for step in plan["order"]:
        at, length = machine[step, plan["choice"][step]], time[step, plan["choice"][step]]
        start = max(job_free.get(job[step], 0), machine_free.get(at, 0))
        axes.barh(at, length, left=start, color=plt.cm.tab20(job[step] % 20), edgecolor="white")
        job_free[job[step]] = machine_free[at] = start + length
    axes.set(xlabel="time (a colour is a job)", ylabel="machine")


if __name__ == "__main__":
    data = instance(*sys.argv[1:])
    result = cb.solve(model(*data), seconds=2, seed=1)
    print("makespan", result.value)
    draw(plt.gca(), result.x, *data)
    plt.savefig("flexible_shop.png")
