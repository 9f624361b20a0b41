"""A knapsack with several limits: choose the most profitable items that keep within them all.

python examples/problems/knapsacks.py [FILE]      (FILE in the OR-Library's format)
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import LinearConstraint

import crossbreed as cb


def model(profit, weight, capacity):
    rules = {"capacity": LinearConstraint(weight, ub=capacity)}
    return cb.Problem(cb.Bits(len(profit)), cb.SumOfCosts(profit), constraints=rules, maximize=True)


def instance(file=None):
    """Each item's profit; for each limit, the items' weights; and the capacities."""
    if file is None:
        rng = np.random.default_rng(1)
        weight = rng.integers(1, 100, (4, 50))
        return weight.sum(axis=0) // 4 + rng.integers(0, 50, 50), weight, weight.sum(axis=1) // 4
    items, limits, _, *numbers = map(int, Path(file).read_text().split())
    table = np.reshape(numbers[: (limits + 1) * items], (limits + 1, items))
    return table[0], table[1:], np.array(numbers[-limits:])


def draw(axes, chosen, profit, weight, capacity):
    share = (weight / capacity[:, None]).mean(axis=0)
    axes.scatter(share, profit, c=np.where(chosen, "C0", "lightgrey"))
    axes.set(xlabel="mean share of the capacities", ylabel="profit")


if __name__ == "__main__":
    data = instance(*sys.argv[1:])
    result = cb.solve(model(*data), evaluations=500_000, seed=1)
    print(f"{result.x.sum()} items, for a profit of {result.value:.0f}")
    draw(plt.gca(), result.x, *data)
    plt.savefig("knapsacks.png")
