"""Stacks of matrices in exact arithmetic. Every float is a fraction."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.problems.jsr.checking.balls import TINY, UNIT, Ball, envelope


@dataclass(frozen=True, eq=False)
class Rationals:
    """An array of Python's integers, over one positive denominator."""

    numerators: Array
    denominator: int = 1

    @staticmethod
    def of(array: Array, shifts: Ints | int = 0) -> "Rationals":
        """array * 2 ** shifts."""
        whole: Array
        if array.dtype.kind == "f":
            fractions, powers = np.frexp(array)
            whole = np.ldexp(fractions, 53).astype(np.int64)
            zeros = np.maximum(np.frexp(whole & -whole)[1] - 1, 0)
            whole, powers = whole >> zeros, powers - 53 + zeros
        else:
            whole, powers = array * np.uint8(1), np.zeros(array.shape, np.int32)
        powers = np.where(whole != 0, powers.astype(np.int64) + shifts, 0)
        least = int(powers.min(initial=0))
        return Rationals(whole.astype(object) << (powers - least).astype(object), 1 << -least)

    def __getitem__(self, index: Any) -> "Rationals":
        return Rationals(self.numerators[index], self.denominator)

    @property
    def bits(self) -> int:
        """The length of the longest numerator."""
        return int(abs(self.numerators).max()).bit_length()

    @property
    def exponent(self) -> int:
        """About the binary logarithm of the largest entry."""
        return self.bits - self.denominator.bit_length() if self.bits else 0

    def over(self, exponent: int) -> "Rationals":
        """These numbers divided by 2 ** exponent."""
        if exponent < 0:
            return Rationals(self.numerators << -exponent, self.denominator)
        return Rationals(self.numerators, self.denominator << exponent)

    def integers(self) -> list[Any]:
        """The numerators as FLINT's matrices."""
        from flint import fmpz_mat

        return [fmpz_mat(matrix) for matrix in self.numerators.tolist()]

    def in_basis(self, basis: Array) -> "Rationals":
        """inv(basis) @ A @ basis, for an integer basis. A singular one is an ArithmeticError."""
        from flint import fmpq_mat, fmpz_mat

        columns = fmpz_mat(basis.tolist())
        undo, divisor = fmpq_mat(columns).inv().numer_denom()
        moved = np.array([to_array(undo * each * columns) for each in self.integers()])
        return Rationals(moved, self.denominator * int(divisor))

    def rounded(self) -> Ball:
        """The nearest floats, with one matrix of errors for the stack."""
        middle = np.ascontiguousarray(self.numerators / self.denominator, dtype=float)
        present = (self.numerators != 0).any(axis=0)
        return Ball(middle, np.where(present, 2 * UNIT * envelope(middle) + TINY, 0.0))


def to_array(matrix: Any) -> Array:
    """An integer matrix of FLINT's as an array of Python's integers."""
    entries = np.array([int(entry) for entry in matrix.entries()], dtype=object)
    return entries.reshape(matrix.nrows(), matrix.ncols())
