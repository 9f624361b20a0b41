"""Where an invariant polytope starts: leading eigenvectors, balanced, and a basis around them.

After Guglielmi and Protasov, *Invariant polytopes of sets of matrices with application to
regularity of wavelets and subdivisions*, and Mejstrik, *Improved invariant polytope algorithm
and applications*.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from crossbreed.arrays import Array, Floats
from crossbreed.problems.jsr.products import Word, multiply, pack

_MAX_ROOTS = 16
_BASIS_REACH = 0.5
_MAX_ELONGATION = 1e4


@dataclass(frozen=True, eq=False)
class Root:
    """A leading eigenvector of a product."""

    word: Word
    vector: Array


def starting_points(
    matrices: Floats, words: Iterable[Word], nonnegative: bool
) -> tuple[list[Root], Floats]:
    """The roots, and a basis (columns) of extra vertices that keeps the polytope from being flat.

    The matrices are scaled so that the best product has spectral radius 1. A left eigenvector
    measures what is left of a point after many turns of its product. Everything is sized so that
    no orbit overtakes a root by that measure, or it would creep towards a limit for ever.
    """
    n = matrices.shape[1]
    triples = [t for word in words for t in _leading(matrices, word, nonnegative)][:_MAX_ROOTS]
    if not triples:
        return [], np.eye(n)
    duals = [_dual_orbit(matrices, word, left) for word, left, _ in triples]
    vectors = np.array([right for _, _, right in triples])
    sizes = _balance(np.array([np.abs(dual @ vectors.T).max(axis=0) for dual in duals]))
    measures = np.vstack([dual / size for dual, size in zip(duals, sizes, strict=True)])
    axes = np.eye(n) if nonnegative else np.linalg.eigh((measures.conj().T @ measures).real)[1]
    # A real vector has as much of a complex root's conjugate in it as of the root.
    reach = np.abs(measures @ axes).max(axis=0) * (2 if np.iscomplexobj(measures) else 1)
    basis = axes * _BASIS_REACH / np.maximum(reach, reach.max() / _MAX_ELONGATION)
    return [Root(t[0], size * t[2]) for t, size in zip(triples, sizes, strict=True)], basis


def _leading(matrices: Floats, word: Word, nonnegative: bool) -> list[tuple[Word, Array, Array]]:
    """(word, left, right) with left @ right = 1 for each leading eigenvalue, conjugates aside."""
    values, lefts, rights = scipy.linalg.eig(multiply(matrices, pack([word]))[0][0], left=True)
    radius = np.abs(values).max()
    leading = values.real if nonnegative else np.abs(values)
    triples = []
    for k in np.flatnonzero((leading > radius * (1 - 1e-9)) & (values.imag >= 0)):
        left, right = lefts[:, k].conj(), rights[:, k]
        if nonnegative:
            left, right = np.abs(left), np.abs(right)
        elif values[k].imag == 0:
            left, right = left.real, right.real
        if abs(left @ right) > 1e-8:
            triples.append((word, left / (left @ right), right))
    return triples


def _dual_orbit(matrices: Floats, word: Word, left: Array) -> Array:
    """A sample of the longest rows left @ product, starting with the word's own cycle."""
    count, n, _ = matrices.shape
    cycle = [left]
    for letter in word[:-1]:
        cycle.append(cycle[-1] @ matrices[letter])
    levels = [np.array(cycle)]
    width = max(4, min(32, 2**12 // count))
    for _ in range(12):
        rows = (levels[-1] @ matrices).reshape(-1, n)
        distinct = np.unique(np.linalg.norm(rows, axis=1).astype(np.float32), return_index=True)[1]
        levels.append(rows[distinct[-width:]])
    return np.vstack(levels)


def _balance(reach: Floats) -> Floats:
    """Sizes with sizes[j] > reach[j, i] * sizes[i] for all i != j, by the widest margin found."""
    others = reach - np.diag(np.diag(reach))
    for margin in (1.5, 1.1, 1.01, 1.001, 1.0):
        sizes = np.ones(len(reach))
        for _ in range(len(reach)):
            needed = margin * (others * sizes).max(axis=1)
            if (needed <= sizes * (1 + 1e-9)).all():
                return sizes
            sizes = np.maximum(sizes, needed)
    return np.ones(len(reach))
