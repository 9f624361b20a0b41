"""Max-cut: split the vertices in two, so that the edges between the sides weigh most.

python examples/problems/max_cut.py [FILE]      (FILE as in the Gset collection)
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


@cb.compiled
def cut(side, edge, edges, weight):
    return weight[edge] * (side[edges[edge, 0]] != side[edges[edge, 1]])


def model(edges, weight):
    objective = cb.SumOfTerms(cut, edges)
    return cb.Problem(cb.Bits(edges.max() + 1), objective, data=(edges, weight), maximize=True)


def instance(file=None):
    """The edges, as pairs of vertices, and their weights."""
    if file is None:
        rng = np.random.default_rng(1)
        edges = np.argwhere(np.triu(rng.random((200, 200)) < 0.05, 1))
        return edges, rng.integers(1, 10, len(edges))
    rows = np.loadtxt(file, skiprows=1)
    return rows[:, :2].astype(int) - 1, rows[:, 2].copy()


def draw(axes, side, edges, weight):
    """The adjacency matrix, with the vertices of one side first."""
    place = side.argsort().argsort()
    is_cut = side[edges[:, 0]] != side[edges[:, 1]]
    for chosen, label in ((is_cut, "cut"), (~is_cut, "not cut")):
        ends = place[edges[chosen]]
        axes.scatter(ends.ravel(), ends[:, ::-1].ravel(), s=3, label=label)
    axes.set(xlabel="vertex", ylabel="vertex", aspect="equal")
    axes.legend(title="edges")


if __name__ == "__main__":
    data = instance(*sys.argv[1:])
    result = cb.solve(model(*data), seconds=2, seed=1)
    print("the cut weighs", result.value)
    draw(plt.gca(), result.x, *data)
    plt.savefig("max_cut.png")
