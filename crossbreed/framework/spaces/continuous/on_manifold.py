"""Points of a smooth space."""

import numpy as np

from crossbreed.arrays import Array, Floats, Rng
from crossbreed.errors import InputError
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.manifolds.manifold import Manifold


class OnManifold(Encoding):
    """A candidate is a point of `manifold`."""

    method = "hybbrid"
    dtype = np.dtype(float)

    def __init__(self, manifold: Manifold) -> None:
        if not isinstance(manifold, Manifold):
            raise InputError(f"OnManifold needs a Manifold, such as SO3(), not {manifold!r:.80}")
        self.manifold = manifold
        self.shape = manifold.shape
        self.scale: float | Floats = manifold.scale

    def __repr__(self) -> str:
        return f"OnManifold({self.manifold!r})"

    @property
    def size(self) -> int:
        return self.manifold.dim

    def sample(self, count: int, rng: Rng) -> Array:
        return self.manifold.random_points(count, rng)

    def valid(self, x: Array) -> Array:
        return self.manifold.contains(x)

    def repair(self, x: Array) -> Array:
        return self.manifold.project(x)

    def move(self, x: Floats, tangents: Floats) -> Floats:
        """The candidates that tangent vectors lead to."""
        return self.manifold.exp(x, tangents)

    def combine(self, points: Floats, weights: Floats) -> Floats:
        """`Manifold.combine`, giving candidates."""
        return self.manifold.combine(points, weights)

    def differences(self, x: Array, row: Array) -> Floats:
        lengths = self.manifold.distance(x, np.repeat(row[None], len(x), axis=0)) if len(x) else 0
        unequal = (x != row).reshape(len(x), row.size).any(axis=1)
        return np.asarray(unequal * lengths / self.manifold.scale)

    def crossover(self) -> Crossover:
        return Crossover.named("Blend", spread=0.75)

    def mutation(self) -> Mutation:
        return Mutation.named("Gaussian")
