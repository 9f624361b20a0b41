"""A basis in which a set's norms are near its joint spectral radius.

In a skewed basis, products swell for a while before their true growth shows, and floating point
loses that growth in the cancellation. The cure is the norm x @ P @ x, where P adds up W.T @ W over
all the products W up to some length, each divided by its usual growth. It is found in as many
digits as it takes. Nothing here needs to be right: any basis is a valid one.
"""

import math
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.problems.jsr.checking.polynomials import precision
from crossbreed.problems.jsr.checking.rationals import Rationals

_MOST_WORK = 3e7
_LONGEST = 256


def swelling(matrices: Floats) -> float:
    """How far products rise above their later growth. Infinite if floating point cannot tell."""
    n = matrices.shape[1]
    shape, logs = np.eye(n), [0.0]
    for _ in range(2 * n + 16):
        shape = (matrices.mT @ shape @ matrices).sum(axis=0)
        if not (size := np.trace(shape) / n) > 1e-12:
            return math.inf
        shape /= size
        logs.append(logs[-1] + math.log(size) / 2)
    rate = (logs[-1] - logs[n + 8]) / (n + 8)
    return math.exp(min(700, max(log - k * rate for k, log in enumerate(logs))))


def even_basis(matrices: Rationals) -> Array | None:
    """Integer columns that are nearly orthonormal in that norm, if they can be had."""
    from flint import arb_mat

    count, n, _ = matrices.numerators.shape
    work = count * (n**3 + 100)
    if work * (n + 8) > _MOST_WORK:
        return None
    length = max(n + 8, min(_LONGEST, 10**6 // work))
    lengths = [int(each).bit_length() for each in matrices.numerators.flat if each]
    with precision(256 + 24 * n + 4 * min(max(lengths) - min(lengths), 500)):
        letters = [arb_mat(each) for each in matrices.integers()]
        shapes = [arb_mat(np.eye(n, dtype=int).tolist())]
        for _ in range(length):
            pushed = [each.transpose() * shapes[-1] * each for each in letters]
            shapes.append(sum(pushed[1:], pushed[0]).mid())
        last, middle = shapes[-1].trace(), shapes[length // 2].trace()
        if not (last > 0 and middle > 0):
            return None
        growth, total = (last / middle).root(length - length // 2).mid(), shapes.pop()
        while shapes:
            total = (total / growth + shapes.pop()).mid()
        return _orthonormal_columns(total)


def _orthonormal_columns(shape: Any) -> Array | None:
    """The inverse of Cholesky's factor, in a unit so small that rounding to it does no harm."""
    from flint import arb_mat

    n = shape.nrows()
    factor = arb_mat(n, n)
    for i in range(n):
        for j in range(i, n):
            rest = (shape[i, j] - sum(factor[k, i] * factor[k, j] for k in range(i))).mid()
            if i == j and not rest > 0:
                return None
            factor[i, j] = (rest.sqrt() if i == j else rest / factor[i, i]).mid()
    unit = shape.trace().sqrt() * 2**24
    columns = factor.solve(arb_mat(np.eye(n, dtype=int).tolist()), algorithm="approx") * unit
    entries = [int(each.mid().floor().unique_fmpz() or 0) for each in columns.entries()]
    basis = np.triu(np.array(entries, dtype=object).reshape(n, n))
    return basis if all(basis.diagonal()) else None
