"""Split a set into diagonal blocks: its joint spectral radius is the largest of theirs.

The blocks are also balanced and scaled by powers of two, which is exact, so that nothing
downstream meets entries like 1e150.
"""

import graphlib
import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg
from scipy.sparse.csgraph import connected_components

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.jsr.certificate import Component
from crossbreed.problems.jsr.verification import NEGLIGIBLE

_MAX_ROTATED_SIZE = 40
_MAX_ROTATED_ENTRIES = 2**18


@dataclass(frozen=True, eq=False)
class Block:
    """One diagonal block of every matrix, divided by 2 ** scale."""

    matrices: Floats
    scale: int

    @cached_property
    def packed(self) -> tuple[Array, Ints]:
        """One row a matrix, of its entries where any has one, and the places of those entries."""
        rows, columns = np.nonzero(self.matrices.any(axis=0))
        return self.matrices[:, rows, columns].astype(np.float32), np.array([rows, columns])


@dataclass(frozen=True, eq=False)
class Reduction:
    """A set's blocks, and the record of how to cut them out again."""

    components: list[Component]
    blocks: list[Block]


def reduce_set(matrices: Array) -> Reduction:
    """Cut a set into blocks, and scale each."""
    envelope = np.maximum(matrices.max(axis=0), -matrices.min(axis=0).astype(np.float64))
    reduction = Reduction([], [])
    for rows in _strong_components(envelope):
        exponents, scale = _balance(envelope[np.ix_(rows, rows)])
        part = matrices[:, rows[:, None], rows].astype(np.float64, order="C", copy=False)
        if exponents.any() or scale:
            np.ldexp(part, exponents - exponents[:, None] - scale, out=part)
        rotation, sizes = None, [len(rows)]
        if _worth_rotating(part):
            basis, sizes = _triangularise(part, np.abs(part).max(axis=(1, 2), keepdims=True))
            if len(sizes) > 1:
                rotation, part = basis, _rotated(part, basis)
        reduction.components.append(Component(rows, exponents, scale, np.array(sizes), rotation))
        for start, end in itertools.pairwise([0, *np.cumsum(sizes)]):
            block = np.ascontiguousarray(part[:, start:end, start:end])
            reduction.blocks.append(Block(block, scale))
    return reduction


def _strong_components(envelope: Floats) -> list[Ints]:
    """Groups of coordinates, in an order that makes every matrix block upper triangular."""
    count, labels = connected_components(envelope > 0, connection="strong")
    before: dict[int, set[int]] = {label: set() for label in range(count)}
    rows, columns = np.nonzero((envelope > 0) & (labels[:, None] != labels))
    for row, column in zip(labels[rows].tolist(), labels[columns].tolist(), strict=True):
        before[column].add(row)
    order = graphlib.TopologicalSorter(before).static_order()
    return [np.flatnonzero(labels == label) for label in order]


def _balance(envelope: Floats) -> tuple[Ints, int]:
    """Exponents that even out rows and columns, and one that brings the largest entry near 1."""
    off_diagonal = envelope - np.diag(np.diag(envelope))
    factors = scipy.linalg.lapack.dgebal(off_diagonal, scale=1, permute=0)[3]
    exponents = np.round(np.log2(factors)).astype(np.int64)
    largest = np.ldexp(envelope, exponents - exponents[:, None]).max()
    return exponents, int(np.frexp(largest)[1]) - 1 if largest else 0


def _worth_rotating(matrices: Floats) -> bool:
    """A rotation would spoil sparsity; and a connected nonnegative set has an extremal norm."""
    small = 1 < matrices.shape[1] <= _MAX_ROTATED_SIZE and matrices.size <= _MAX_ROTATED_ENTRIES
    is_sparse = matrices.shape[1] > 10 and 5 * np.count_nonzero(matrices) < matrices.size
    return small and not is_sparse and bool(matrices.min() < 0)


def _rotated(matrices: Floats, rotation: Floats) -> Floats:
    turned = rotation.T @ matrices @ rotation
    largest = np.abs(matrices).max(axis=(1, 2), keepdims=True)
    return np.where(np.abs(turned) > NEGLIGIBLE * largest, turned, 0.0)


def _triangularise(matrices: Floats, largest: Floats) -> tuple[Floats, list[int]]:
    """An orthogonal basis in which the set is block upper triangular, and the blocks' sizes."""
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
            if np.abs(basis[:, k:].T @ matrices @ basis[:, :k]).max() <= NEGLIGIBLE / 4:
                return basis, k
    return None


def _eigenvalue_candidates(matrix: Floats) -> list[complex]:
    """The means of clusters first: rounding turns a Jordan block's eigenvalue into a cluster."""
    values = np.linalg.eigvals(matrix)
    distances = np.abs(values[:, None] - values)
    means = [values[near].mean() for reach in (0.2, 1e-2, 1e-5, 0) for near in distances <= reach]
    upper_half = (mean.real if abs(mean.imag) < NEGLIGIBLE else mean for mean in means)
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
