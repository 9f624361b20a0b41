"""Homogeneous polynomials as vectors of coefficients."""

from itertools import combinations_with_replacement

import numpy as np

from crossbreed.arrays import Floats, Ints


def monomials(n: int, degree: int) -> Ints:
    """One row a monomial: its variables, in order and with repeats."""
    rows = list(combinations_with_replacement(range(n), degree))
    return np.array(rows, np.int64).reshape(len(rows), degree)


def product_table(first: Ints, second: Ints) -> Ints:
    """For each pair of monomials, the number of their product among all such products."""
    a, b = np.indices((len(first), len(second))).reshape(2, -1)
    products = np.sort(np.hstack([first[a], second[b]]), axis=1)
    return np.unique(products, axis=0, return_inverse=True)[1].reshape(len(first), len(second))


def on_monomials(matrices: Floats, degree: int) -> Floats:
    """For each A, the matrix L with ``z(A @ x) = L @ z(x)``, where z lists the monomials."""
    count, n, _ = matrices.shape
    lifted = matrices
    for lower in range(1, degree):
        table = product_table(monomials(n, lower), monomials(n, 1))
        rest, last = np.divmod(np.unique(table, return_index=True)[1], n)  # one way to make each
        higher = np.zeros((count, len(rest), len(rest)))
        for j in range(n):
            higher[:, :, table[:, j]] += lifted[:, rest] * matrices[:, last, j, None]
        lifted = higher
    return lifted
