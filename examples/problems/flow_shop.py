"""Flow shop: all jobs pass all machines in one order. Choose the order of the jobs.

python examples/problems/flow_shop.py [FILE]      (FILE as Taillard wrote them)
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


@cb.compiled
def makespan(order, time):
    free = np.zeros(time.shape[1], np.int64)
    for job in order:
        end = 0
        for machine in range(len(free)):
            end = free[machine] = max(end, free[machine]) + time[job, machine]
    return free[-1]


def model(time):
    """`makespan` also takes some of the jobs, which lets greedy methods insert the others."""
    return cb.Problem(cb.Permutations(len(time)), makespan, data=(time,), partial=True)


def instance(file=None):
    """The time of each job on each machine."""
    if file is None:
        return (np.random.default_rng(1).integers(1, 100, (20, 6)),)
    return (np.loadtxt(file, int, skiprows=3).T.copy(),)


def draw(axes, order, time):
    free = np.zeros(time.shape[1])
    for job in order:
        end = 0
        for machine, length in enumerate(time[job]):
            end = free[machine] = max(end, free[machine]) + length
            axes.barh(machine, length, left=end - length, color=plt.cm.tab20(job % 20))
    axes.set(xlabel="time (a colour is a job)", ylabel="machine")


if __name__ == "__main__":
    data = instance(*sys.argv[1:])
    result = cb.solve(model(*data), seconds=2, seed=1)
    print("makespan", result.value)
    draw(plt.gca(), result.x, *data)
    plt.savefig("flow_shop.png")
