"""Sets of matrices from applications."""

import math
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.errors import InputError
from crossbreed.problems.jsr.matrices import as_matrices, check_size

_SIGNS = {"0": 0, "+": 1, "-": -1}
MOST_MOMENTS = 30


def capacity_set(pattern: str) -> Array:
    """The set for binary codes in which no two words differ by a pattern such as "0+-".

    The capacity of such codes is the base-2 logarithm of its joint spectral radius. Each matrix is
    the de Bruijn graph less one word of every pair that the pattern forbids. See Moision, Orlitsky
    and Siegel, "On codes that avoid specified differences".
    """
    if set(pattern) - set(_SIGNS) or not pattern.strip("0"):
        raise InputError(f"a pattern is made of 0, + and -, and is not all 0; got {pattern!r:.40}")
    if len(pattern) > 40:
        raise InputError(f"a pattern of {len(pattern)} signs needs matrices of over 2**39 rows")
    n, pairs = 2 ** (len(pattern) - 1), 2 ** pattern.count("0")
    check_size(2.0 ** min(pairs, 900), n, "use a shorter pattern, or one with fewer zeros")
    signs = np.array([_SIGNS[sign] for sign in pattern])
    powers, words = 2 ** np.arange(len(pattern))[::-1], np.arange(2 * n)
    fixed = int(powers @ abs(signs))
    larger = words[words & fixed == powers @ (signs > 0)]
    graph = np.zeros((n, n), np.int8)
    np.add.at(graph, (words // 2, words % n), 1)
    choices = np.arange(2**pairs)[:, None]
    deleted = larger - (choices >> np.arange(pairs) & 1) * (powers @ signs)
    matrices = np.tile(graph, (len(choices), 1, 1))
    matrices[choices, deleted // 2, deleted % n] -= 1
    return matrices


def daubechies_set(moments: int) -> Floats:
    """The pair for Daubechies' wavelet with so many vanishing moments.

    The wavelet's Hölder exponent is minus the base-2 logarithm of its joint spectral radius.
    """
    if not 2 <= moments <= MOST_MOMENTS:
        raise InputError(f"the wavelet needs 2 to {MOST_MOMENTS} vanishing moments, not {moments}")
    # Its filter is (1 + z) ** moments times q, whose roots come from those of this polynomial.
    terms = [math.comb(moments - 1 + k, k) / 4**k for k in range(moments)]
    middles = 1 - np.roots(terms[::-1]).astype(complex) / 2
    roots = middles + np.sqrt(middles**2 - 1)
    q = np.poly(np.where(abs(roots) < 1, roots, 1 / roots)).real
    padded = np.pad(q * 2.0 ** (1 - moments) / q.sum(), moments)
    k, i, j = np.indices((2, moments - 1, moments - 1))
    return np.asarray(padded[moments + 2 * i - j + k])


def deadline_miss_set(hit: Any, miss: Any, misses: int) -> Floats:
    """The set for a controller that misses at most so many deadlines in a row.

    `hit` and `miss` are its closed-loop matrices. It is stable if the radius is below 1.
    """
    hit, miss = as_matrices([hit, miss]).astype(float)
    if misses < 0:
        raise InputError(f"the number of misses cannot be {misses}")
    check_size(misses + 1, len(hit), "allow fewer misses")
    return np.array([hit @ np.linalg.matrix_power(miss, count) for count in range(misses + 1)])
