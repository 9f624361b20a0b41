"""An exam timetable: no student has two exams at once, and each has them far apart.

python examples/problems/exams.py [FILE PERIODS]      (a line of FILE has one student's exams)
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


@cb.compiled
def clash(period, pair, pairs, share):
    return period[pairs[pair, 0]] == period[pairs[pair, 1]]


@cb.compiled
def closeness(period, pair, pairs, share):
    gap = abs(period[pairs[pair, 0]] - period[pairs[pair, 1]])
    return share[pair] * (32 >> gap) if 1 <= gap <= 5 else 0.0


def model(together, periods):
    pairs = np.argwhere(np.triu(together, 1))
    space, data = cb.Integers(0, periods - 1, len(together)), (pairs, together[tuple(pairs.T)])
    soft, hard = cb.SumOfTerms(closeness, pairs), cb.SumOfTerms(clash, pairs)
    return cb.Problem(space, {"closeness": soft}, constraints={"clashes": hard}, data=data)


def instance(file=None, periods=12):
    """For each two exams, the share of the students who sit both; and the number of periods."""
    if file is None:
        rng = np.random.default_rng(1)
        students = [(first + rng.choice(10, 4, replace=False)) % 40 for first in range(300)]
    else:
        lines = filter(None, map(str.split, Path(file).read_text().splitlines()))
        students = [np.array(line, int) - 1 for line in lines]
    together = np.zeros((max(map(max, students)) + 1,) * 2)
    for exams in students:
        together[np.ix_(exams, exams)] += 1
    return together / len(students), int(periods)


def draw(axes, period, together, periods):
    """A line joins two exams that share students and are in periods next to each other."""
    pairs = np.argwhere(np.triu(together, 1) * (abs(period[:, None] - period) == 1))
    axes.plot(period[pairs].T, pairs.T, color="red", linewidth=0.5)
    axes.scatter(period, range(len(period)), zorder=3)
    axes.set(xlabel="period", ylabel="exam")


if __name__ == "__main__":
    data = instance(*sys.argv[1:])
    result = cb.solve(model(*data), evaluations=500_000, seed=1)
    print(result)
    draw(plt.gca(), result.x, *data)
    plt.savefig("exams.png")
