"""Sets of known radius, in bases so skewed that floating point alone loses their growth."""

import math
from decimal import Decimal

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.problems import jsr

AGES = 1e6


def whole(array):
    return np.array(array).astype(object)


def growth_of_two_by_two(matrices, word):
    """To 28 digits, for a product with real eigenvalues."""
    (a, b), (c, d) = np.linalg.multi_dot([*whole(matrices)[word], whole(np.eye(2, dtype=int))])
    largest = (abs(a + d) + Decimal((a - d) ** 2 + 4 * b * c).sqrt()) / 2
    return largest ** (1 / Decimal(len(word)))


def golden(rng):
    pair = [[[1, 1], [0, 1]], [[1, 0], [1, 1]]]
    return pair, growth_of_two_by_two(pair, [0, 1])


def gripenberg(rng):
    pair = [[[3, 0], [1, 3]], [[3, -3], [0, -1]]]
    return pair, growth_of_two_by_two(pair, [0] * 12 + [1])


def symmetric(rng):
    """Their norms are their spectral radii, so no product beats the best matrix."""
    halves = rng.integers(-4, 5, (3, 2, 2))
    matrices = halves + halves.mT
    return matrices, max(growth_of_two_by_two(matrices, [k]) for k in range(3))


def triangular(rng):
    matrices = np.triu(rng.integers(-4, 5, (2, 4, 4)))
    return matrices, int(abs(matrices.diagonal(axis1=1, axis2=2)).max())


def nilpotent(rng):
    return np.triu(rng.integers(-4, 5, (2, 5, 5)), 1), 0


def jordan_block(rng):
    return [np.eye(5, dtype=int) + np.eye(5, k=1, dtype=int)], 1


def signed_permutations(rng):
    return [rng.permutation(np.diag(rng.choice([-1, 1], 3))) for _ in range(2)], 1


def golden_fed_by_a_turn(rng):
    matrices = np.zeros((2, 4, 4), int)
    matrices[:, :2, :2], truth = golden(rng)
    matrices[:, :2, 2:], matrices[:, 2:, 2:] = rng.integers(-3, 4, (2, 2, 2)), [[0, -1], [1, 0]]
    return matrices, truth


FAMILIES = [golden, gripenberg, symmetric, triangular, nilpotent, jordan_block]
FAMILIES += [signed_permutations, golden_fed_by_a_turn]


def skewed(matrices, condition, rng):
    """The set after whole-number shears, until the basis has at least this condition number."""
    n = len(matrices[0])
    basis, inverse = whole(np.eye(n, dtype=int)), whole(np.eye(n, dtype=int))
    while math.prod(np.linalg.norm(m.astype(float), 2) for m in (basis, inverse)) < condition:
        (i, j), step = rng.permutation(n)[:2], int(rng.choice([-1, 1]))
        basis[i] += step * basis[j]
        inverse[:, j] -= step * inverse[:, i]
    moved = basis @ whole(matrices) @ inverse
    assert (basis @ inverse == np.eye(n)).all() and abs(moved).max() < 2**53
    return moved.astype(float)


def disguised(family, digits, seed):
    """Also in other units, and with a radius of 1/2 to 1 times a small power of two."""
    rng = np.random.default_rng([FAMILIES.index(family), digits, seed])
    matrices, truth = family(rng)
    moved = skewed(matrices, 10.0**digits, rng)
    units, shift = (
        rng.integers(-20, 21, moved.shape[1]),
        int(rng.integers(2)) - math.frexp(truth)[1],
    )
    return np.ldexp(moved, units - units[:, None] + shift), truth * Decimal(2) ** shift


def check(found, matrices, truth):
    assert Decimal(found.lower) <= truth <= Decimal(found.upper)
    assert found.stability != ("unstable" if truth < 1 else "stable")
    assert jsr.verify(matrices, found.certificate)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("digits", [0, 4, 8, 12])
def test_the_interval_holds_the_radius_and_closes(family, digits):
    matrices, truth = disguised(family, digits, seed=0)
    found = cb.joint_spectral_radius(matrices, seed=0, seconds=AGES)
    check(found, matrices, truth)
    assert found.exact


@pytest.mark.parametrize("family", FAMILIES)
def test_an_interval_that_had_no_time_holds_it(family, clock):
    matrices, truth = disguised(family, 12, seed=1)
    clock.tick = AGES / 8
    check(cb.joint_spectral_radius(matrices, seed=0, seconds=AGES), matrices, truth)


@pytest.mark.parametrize("name", sorted(set(jsr.BOUNDS) - {"pruning"}))
def test_each_bound_alone_holds_it(name, clock):
    matrices, truth = disguised(gripenberg, 12, seed=2)
    clock.tick = AGES / 40
    check(jsr.upper_bound(matrices, name, seconds=AGES), matrices, truth)


@pytest.mark.parametrize("n", [3, 10, 50])
def test_a_tiny_entry_that_closes_a_cycle_counts(n):
    """The eigenvalues are 3/4 plus the n-th roots of the corner."""
    matrix = 0.75 * np.eye(n) + np.eye(n, k=1)
    matrix[-1, 0] = 2.0 ** (-20 * n)
    found = cb.joint_spectral_radius([matrix], seed=0, seconds=AGES)
    check(found, [matrix], Decimal(0.75 + 2.0**-20))
    assert found.exact
