"""What a method may ask of a smooth space."""

from abc import ABC, abstractmethod

import numpy as np

from crossbreed.arrays import Array, Floats, Rng


class Manifold(ABC):
    """A smooth space. Points and tangent vectors come in batches, along their first axis."""

    dim: int
    """The number of degrees of freedom."""
    shape: tuple[int, ...]
    """The shape of one point."""
    scale: float = 1.0
    """About how far apart two random points are, along each degree of freedom."""

    @abstractmethod
    def random_points(self, count: int, rng: Rng) -> Floats:
        """Points spread over the space."""

    @abstractmethod
    def random_tangents(self, x: Floats, rng: Rng) -> Floats:
        """A standard normal tangent vector at each point."""

    @abstractmethod
    def exp(self, x: Floats, tangents: Floats) -> Floats:
        """Where each tangent vector leads from its point. A retraction will do."""

    @abstractmethod
    def log(self, x: Floats, y: Floats) -> Floats:
        """The tangent vector at each `x` that leads to, or at least towards, its `y`."""

    @abstractmethod
    def project(self, x: Floats) -> Floats:
        """The nearest point to each array of the right shape."""

    @abstractmethod
    def contains(self, x: Floats) -> Array:
        """Whether each array is a point of the space."""

    def distance(self, x: Floats, y: Floats) -> Floats:
        """The length of `log`."""
        lengths: Floats = np.linalg.norm(self.log(x, y).reshape(len(x), -1), axis=1)
        return lengths

    def combine(self, points: Floats, weights: Floats) -> Floats:
        """The affine combination of each row of points: a mean, a blend or a reflection.

        `points` has shape ``(count, k, *shape)``. `weights` has shape ``(k,)`` or ``(count, k)``
        and sums to one. The combination is made in the tangent space at the row's first point.
        """
        base, weights = points[:, 0], np.broadcast_to(weights, points.shape[:2])
        steps = np.stack([self.log(base, points[:, k]) for k in range(1, points.shape[1])], axis=1)
        return self.exp(base, np.einsum("nk,nk...->n...", weights[:, 1:], steps))

    def frames(self, x: Floats, rng: Rng) -> Floats:
        """A random orthonormal basis of the tangent space at each point: ``(count, dim, ...)``."""
        tangents = self.random_tangents(np.repeat(x, self.dim, axis=0), rng)
        basis, _ = np.linalg.qr(tangents.reshape(len(x), self.dim, -1).swapaxes(1, 2))
        frames: Floats = basis.swapaxes(1, 2).reshape(len(x), self.dim, *tangents.shape[1:])
        return frames
