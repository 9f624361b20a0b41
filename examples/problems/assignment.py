"""Generalised assignment: give each job to an agent, at the least cost and within its capacity.

python examples/problems/assignment.py [FILE]      (FILE in the OR-Library's format)
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


def model(cost, load, capacity):
    space = cb.Integers(0, len(capacity) - 1, len(cost))
    rules = {"capacity": cb.Capacities(load, capacity)}
    return cb.Problem(space, cb.SumOfCosts(cost), constraints=rules)


def instance(file=None):
    """For each job and agent, the cost and the load; and each agent's capacity."""
    if file is None:
        rng = np.random.default_rng(1)
        load = rng.integers(5, 26, (40, 5))
        return 35 - load + rng.integers(0, 6, load.shape), load, np.full(5, 100)
    agents, jobs, *numbers = map(int, Path(file).read_text().split())
    cost, load = np.reshape(numbers[: 2 * agents * jobs], (2, agents, jobs))
    return cost.T, load.T, np.array(numbers[-agents:])


def draw(axes, agent, cost, load, capacity):
    own = load[range(len(agent)), agent]
    below = [own[:job][agent[:job] == agent[job]].sum() for job in range(len(agent))]
    axes.bar(agent, own, bottom=below, edgecolor="white")
    axes.scatter(range(len(capacity)), capacity, marker="_", s=600, color="red")
    axes.set(xlabel="agent", ylabel="load")


if __name__ == "__main__":
    data = instance(*sys.argv[1:])
    result = cb.solve(model(*data), evaluations=1_000_000, seed=1)
    print(result)
    draw(plt.gca(), result.x, *data)
    plt.savefig("assignment.png")
