"""Graph colouring: give each vertex one of k colours, so that no edge joins two of the same.

python examples/problems/coloring.py [FILE K]      (FILE in the DIMACS format)
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


@cb.compiled
def clash(color, edge, edges):
    return color[edges[edge, 0]] == color[edges[edge, 1]]


def model(edges, colors):
    space = cb.Integers(0, colors - 1, edges.max() + 1)
    return cb.Problem(space, cb.SumOfTerms(clash, edges), data=(edges,), bound=0)


def instance(file=None, colors=6):
    """The edges, as pairs of vertices, and the number of colours."""
    if file is None:
        return np.argwhere(np.triu(np.random.default_rng(1).random((40, 40)) < 0.3, 1)), colors
    with Path(file).open() as lines:
        pairs = [line.split()[1:3] for line in lines if line.startswith("e")]
    return np.unique(np.sort(np.array(pairs, int) - 1), axis=0), int(colors)


def draw(axes, color, edges, colors):
    """The vertices stand on a circle, sorted by colour. An edge that clashes is red."""
    angle = 2 * np.pi * color.argsort().argsort() / len(color)
    x, y = np.cos(angle), np.sin(angle)
    clashing = color[edges[:, 0]] == color[edges[:, 1]]
    axes.plot(x[edges].T, y[edges].T, color="grey", linewidth=0.2)
    axes.plot(x[edges[clashing]].T, y[edges[clashing]].T, color="red")
    axes.scatter(x, y, c=color, cmap="turbo", zorder=3)
    axes.set_aspect("equal")
    axes.set_axis_off()


if __name__ == "__main__":
    data = instance(*sys.argv[1:])
    result = cb.solve(model(*data), seconds=2, seed=1)
    print(f"{result.value:.0f} clashes with {data[1]} colours")
    draw(plt.gca(), result.x, *data)
    plt.savefig("coloring.png")
