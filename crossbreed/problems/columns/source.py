"""A matrix that is read a block of columns at a time: dense, sparse or mapped from disk."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from crossbreed.arrays import Floats, Ints
from crossbreed.errors import InputError
from crossbreed.inputs import column_names, real_matrix
from crossbreed.problems.entropy.swaps import DeterminantProblem

_BLOCK_ENTRIES = 2**20
_TRUSTED = 1e-5
"""A squared length found by subtraction is accurate while it keeps this share of what it was."""


class Source:
    """The matrix divided by `scale`, a power of two that keeps squares within range."""

    def __init__(self, given: Any) -> None:
        self.names = column_names(given)
        if sparse.issparse(given) and given.ndim == 2 and given.dtype.kind != "c":
            self.matrix = sparse.csc_array(given, dtype=float)
        elif type(given) in (np.ndarray, np.memmap) and given.dtype.kind in "biuf":
            self.matrix = given if given.ndim == 2 else real_matrix(given, "the matrix")
        else:
            self.matrix = real_matrix(given, "the matrix")
        self.m, self.n = self.matrix.shape
        if not self.m * self.n:
            raise InputError(f"the matrix is empty: its shape is {self.matrix.shape}")
        self.scale = 1.0
        self.squares = self._squares()
        if not 1e-200 < self.squares.max() < 1e200:
            largest = max(self._largest(part) for part in self.blocks(np.arange(self.n)))
            self.scale = float(2.0 ** np.frexp(largest)[1] / 2)
            self.squares = self._squares()

    def blocks(self, indices: Ints, rows: int | None = None) -> Iterator[Ints]:
        """Few enough columns at a time to hold so many `rows` of them; by default, all."""
        step = 1 + _BLOCK_ENTRIES // (rows or self.m)
        return (indices[first : first + step] for first in range(0, len(indices), step))

    def columns(self, indices: Ints) -> Floats:
        """A dense copy of some columns."""
        if sparse.issparse(self.matrix):
            block = self.matrix[:, indices].toarray()
        elif self.matrix.flags.c_contiguous:
            block = self.matrix.take(indices, axis=1)
        else:
            block = self.matrix[:, indices]
        block = np.asarray(block, float)
        return block if self.scale == 1 else block / self.scale

    def coordinates(self, basis: Floats, indices: Ints) -> Floats:
        """The inner products of some columns with those of a basis."""
        if sparse.issparse(self.matrix):
            return np.asarray((self.matrix[:, indices].T @ basis).T / self.scale)
        first, end = indices.min(), indices.max() + 1
        if self.matrix.dtype == float and end - first <= 1.5 * len(indices):  # with no copy
            inside = basis.T / self.scale @ self.matrix[:, first:end]
            return np.asarray(inside[:, indices - first])
        return np.hstack([basis.T @ self.columns(part) for part in self.blocks(indices)])

    def split(self, basis: Floats, indices: Ints) -> tuple[Floats, Floats]:
        """Some columns' coordinates in an orthonormal basis, and squared distances from it."""
        inside = self.coordinates(basis, indices)
        if basis.shape[1] == self.m:
            return inside, np.zeros(len(indices))
        outside = self.squares[indices] - np.einsum("ij,ij->j", inside, inside)
        for part in self.blocks(np.flatnonzero(outside < _TRUSTED * self.squares[indices])):
            rest = without(basis, self.columns(indices[part]))
            outside[part] = np.einsum("ij,ij->j", rest, rest)
        return inside, outside

    def _squares(self) -> Floats:
        with np.errstate(over="ignore"):
            if sparse.issparse(self.matrix):
                return np.asarray((self.matrix / self.scale).power(2).sum(axis=0))
            if self.matrix.dtype == float and self.scale == 1:
                return np.asarray(np.einsum("ij,ij->j", self.matrix, self.matrix))
            parts = map(self.columns, self.blocks(np.arange(self.n)))
            return np.concatenate([np.einsum("ij,ij->j", part, part) for part in parts])

    def _largest(self, indices: Ints) -> float:
        block = self.columns(indices)
        for row, column in np.argwhere(~np.isfinite(block))[:1]:
            raise InputError(
                f"the matrix: row {row}, column {indices[column]} is {block[row, column]}"
            )
        return float(abs(block).max())


def without(basis: Floats, vectors: Floats) -> Floats:
    """What is orthogonal to the basis. Projecting twice makes it so to working precision."""
    vectors = vectors - basis @ (basis.T @ vectors)
    return vectors - basis @ (basis.T @ vectors)


class ColumnProblem(DeterminantProblem):
    """What the parts that choose columns need of their problem."""

    source: Source
