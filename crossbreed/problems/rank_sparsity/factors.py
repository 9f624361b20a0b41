"""Can B have a given rank, where A's pattern is settled? Spatial branching on B = U V' decides.

Each product u v lies within McCormick's four planes over the box of u and v. That gives a linear
program for the least misfit. If even that is too large, no factors in the box will do; otherwise
the box is cut in two. See Lee, "Two stories of matrix optimization".
"""

import numpy as np
from scipy.optimize import linprog

from crossbreed.arrays import Array, Floats
from crossbreed.problems.rank_sparsity.problem import RankSparsity

MOST_PRODUCTS = 300
"""Beyond so many products u v, the envelopes are too loose to be worth a program."""


def first_box(shape: tuple[int, ...], rank: int) -> Floats:
    """The lower and the upper ends of U above V, in units of the root of beta.

    Turning both factors changes nothing, so U may start with a triangle whose diagonal is positive.
    """
    box = np.ones((2, sum(shape), rank))
    box[0] = -1
    rows, columns = np.triu_indices(rank)
    box[0, rows, columns], box[1, rows, columns] = 0, rows == columns
    return box


def examine(problem: RankSparsity, free: Array, box: Floats) -> tuple[Floats, list[Floats]] | None:
    """None if it is proved that no factors in the box fit, with A zero outside `free`.

    Otherwise the B of the linear program, and the halves of the box.
    """
    (m, n), rank = free.shape, box.shape[2]
    i, j, k = np.indices((m, n, rank)).reshape(3, -1)
    u, v, w = i * rank + k, (m + j) * rank + k, box[0].size + np.arange(len(i))
    low, high = (
        np.concatenate([end.ravel(), np.full(len(w) + 1, size)])
        for end, size in zip(box, (-1, 1), strict=True)
    )
    low[-1], high[-1] = 0, rank + problem.largest / problem.beta  # the misfit

    def rows(places: Array, *terms: tuple[Array, Floats | float]) -> Floats:
        block = np.zeros((places.max() + 1, len(low)))
        for variables, factors in terms:
            block[places, variables] = factors
        return block

    blocks, limits, each = [], [], np.arange(len(w))
    for a, b, side in ((low, low, 1), (high, high, 1), (low, high, -1), (high, low, -1)):
        blocks.append(side * rows(each, (u, b[v]), (v, a[u]), (w, -1)))  # (u - a)(v - b) has a sign
        limits.append(side * a[u] * b[v])
    room = (problem.negligible + problem.alpha * free.ravel()) / problem.beta
    misfit = rows(np.arange(m * n), (np.full(m * n, len(low) - 1), 1))
    for side in (1, -1):
        blocks.append(side * rows(i * n + j, (w, 1)) - misfit)
        limits.append(side * problem.matrix.ravel() / problem.beta + room)
    table, levels, cost = (
        np.vstack(blocks),
        np.concatenate(limits),
        np.eye(1, len(low), len(low) - 1)[0],
    )

    found, x = linprog(cost, table, levels, bounds=np.column_stack([low, high])), (low + high) / 2
    if found.success:  # any prices give a bound, so the solver's tolerances do not matter
        x, prices = found.x, np.maximum(-found.ineqlin.marginals, 0)
        reduced = cost + prices @ table
        least = np.minimum(reduced * low, reduced * high).sum() - prices @ levels
        if least > 1e-11 * (1 + prices @ (1 + abs(levels))) * high[-1]:
            return None
    errors, widths = abs(x[w] - x[u] * x[v]) * ~free[i, j], high - low
    blame = (np.bincount(u, errors, len(low)) + np.bincount(v, errors, len(low)) + 1e-9) * widths
    place, halves = int(blame[: box[0].size].argmax()), [box.copy(), box.copy()]
    halves[0][1].flat[place] = halves[1][0].flat[place] = (low[place] + high[place]) / 2
    product = problem.beta * x[w].reshape(m, n, rank).sum(axis=2)
    return product, halves if widths[place] > 1e-9 else []
