"""Side constraints: judged exactly as the user gave them, and recast for solvers and kernels."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.errors import InputError
from crossbreed.inputs import real_matrix

_SLACK = 1e-9  # For the rounding of solvers, on rows of unit length.
_LOPSIDED = 1e4  # A row is recast if its numbers are this much larger than they need be.
_LARGEST = 1e150


@dataclass(frozen=True, eq=False)
class Sides:
    """A subset of `size` variables is allowed if its exact sum in each row is within the limit."""

    rows: Floats
    limits: Floats
    size: int

    def excess(self, subsets: Ints) -> Floats:
        """For each subset and row, by how much the sum passes the limit. The sign is exact."""
        terms = self.rows[:, subsets].transpose(1, 0, 2)
        excess: Floats = terms.sum(axis=2) - self.limits
        doubt = 1e-15 * subsets.shape[1] * (abs(terms).sum(axis=2) + abs(self.limits))
        for subset, row in np.argwhere(abs(excess) < doubt):
            excess[subset, row] = math.fsum([*terms[subset, row], -self.limits[row]])
        return excess

    def allow(self, subsets: Ints) -> Array:
        return np.asarray((self.excess(subsets) <= 0).all(axis=1))

    def recast(self) -> "Sides":
        """The same constraints, without the huge numbers that hide a row's small ones."""
        rows, limits = self.rows.copy(), self.limits.copy()
        for i, row in enumerate(rows):
            middle = np.sort(row)[len(row) // 2]
            if _LOPSIDED * np.ptp(row) < abs(middle):  # every subset pays this `size` times
                row -= middle
                limits[i] = math.fsum([limits[i], *[-middle] * self.size])
            for side in (row, row):
                _cap(side, limits[i], self.size)
                side *= -1  # so that the second turn caps the negative entries
        return Sides(rows, limits, self.size)

    def on_a_grid(self) -> "Sides":
        """Rounded to the safe side, so that a running sum of any length is free of rounding."""
        reach = (self.size + 1) * abs(self.rows).max(axis=1) + 1e-290
        step = 2.0 ** (np.ceil(np.log2(reach)) - 52)
        limits = np.floor(np.clip(self.limits, -reach, reach) / step) * step
        return Sides(np.ceil(self.rows / step[:, None]) * step[:, None], limits, self.size)

    def relaxed(self) -> tuple[Floats, Floats]:
        """Rows of unit length, and limits with room for rounding: they allow no less."""
        lengths = np.linalg.norm(self.rows, axis=1)
        lengths = np.where(lengths > 1 / _LARGEST, lengths, 1.0)
        return np.ascontiguousarray(self.rows / lengths[:, None]), self.limits / lengths + _SLACK

    def with_leeway(self) -> "Sides":
        """Whole numbers are exact. Others get room for their rounding: 0.1 + 0.2 is within 0.3."""

        def leeway(numbers: Floats) -> Floats:
            return np.where(numbers % 1, np.minimum(1e-12 * abs(numbers), 1e-7), 0.0)

        return Sides(self.rows - leeway(self.rows), self.limits + leeway(self.limits), self.size)


def _cap(row: Floats, limit: float, size: int) -> None:
    """Lower the entries so large that they settle the row, whichever others are chosen."""
    if row.max() > 0:
        others = abs(np.sort(row)[: size - 1]).sum()
        cap = 2 * (abs(limit) + others) or row[row > 0].min()
        if row.max() > _LOPSIDED * cap:
            np.minimum(row, cap, out=row)


def checked_sides(constraints: Any, n: int, size: int) -> Sides:
    """The user's pair (A, b), or an error that names the fault."""
    if constraints is None:
        return Sides(np.empty((0, n)), np.empty(0), size)
    if not isinstance(constraints, tuple | list) or len(constraints) != 2:
        raise InputError("constraints must be a pair (A, b), for A @ x <= b")
    rows = real_matrix(np.atleast_2d(constraints[0]), "the constraints' A")
    limits = real_matrix(np.reshape(constraints[1], (-1, 1)), "the constraints' b")[:, 0]
    if rows.shape != (len(limits), n):
        raise InputError(f"the constraints' A has shape {rows.shape}, not ({len(limits)}, {n})")
    sides = Sides(np.array(rows, order="C"), limits.copy(), size)
    if abs(sides.recast().rows).max() > _LARGEST:
        raise InputError(f"the constraints' A has entries over {_LARGEST:g}; rescale its rows")
    return sides
