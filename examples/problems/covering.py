"""Set covering: choose the cheapest columns that together cover every row.

python examples/problems/covering.py [FILE]      (FILE in the OR-Library's format)
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import LinearConstraint
from scipy.sparse import csr_array, lil_array

import crossbreed as cb


def model(cost, covers):
    rules = {"covered": LinearConstraint(covers, lb=1)}
    return cb.Problem(cb.Bits(len(cost)), cb.SumOfCosts(cost), constraints=rules)


def instance(file=None):
    """Each column's cost, and a sparse matrix that says which rows it covers."""
    if file is None:
        rng = np.random.default_rng(1)
        return rng.integers(1, 20, 120), csr_array(rng.random((40, 120)) < 0.08, dtype=float)
    numbers = map(int, Path(file).read_text().split())
    covers = lil_array((next(numbers), next(numbers)))
    cost = np.array([next(numbers) for _ in range(covers.shape[1])])
    for row in range(covers.shape[0]):
        covers[row, [next(numbers) - 1 for _ in range(next(numbers))]] = 1
    return cost, covers.tocsr()


def draw(axes, chosen, cost, covers):
    axes.imshow(covers.toarray() * (1 + 3 * chosen), cmap="Blues", aspect="auto")
    axes.set(xlabel="column (dark if it is chosen)", ylabel="row")


if __name__ == "__main__":
    data = instance(*sys.argv[1:])
    result = cb.solve(model(*data), evaluations=200_000, seed=1)
    print(f"{result.x.sum()} columns, at a cost of {result.value:.0f}")
    draw(plt.gca(), result.x, *data)
    plt.savefig("covering.png")
