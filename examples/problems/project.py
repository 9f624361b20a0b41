"""A project: tasks wait for each other, and share scarce resources. Finish as early as possible.

python examples/problems/project.py [FILE]      (FILE in Patterson's format)
"""

import sys
from itertools import islice
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


@cb.compiled(boundscheck=False)
def schedule(order, duration, demand, capacity, follows):
    """When each task ends, if each in turn starts as early as it can."""
    end, used = np.zeros_like(order), np.zeros((duration.sum(), len(capacity)), np.int32)
    for task in order:
        start = 0
        for earlier in follows[task]:
            start = max(start, end[earlier])
        day = start + duration[task] - 1
        while day >= start:  # backwards, since a day that is too full rules out all up to it
            for kind in range(len(capacity)):
                if used[day, kind] + demand[task, kind] > capacity[kind]:
                    start, day = day + 1, day + 1 + duration[task]
                    break
            day -= 1
        end[task] = start + duration[task]
        for day in range(start, end[task]):
            for kind in range(len(capacity)):
                used[day, kind] += demand[task, kind]
    return end


@cb.compiled(boundscheck=False)
def makespan(order, duration, demand, capacity, follows):
    return schedule(order, duration, demand, capacity, follows).max()


def model(duration, demand, capacity, follows):
    pairs = [(earlier, task) for task, each in enumerate(follows) for earlier in each]
    orders = cb.Permutations(len(duration), before=pairs)
    return cb.Problem(orders, makespan, data=(duration, demand, capacity, follows))


def instance(file=None):
    """Each task's duration and demands, each resource's capacity, and what each task follows."""
    if file is None:
        rng = np.random.default_rng(1)
        follows = [np.flatnonzero(rng.random(task) < 0.08) for task in range(30)]
        return rng.integers(1, 10, 30), rng.integers(0, 7, (30, 2)), np.array([12, 10]), follows
    numbers = map(int, Path(file).read_text().split())
    tasks, kinds = islice(numbers, 2)
    capacity, rows, follows = np.fromiter(numbers, int, kinds), [], [[] for _ in range(tasks)]
    for task in range(tasks):
        rows.append(list(islice(numbers, 1 + kinds)))
        for later in islice(numbers, next(numbers)):
            follows[later - 1].append(task)
    return np.array(rows)[:, 0].copy(), np.array(rows)[:, 1:].copy(), capacity, follows


def draw(axes, order, duration, demand, capacity, follows):
    """A bar for each task, darker if it needs more, and a line from each task that it follows."""
    end = schedule(order, duration, demand, capacity, [np.array(each, int) for each in follows])
    start, share = end - duration, (demand / capacity).max(axis=1)
    row = start.argsort(kind="stable").argsort()
    axes.barh(row, duration, left=start, color=plt.cm.Blues(0.25 + 0.75 * share), zorder=3)
    for task, each in enumerate(follows):
        for earlier in each:
            axes.plot([end[earlier], start[task]], row[[earlier, task]], "gray", linewidth=0.5)
    axes.set(xlabel="day", ylabel="tasks, as they start", yticks=[], ylim=(len(row), -1))


if __name__ == "__main__":
    data = instance(*sys.argv[1:])
    result = cb.solve(model(*data), seconds=2, seed=1)
    print("makespan", result.value)
    draw(plt.gca(), result.x, *data)
    plt.savefig("project.png")
