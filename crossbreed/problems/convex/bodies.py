"""Convex bodies as a walk sees them: through the chords that lines cut from them."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crossbreed.arrays import Floats
from crossbreed.errors import InputError, UnsuitableError


def finite_array(values: ArrayLike, name: str, ndim: int) -> Floats:
    """The user's numbers as floats, or an error that names the argument."""
    dense = values.toarray() if hasattr(values, "toarray") else values
    try:
        array = np.asarray(dense).astype(np.float64, casting="same_kind", order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a rectangular array of real numbers") from error
    if array.ndim != ndim:
        raise InputError(f"{name} must have {ndim} dimension(s), but has shape {array.shape}")
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds NaN or infinity")
    return array


def chord_from_rates(rates: Floats) -> tuple[Floats, Floats]:
    """The interval of t on which 1 + t * rate stays positive for every rate of a row."""
    with np.errstate(divide="ignore"):
        rising, falling = rates.max(axis=1, initial=0.0), rates.min(axis=1, initial=0.0)
        return -1 / np.abs(rising), 1 / np.abs(falling)


class Body(ABC):
    """A convex set. Points and directions come in batches, one a row."""

    dimension: int
    has_normals: bool = False
    batch_size: int = 64
    """How many walkers to move between two looks at the budget."""

    @abstractmethod
    def chords(self, points: Floats, directions: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest t for which `point + t * direction` is in the body."""

    def exits(self, points: Floats, directions: Floats) -> tuple[Floats, Floats]:
        """The greatest such t, and an outward normal, of any length, where the ray leaves."""
        raise UnsuitableError(
            "the billiard walk needs the body's normals: give OracleBody a `normal` function, "
            "or use HitAndRun"
        )

    def transformed(self, origin: Floats, basis: Floats) -> "Body":
        """The set of z with `origin + basis @ z` in the body. The origin must be interior."""
        return _Preimage(self, origin, basis)

    def cut(self, normal: Floats, level: float) -> "Body":
        """The part of the body where `normal @ x <= level`."""
        return _Cut(self, normal, level)

    def gauge(self, points: Floats) -> Floats:
        """For a body around the origin: below 1 inside, 1 on the boundary, above 1 outside."""
        gauge = np.zeros(len(points))
        away = points.any(axis=1)
        if away.any():
            gauge[away] = 1 / self.chords(np.zeros_like(points[away]), points[away])[1]
        return gauge


class OracleBody(Body):
    """A bounded convex body of your own, given by a boundary oracle.

    Args:
        chord: `chord(x, v)` returns the least and the greatest t with `x + t * v` in the body.
            `x` is always inside; `v` need not have length 1.
        interior_point: Any point strictly inside.
        normal: `normal(x)` returns an outward normal at the boundary point `x`. It allows the
            billiard walk, which mixes much faster than hit-and-run.
        vectorized: Whether both functions take one point a row, `chord` returning two arrays.
    """

    def __init__(
        self,
        chord: Callable[[Floats, Floats], Any],
        interior_point: ArrayLike,
        normal: Callable[[Floats], ArrayLike] | None = None,
        vectorized: bool = False,
    ) -> None:
        self.chord, self.normal, self.vectorized = chord, normal, vectorized
        self.interior_point = finite_array(interior_point, "interior_point", 1)
        self.dimension = len(self.interior_point)
        self.has_normals = normal is not None
        self.batch_size = 1024 if vectorized else 16
        if not self.dimension:
            raise InputError("interior_point is empty")

    def chords(self, points: Floats, directions: Floats) -> tuple[Floats, Floats]:
        if self.vectorized:
            answer = self.chord(points, directions)
        else:
            answer = np.transpose(list(map(self.chord, points, directions)))
        ends = np.asarray(answer, dtype=float)
        if ends.shape != (2, len(points)):
            raise InputError("the oracle's chord(x, v) must return two values: (low, high)")
        return ends[0], ends[1]

    def exits(self, points: Floats, directions: Floats) -> tuple[Floats, Floats]:
        if self.normal is None:
            return super().exits(points, directions)
        distances = self.chords(points, directions)[1]
        ends = points + distances[:, None] * directions
        answer = self.normal(ends) if self.vectorized else list(map(self.normal, ends))
        normals = np.array(answer, dtype=float)
        if normals.shape != points.shape:
            raise InputError(f"the oracle's normal(x) must return {self.dimension} numbers a point")
        return distances, normals


class _Preimage(Body):
    """Another body in other coordinates."""

    def __init__(self, body: Body, origin: Floats, basis: Floats) -> None:
        self.body, self.origin, self.basis = body, origin, basis
        self.dimension = basis.shape[1]
        self.has_normals, self.batch_size = body.has_normals, body.batch_size

    def chords(self, points: Floats, directions: Floats) -> tuple[Floats, Floats]:
        return self.body.chords(self.origin + points @ self.basis.T, directions @ self.basis.T)

    def exits(self, points: Floats, directions: Floats) -> tuple[Floats, Floats]:
        outer = self.origin + points @ self.basis.T
        distances, normals = self.body.exits(outer, directions @ self.basis.T)
        return distances, normals @ self.basis

    def transformed(self, origin: Floats, basis: Floats) -> Body:
        return _Preimage(self.body, self.origin + self.basis @ origin, self.basis @ basis)


class _Cut(Body):
    """Another body, less a half-space."""

    def __init__(self, body: Body, normal: Floats, level: float) -> None:
        self.body, self.normal, self.level = body, normal, level
        self.dimension = body.dimension
        self.has_normals, self.batch_size = body.has_normals, body.batch_size

    def chords(self, points: Floats, directions: Floats) -> tuple[Floats, Floats]:
        low, high = self.body.chords(points, directions)
        behind, ahead = self._to_plane(points, directions)
        return np.maximum(low, behind), np.minimum(high, ahead)

    def exits(self, points: Floats, directions: Floats) -> tuple[Floats, Floats]:
        distances, normals = self.body.exits(points, directions)
        ahead = self._to_plane(points, directions)[1]
        normals[ahead < distances] = self.normal
        return np.minimum(distances, ahead), normals

    def _to_plane(self, points: Floats, directions: Floats) -> tuple[Floats, Floats]:
        slack = np.maximum(self.level - points @ self.normal, 1e-150)
        return chord_from_rates((-(directions @ self.normal) / slack)[:, None])
