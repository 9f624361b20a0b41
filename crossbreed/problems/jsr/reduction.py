"""Split a set into diagonal blocks: its joint spectral radius is the largest of theirs.

The blocks are also balanced, scaled and put in a good basis, so that nothing downstream meets
entries like 1e150, or products that cancel. Every change of basis is exact.
"""

import graphlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg
from scipy.sparse.csgraph import connected_components

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.jsr.certificate import Component, RebasedComponent
from crossbreed.problems.jsr.checking.balls import envelope
from crossbreed.problems.jsr.checking.blocks import Balanced, cut
from crossbreed.problems.jsr.checking.norms import commute
from crossbreed.problems.jsr.checking.rationals import Rationals
from crossbreed.problems.jsr.conditioning import even_basis, swelling
from crossbreed.problems.jsr.splitting import exact_subspace, near_triangular_form

_MAX_REBASED_SIZE = 40
_MAX_REBASED_ENTRIES = 2**18
_MOST_SWELLING = 30
_MOST_SWELLING_IF_SPARSE = 1000


@dataclass(frozen=True, eq=False)
class Block:
    """One diagonal block of every matrix, divided by 2 ** scale and rounded to floats."""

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
    sizes, components = envelope(matrices), []
    for rows in _strong_components(sizes):
        exponents, scale = _balance(sizes[np.ix_(rows, rows)])
        components.append(_component(Balanced(matrices, rows, exponents, scale)))
    blocks = cut(matrices, components).blocks
    return Reduction(components, [Block(each.ball.middle, each.scale) for each in blocks])


def _strong_components(sizes: Floats) -> list[Ints]:
    """Groups of coordinates, in an order that makes every matrix block upper triangular."""
    count, labels = connected_components(sizes > 0, connection="strong")
    before: dict[int, set[int]] = {label: set() for label in range(count)}
    rows, columns = np.nonzero((sizes > 0) & (labels[:, None] != labels))
    for row, column in zip(labels[rows].tolist(), labels[columns].tolist(), strict=True):
        before[column].add(row)
    order = graphlib.TopologicalSorter(before).static_order()
    return [np.flatnonzero(labels == label) for label in order]


def _balance(sizes: Floats) -> tuple[Ints, int]:
    """Exponents that even out rows and columns, and one that brings the largest entry near 1."""
    off_diagonal = sizes - np.diag(np.diag(sizes))
    factors = scipy.linalg.lapack.dgebal(off_diagonal, scale=1, permute=0)[3]
    exponents = np.round(np.log2(factors)).astype(np.int64)
    largest = np.ldexp(sizes, exponents - exponents[:, None]).max()
    return exponents, int(np.frexp(largest)[1]) - 1 if largest else 0


def _component(part: Balanced) -> Component:
    if _worth_rebasing(part):
        basis, sizes, scales = _rebase(part.exact())
        if len(sizes) > 1 or (basis != np.eye(part.size, dtype=int)).any():
            texts = [[hex(entry) for entry in row] for row in basis.tolist()]
            fields = part.rows, part.exponents, part.scale, np.array(sizes)
            return RebasedComponent(*fields, basis=texts, scales=np.array(scales))
    return Component(part.rows, part.exponents, part.scale, np.array([part.size]))


def _worth_rebasing(part: Balanced) -> bool:
    """A new basis would spoil sparsity; and a connected nonnegative set has an extremal norm."""
    n = part.size
    if not 1 < n <= _MAX_REBASED_SIZE or len(part.matrices) * n * n > _MAX_REBASED_ENTRIES:
        return False
    matrices = part.ball().middle
    if matrices.min() >= 0:
        return False
    is_sparse = n > 10 and 5 * np.count_nonzero(matrices) < matrices.size
    return not is_sparse or swelling(matrices) > _MOST_SWELLING_IF_SPARSE


def _rebase(matrices: Rationals) -> tuple[Array, list[int], list[int]]:
    """An integer basis that splits the set and conditions its blocks; their sizes and scales."""
    n = matrices.numerators.shape[1]
    basis = np.eye(n, dtype=int).astype(object)
    if n == 1 or not matrices.bits:
        return basis, [n], [matrices.exponent]
    if found := exact_subspace(matrices):
        basis, k = found
        moved = matrices.in_basis(basis)
        first, second = _rebase(moved[:, :k, :k]), _rebase(moved[:, k:, k:])
        basis = np.hstack([basis[:, :k] @ first[0], basis[:, k:] @ second[0]])
        return basis, first[1] + second[1], first[2] + second[2]
    if swelling(_floats(matrices)) > _MOST_SWELLING and (even := even_basis(matrices)) is not None:
        basis, matrices = even, matrices.in_basis(even)
    sizes = [n]
    if not commute(matrices):
        rotation, sizes = near_triangular_form(_floats(matrices))
        if len(sizes) > 1:
            basis = basis @ Rationals.of(np.round(np.ldexp(rotation, 60))).numerators
    return basis, sizes, [matrices.exponent] * len(sizes)


def _floats(matrices: Rationals) -> Floats:
    return matrices.over(matrices.exponent).rounded().middle
