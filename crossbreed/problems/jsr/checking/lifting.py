"""Sets whose joint spectral radius is a power of the given one, and the monomials behind one."""

import math
from itertools import combinations_with_replacement

import numpy as np

from crossbreed.arrays import Floats, Ints
from crossbreed.errors import SettingError
from crossbreed.problems.jsr.checking.balls import TINY, UNIT, Ball, require, up
from crossbreed.problems.jsr.matrices import check_size

HIGHEST_POWER = 64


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


def check_lift(kind: str, power: int, count: int, n: int) -> None:
    if power > HIGHEST_POWER:
        raise SettingError(f"a lift's order is at most {HIGHEST_POWER}, not {power}")
    sizes = {"product": n, "kronecker": n**power, "symmetric": math.comb(n + power - 1, power)}
    matrices = count**power if kind == "product" else count
    check_size(float(min(matrices, 10**99)), min(sizes[kind], 10**99), "lower the order")


def lift(base: Floats, kind: str, power: int) -> Floats:
    """The "product", "kronecker" or "symmetric" lift."""
    if kind == "symmetric":
        return on_monomials(base, power)
    matrices, (count, n, _) = base, base.shape
    for _ in range(power - 1):
        if kind == "product":
            matrices = (matrices[:, None] @ base).reshape(-1, n, n)
        else:
            size = matrices.shape[1] * n
            matrices = np.einsum("mij,mkl->mikjl", matrices, base).reshape(count, size, size)
    return matrices


def enclose_lift(ball: Ball, kind: str, power: int) -> Ball:
    """Each entry of a lift is a sum of products, so the lift of magnitudes bounds its error."""
    count, n, _ = ball.middle.shape
    require(isinstance(power, int | np.integer) and power >= 1, "the power is out of range")
    check_lift(kind, int(power), count, n)
    if power == 1:
        return ball
    inner, outer = lift(np.abs(ball.middle), kind, power), lift(ball.magnitude, kind, power)
    rounding = 4 * power * (n + 1) * UNIT * outer  # of these two, and of the lift itself
    underflow = TINY * (n * np.maximum(1.0, ball.magnitude.max())) ** power
    radius = up(np.abs(outer - inner) + rounding + underflow, 4).max(axis=0)
    return Ball(lift(ball.middle, kind, power), radius)
