"""Bin packing: put items into as few bins as possible.

python examples/problems/bin_packing.py [FILE]      (as in BPPLIB: count, capacity, sizes)
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


@cb.compiled
def bin_cost(items, size, capacity):
    """A bin costs 1, and a little less the fuller it is. That shows the way to emptying another."""
    load = 0.0
    for item in items:
        load += size[item]
    return 1 - (load / capacity) ** 2 / len(size) if load <= capacity else np.inf


def model(size, capacity):
    return cb.Problem(cb.Groups(len(size)), cb.SumOverGroups(bin_cost), data=(size, capacity))


def instance(file=None):
    """The sizes of the items, and that of a bin."""
    if file is None:
        return np.random.default_rng(1).integers(20, 101, 120), 150
    _, capacity, *size = np.loadtxt(file)
    return np.array(size), capacity


def draw(axes, bins, size, capacity):
    for number, items in enumerate(bins):
        axes.bar(number, size[items], bottom=size[items].cumsum() - size[items], edgecolor="white")
    axes.axhline(capacity, color="black")
    axes.set(xlabel="bin", ylabel="load")


if __name__ == "__main__":
    size, capacity = instance(*sys.argv[1:])
    result = cb.solve(model(size, capacity), seconds=2, seed=1)
    print(len(result.x), f"bins; the items alone fill {size.sum() / capacity:.1f}")
    draw(plt.gca(), result.x, size, capacity)
    plt.savefig("bin_packing.png")
