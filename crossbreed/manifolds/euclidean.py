"""Flat space."""

import numpy as np

from crossbreed.arrays import Array, Floats, Rng
from crossbreed.errors import InputError
from crossbreed.manifolds.manifold import Manifold


class Euclidean(Manifold):
    """All vectors of `dim` real numbers. Random points are normal, with deviation `scale`."""

    def __init__(self, dim: int, scale: float = 1.0) -> None:
        if dim < 1 or not scale > 0:
            raise InputError(f"Euclidean needs dim >= 1 and scale > 0, not {dim} and {scale}")
        self.dim, self.shape, self.scale = dim, (dim,), scale

    def __repr__(self) -> str:
        return f"Euclidean({self.dim}, scale={self.scale})"

    def random_points(self, count: int, rng: Rng) -> Floats:
        return self.scale * rng.standard_normal((count, self.dim))

    def random_tangents(self, x: Floats, rng: Rng) -> Floats:
        return rng.standard_normal(x.shape)

    def exp(self, x: Floats, tangents: Floats) -> Floats:
        return x + tangents

    def log(self, x: Floats, y: Floats) -> Floats:
        return y - x

    def project(self, x: Floats) -> Floats:
        return x

    def contains(self, x: Floats) -> Array:
        return np.asarray(np.isfinite(x).all(axis=1))

    def combine(self, points: Floats, weights: Floats) -> Floats:
        return (weights[..., None, :] @ points)[:, 0]
