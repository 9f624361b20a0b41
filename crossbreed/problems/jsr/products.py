"""Products of matrices, named by words: the word [i, j] is A[i] @ A[j].

A batch of words is an integer array with one word a row, padded with -1.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from crossbreed import Words, compiled
from crossbreed.arrays import Floats, Ints

Word = tuple[int, ...]

_ENTRIES_AT_ONCE = 2**21


def pack(words: Iterable[Sequence[int]], width: int = 1) -> Ints:
    """Words as a batch of at least `width` columns."""
    rows = list(words)
    batch = np.full((len(rows), max([width, *map(len, rows)])), -1, dtype=np.int64)
    for row, word in zip(batch, rows, strict=True):
        row[: len(word)] = word
    return batch


def unpack(row: Ints) -> Word:
    """One row of a batch, without its padding."""
    return tuple(row[row >= 0].tolist())


def short_words(letters: int, most: int) -> Ints:
    """Every word up to the greatest length that gives at most `most`, and at least the letters."""
    words: list[Word] = [(letter,) for letter in range(letters)]
    length = 2
    while letters > 1 and len(words) + letters**length <= most:
        words += itertools.product(range(letters), repeat=length)
        length += 1
    return pack(words)


@compiled(boundscheck=False)
def canonical(words: Ints) -> Ints:
    """The least rotation of each word's shortest period. It grows at the word's own rate."""
    result = np.empty_like(words)
    for row in range(len(words)):
        word = words[row]
        length = 0
        while length < len(word) and word[length] >= 0:
            length += 1
        # Two rotations race. On a mismatch, the loser and all that it matched are ruled out.
        best, rival, matched = 0, 1, 0
        while rival < length and matched < length:
            ours, theirs = word[(best + matched) % length], word[(rival + matched) % length]
            if ours == theirs:
                matched += 1
                continue
            if ours < theirs:
                rival += matched + 1
            else:
                best, rival = rival, max(rival + 1, best + matched + 1)
            matched = 0
        period = rival - best if rival < length else length
        for k in range(len(word)):
            result[row, k] = word[(best + k) % length] if k < period else -1
    return result


@compiled(boundscheck=False, fastmath=True)
def _multiply_and_rescale(left: Floats, right: Floats, out: Floats) -> int:
    """Store left @ right / 2**exponent, of moderate size, and return the exponent."""
    n = len(left)
    if n > 6:
        np.dot(left, right, out)
    else:
        for i in range(n):
            for j in range(n):
                total = 0.0
                for k in range(n):
                    total += left[i, k] * right[k, j]
                out[i, j] = total
    size = 0.0
    for i in range(n):
        for j in range(n):
            size += abs(out[i, j])
    if 1e-3 < size < 1e6 or size == 0.0:
        return 0
    exponent = max(math.frexp(size)[1], -1000)
    factor = 2.0**-exponent
    for i in range(n):
        for j in range(n):
            out[i, j] *= factor
    return exponent


@compiled(boundscheck=False)
def _fill_products(
    matrices: Floats, words: Ints, prefixes: Floats, products: Floats, exponents: Ints
) -> None:
    """Each word starts from the prefix that it shares with the word before it."""
    n = matrices.shape[1]
    scales = np.empty(len(prefixes), dtype=np.int64)
    scales[0] = 0
    for row in range(len(words)):
        shared = row > 0
        k = 0
        while k < words.shape[1] and words[row, k] >= 0:
            shared = shared and words[row, k] == words[row - 1, k]
            if not shared:
                step = _multiply_and_rescale(prefixes[k], matrices[words[row, k]], prefixes[k + 1])
                scales[k + 1] = scales[k] + step
            k += 1
        exponents[row] = scales[k]
        for i in range(n):
            for j in range(n):
                products[row, i, j] = prefixes[k, i, j]


def multiply(matrices: Floats, words: Ints) -> tuple[Floats, Ints]:
    """Each word's product as a matrix of moderate size and a power of two, so none overflows."""
    n = matrices.shape[1]
    prefixes = np.empty((Words.lengths(words).max(initial=0) + 1, n, n))
    prefixes[0] = np.eye(n)
    products, exponents = np.empty((len(words), n, n)), np.empty(len(words), dtype=np.int64)
    _fill_products(matrices, np.ascontiguousarray(words), prefixes, products, exponents)
    return products, exponents


def spectral_radii(products: Floats) -> Floats:
    """The largest modulus of an eigenvalue, for each matrix of a stack."""
    radii: Floats = np.abs(np.linalg.eigvals(products)).max(axis=1)
    return radii


def frobenius_norms(products: Floats) -> Floats:
    """The Frobenius norm of each matrix of a stack."""
    norms: Floats = np.sqrt(np.einsum("kij,kij->k", products, products))
    return norms


def growth(
    matrices: Floats, words: Ints, size: Callable[[Floats], Floats] = spectral_radii
) -> Floats:
    """size(product) ** (1 / length) for each word."""
    rates = np.empty(len(words))
    step = max(1, _ENTRIES_AT_ONCE // matrices[0].size)
    for start in range(0, len(words), step):
        part = words[start : start + step]
        products, exponents = multiply(matrices, part)
        length = Words.lengths(part)
        rates[start : start + step] = size(products) ** (1 / length) * np.exp2(exponents / length)
    return rates
