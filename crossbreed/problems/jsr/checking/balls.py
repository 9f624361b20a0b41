"""Floating-point matrices with proved error bounds.

The bounds are those of Higham, "Accuracy and Stability of Numerical Algorithms", chapter 3. They
hold for IEEE doubles in any order of summation, with or without fused operations. An overflow
gives an infinite or NaN bound, which proves nothing.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats

UNIT = 2.0**-53
"""The largest relative error of one operation."""
TINY = 2.0**-900
"""More than all that a sum of products can lose by underflow."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise ValueError(complaint)


def numbers(array: Any, *shape: int, kinds: str = "biuf") -> Array:
    """A certificate's array as doubles, once it is seen to have this shape."""
    array = np.asarray(array)
    require(array.dtype.kind in kinds and array.shape == shape, "an array of the wrong form")
    return np.asarray(array, complex if array.dtype.kind == "c" else float)


def up(value: Any, steps: int = 1) -> Any:
    """At least the true value of a nonnegative sum of products, computed in so many steps."""
    return value * (1 + 2 * (steps + 2) * UNIT) + TINY


def scaled(value: float, exponent: int, towards: float) -> float:
    """value * 2 ** exponent, rounded towards 0 or infinity if no float equals it."""
    with np.errstate(all="ignore"):
        result = np.ldexp(value, exponent)
        back = np.ldexp(result, -exponent)
    wrong_side = back < value if towards else back > value
    return math.nextafter(result, towards) if wrong_side else float(result)


def modulus(array: Any) -> Any:
    """At least the absolute values."""
    return up(np.abs(array), 8) if np.iscomplexobj(array) else np.abs(array)


@dataclass(eq=False)
class Ball:
    """A matrix, or a stack of them, whose entries lie within `radius` of `middle`.

    No radius means no error. One matrix of radii may serve a whole stack.
    """

    middle: Array
    radius: Floats | None = None

    @property
    def error(self) -> Floats:
        return np.zeros(self.middle.shape[-2:]) if self.radius is None else self.radius

    @property
    def magnitude(self) -> Floats:
        """At least the absolute value of each entry."""
        sizes: Floats = modulus(self.middle)
        return sizes if self.radius is None else np.asarray(up(sizes + self.radius))

    @property
    def transposed(self) -> "Ball":
        return Ball(self.middle.mT, None if self.radius is None else self.radius.mT)

    def __add__(self, other: "Ball") -> "Ball":
        middle = self.middle + other.middle
        return Ball(middle, up(self.error + other.error + UNIT * modulus(middle), 4))

    def __sub__(self, other: "Ball") -> "Ball":
        return self + Ball(-other.middle, other.radius)

    def __matmul__(self, other: "Ball") -> "Ball":
        middle, terms = self.middle @ other.middle, self.middle.shape[-1]
        rounding = (3 if np.iscomplexobj(middle) else 1.01) * terms * UNIT
        radius = modulus(self.middle) @ up(rounding * modulus(other.middle) + other.error, 2)
        if self.radius is not None:
            radius = radius + self.radius @ other.magnitude
        return Ball(middle, up(radius, terms + 1))

    def norms(self, kind: str = "inf") -> Floats:
        """At least the operator norm ("1", "2" or "inf") of each matrix."""
        if kind == "2":
            return np.asarray(up(np.sqrt((self.transposed @ self).top_eigenvalues())))
        sums = self.magnitude.sum(axis={"1": -2, "inf": -1}[kind])
        return np.asarray(up(sums.max(axis=-1), max(self.middle.shape[-2:])))

    def top_eigenvalues(self) -> Floats:
        """At least 0 and the largest eigenvalue of each symmetric matrix, by Gershgorin's discs."""
        require(np.isfinite(self.middle).all(), "a product overflows")
        eye, axes = np.eye(self.middle.shape[-1]), Ball(np.linalg.eigh(self.middle)[1])
        turned = axes.transposed @ self @ axes
        skew = (axes.transposed @ axes - Ball(eye)).norms()
        require((skew < 0.5).all(), "the eigenvectors are not orthogonal")
        negative = (eye > 0) & (turned.middle < 0)
        discs = Ball(np.where(negative, 0.0, turned.middle), turned.radius).norms()
        return np.asarray(up(discs / (1 - skew), 2))


def inverse(matrix: Array) -> Ball:
    """For a guess R and E = I - R @ matrix, the inverse is R + E @ R + E @ E @ R + ..."""
    guess, n = np.linalg.inv(matrix), len(matrix)
    defect = (Ball(np.eye(n)) - Ball(guess) @ Ball(matrix)).magnitude
    rows, sizes = up(defect.sum(axis=1), n), modulus(guess)
    if not rows.max() < 0.5:
        raise np.linalg.LinAlgError("a basis is too near to singular")
    tail = np.outer(up(2 * rows.max() * rows), sizes.max(axis=0))
    return Ball(guess, up(defect @ sizes + tail, n + 1))


def in_basis(matrices: Ball, basis: Array, undo: Ball) -> Ball:
    """basis @ A @ undo, where `undo` is the inverse. The residual gives the error."""
    pushed = Ball(basis) @ matrices
    moved = pushed.middle @ undo.middle
    residual = pushed - Ball(moved) @ Ball(basis)
    return Ball(moved, up(residual.magnitude @ undo.magnitude, len(basis)))


def envelope(matrices: Array) -> Floats:
    """The largest absolute value in each place of a stack, without a copy of the stack."""
    return np.asarray(np.maximum(matrices.max(axis=0), -matrices.min(axis=0).astype(np.float64)))


def pieces(count: int, size: int) -> list[slice]:
    """Slices that take so many items of this size a few megabytes at a time."""
    step = max(1, 2**19 // max(size, 1))
    return [slice(start, start + step) for start in range(0, count, step)]
