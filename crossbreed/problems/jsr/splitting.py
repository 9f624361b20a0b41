"""Invariant subspaces of a set: exact ones over the rationals, and near ones in floating point."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.linalg

from crossbreed.arrays import Array, Floats
from crossbreed.problems.jsr.checking.rationals import Rationals, to_array

_NEARLY_ZERO = 1e-13
"""A split may leave entries this small below the blocks. The check then pays for them."""
_MOST_SPINS = 3


def exact_subspace(matrices: Rationals) -> tuple[Array, int] | None:
    """An integer basis whose first k columns every matrix maps into their own span.

    Such a subspace, or its annihilator, meets the kernel of a factor of any combination's
    characteristic polynomial. See Parker, "The computer calculation of modular characters".
    """
    from flint import fmpz_mat

    count, n, _ = matrices.numerators.shape
    weights = np.random.default_rng(0).integers(1, 1000, count).astype(object)
    mix = fmpz_mat(np.tensordot(weights, matrices.numerators, axes=1).tolist())
    factors = [factor for factor, _ in mix.charpoly().factor()[1]]
    if factors[0].degree() == n:
        return None
    for rows in _spans(matrices.integers(), mix, sorted(factors, key=lambda f: f.degree())):
        if (k := len(rows)) < n:
            pivots = (rows != 0).argmax(axis=1)
            others = np.delete(np.eye(n, dtype=int), pivots, axis=0).astype(object)
            return np.vstack([rows, others]).T, k
    return None


def _spans(letters: list[Any], mix: Any, factors: list[Any]) -> Iterator[Array]:
    """Invariant subspaces, each as rows in echelon form. Most are the whole space."""
    from flint import fmpz_mat

    eye = fmpz_mat(np.eye(mix.nrows(), dtype=int).tolist())
    for factor in factors[:_MOST_SPINS]:
        singular = eye * 0
        for coefficient in reversed(factor.coeffs()):
            singular = singular * mix + eye * coefficient
        for vector in _kernel(singular)[:_MOST_SPINS]:
            yield _spin(vector[None], [each.transpose() for each in letters])
        for vector in _kernel(singular.transpose())[:_MOST_SPINS]:
            if len(rows := _spin(vector[None], letters)) < len(vector):
                yield _kernel(fmpz_mat(rows.tolist()))


def _kernel(matrix: Any) -> Array:
    columns, count = matrix.nullspace()
    return _echelon(to_array(columns).T[:count])


def _spin(rows: Array, letters: list[Any]) -> Array:
    """The least space of rows that holds these, and is kept by each letter on its right."""
    from flint import fmpz_mat

    while True:
        before = len(rows)
        for letter in letters:
            rows = _echelon(np.vstack([rows, to_array(fmpz_mat(rows.tolist()) * letter)]))
            if len(rows) == rows.shape[1]:
                return rows
        if len(rows) == before:
            return rows


def _echelon(rows: Array) -> Array:
    from flint import fmpz_mat

    reduced, _, rank = fmpz_mat(rows.tolist()).rref()
    rows = to_array(reduced)[:rank]
    return np.asarray(rows // abs(np.gcd.reduce(rows, axis=1, keepdims=True)))


def near_triangular_form(matrices: Floats) -> tuple[Floats, list[int]]:
    """An orthogonal basis in which the set is nearly block triangular, and the blocks' sizes."""
    return _triangularise(matrices, np.abs(matrices).max(axis=(1, 2), keepdims=True))


def _triangularise(matrices: Floats, largest: Floats) -> tuple[Floats, list[int]]:
    n = matrices.shape[1]
    found = _invariant_subspace(matrices / np.where(largest > 0, largest, 1)) if n > 1 else None
    if found is None:
        return np.eye(n), [n]
    basis, k = found
    turned = basis.T @ matrices @ basis
    first, first_sizes = _triangularise(turned[:, :k, :k], largest)
    second, second_sizes = _triangularise(turned[:, k:, k:], largest)
    return basis @ scipy.linalg.block_diag(first, second), first_sizes + second_sizes


def _invariant_subspace(matrices: Floats) -> tuple[Floats, int] | None:
    """An orthogonal basis whose first k columns every matrix maps into their own span.

    Such a subspace holds an eigenvector of any combination of the matrices, so the orbit of one
    of those eigenvectors reveals it.
    """
    count, n, _ = matrices.shape
    mix = np.tensordot(np.cos(np.arange(count) ** 2.0), matrices, axes=1)
    for value in _eigenvalue_candidates(mix):
        vector = np.linalg.svd(mix - value * np.eye(n))[2][-1]
        span = _orbit_span(matrices, np.array([vector.real, vector.imag]).T)
        k = span.shape[1]
        if k < n:
            basis = np.linalg.qr(span, mode="complete")[0]
            if np.abs(basis[:, k:].T @ matrices @ basis[:, :k]).max() <= _NEARLY_ZERO:
                return basis, k
    return None


def _eigenvalue_candidates(matrix: Floats) -> list[complex]:
    """The means of clusters first: rounding turns a Jordan block's eigenvalue into a cluster."""
    values = np.linalg.eigvals(matrix)
    distances = np.abs(values[:, None] - values)
    means = [values[near].mean() for reach in (0.2, 1e-2, 1e-5, 0) for near in distances <= reach]
    upper_half = (mean.real if abs(mean.imag) < _NEARLY_ZERO else mean for mean in means)
    return [mean for mean in dict.fromkeys(upper_half) if mean.imag >= 0]


def _orbit_span(matrices: Floats, vectors: Floats) -> Floats:
    """An orthonormal basis of the least invariant subspace that holds the given columns."""
    n = len(vectors)
    span = np.empty((n, 0))
    while span.shape[1] < n:
        for _ in range(2):
            vectors = vectors - span @ (span.T @ vectors)
        directions, sizes, _ = np.linalg.svd(vectors, full_matrices=False)
        fresh = directions[:, sizes > 1e-9]
        if not fresh.size:
            break
        span = np.hstack([span, fresh])
        vectors = np.hstack(list(matrices @ fresh))
    return span
