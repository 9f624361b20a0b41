"""geomstats' projections, mended where they do not give a nearby point of the space."""

from collections.abc import Callable
from typing import Any

import numpy as np

from crossbreed.arrays import Floats

_ROTATION_VECTORS = ("_SpecialOrthogonalVectors", "_SpecialEuclideanVectors")
_RIM = 1e-5
"""How near to its edge a point of the Poincare ball may be put."""


def is_a(space: Any, *names: str) -> bool:
    """Whether the space is of a geomstats class with one of these names."""
    return any(kind.__name__ in names for kind in type(space).__mro__)


def projection(space: Any, x: Floats) -> Any:
    """A point of the space near each array of a batch."""
    if is_a(space, "NFoldManifold", "ProductManifold"):
        return _by_factor(projection, space, x)
    if is_a(space, "Hyperboloid"):  # its own draws every point towards the apex
        return np.column_stack([np.sqrt(1 + (x[:, 1:] ** 2).sum(axis=1)), x[:, 1:]])
    if is_a(space, "_SpecialEuclideanMatrices"):  # its own skips a batch if one row belongs
        moved = np.tile(np.eye(space.n + 1), (len(x), 1, 1))
        moved[:, :-1, :-1] = space.rotations.projection(x[:, :-1, :-1])
        moved[:, :-1, -1] = x[:, :-1, -1]
        return moved
    if is_a(space, "PoincareBall"):  # its own moves the whole batch if one row is outside
        return x / np.maximum(np.linalg.norm(x, axis=1, keepdims=True) / (1 - _RIM), 1)
    if is_a(space, *_ROTATION_VECTORS, "KleinBottle"):  # their own take matrices, or do nothing
        return space.regularize(x)
    if is_a(space, "SymmetricHollowMatrices"):  # its own keeps the diagonal
        return (x + x.swapaxes(1, 2)) / 2 * (1 - np.eye(space.n))
    return space.projection(x)


def to_tangent(space: Any, vectors: Floats, x: Floats) -> Any:
    """A tangent vector near each of `vectors`, at its point of `x`."""
    if is_a(space, "NFoldManifold", "ProductManifold"):
        return _by_factor(to_tangent, space, vectors, x)
    if is_a(space, "Hyperboloid"):  # its own grows with the square of the point's height
        rise = (vectors[:, 1:] * x[:, 1:]).sum(axis=1) / x[:, 0]
        return np.column_stack([rise, vectors[:, 1:]])
    if is_a(space, *_ROTATION_VECTORS):  # their own wrap a step round as if it were a point
        return vectors
    if is_a(space, "SymmetricHollowMatrices"):
        return projection(space, vectors)
    return space.to_tangent(vectors, x)


def _by_factor(function: Callable[..., Any], space: Any, *batches: Floats) -> Any:
    count = len(batches[0])
    if is_a(space, "NFoldManifold"):
        copies = (batch.reshape(-1, *space.base_manifold.shape) for batch in batches)
        return np.reshape(function(space.base_manifold, *copies), batches[0].shape)
    pieces = zip(space.factors, *map(space.project_from_product, batches), strict=True)
    return space.embed_to_product(
        [np.reshape(function(factor, *its), (count, *factor.shape)) for factor, *its in pieces]
    )
