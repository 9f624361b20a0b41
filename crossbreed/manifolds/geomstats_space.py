"""Any space of the geomstats library as a manifold."""

import importlib
from types import ModuleType
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Rng
from crossbreed.errors import InputError
from crossbreed.manifolds.manifold import Manifold
from crossbreed.seeding import seeded_globals


def import_geomstats(module: str) -> ModuleType:
    """Import ``geomstats.<module>``, such as ``geometry.hypersphere``.

    geomstats 2.8 needs ``numpy.trapz``, which NumPy 2.4 dropped; it is lent for the import.
    """
    lend = "trapz" not in vars(np)
    if lend:
        vars(np)["trapz"] = np.trapezoid
    try:
        with seeded_globals(np.random.default_rng(0)):
            return importlib.import_module(f"geomstats.{module}")
    finally:
        if lend:
            del vars(np)["trapz"]


class Geomstats(Manifold):
    """A geomstats space.

    Args:
        space: For example ``Hypersphere(2)``; see `import_geomstats`.
        geodesic: Move along the geodesics of the space's metric. Otherwise a step is taken in the
            surrounding vector space and projected back, which is much faster and is defined
            where geomstats' logarithms are not (a rotation by pi). By default, geodesics are
            used for spaces that are open sets, such as SPD matrices, where projection would
            land on the boundary.
    """

    def __init__(self, space: Any, geodesic: bool | None = None) -> None:
        if not hasattr(space, "random_point"):
            raise InputError(f"Geomstats needs a geomstats space, not {space!r:.80}")
        self.space, self.dim, self.shape = space, int(space.dim), tuple(space.shape)
        if geodesic is None:
            is_open = any("OpenSet" in kind.__name__ for kind in type(space).__mro__)
            geodesic = is_open or not hasattr(space, "projection")
        self.geodesic = geodesic

    def __repr__(self) -> str:
        return f"Geomstats({type(self.space).__name__}, shape={self.shape})"

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process must import geomstats our way before it can read the space."""
        import cloudpickle

        return _restore, (cloudpickle.dumps(self.space), self.geodesic)

    def random_points(self, count: int, rng: Rng) -> Floats:
        with seeded_globals(rng):
            return self._batch(self.space.random_point(count))

    def random_tangents(self, x: Floats, rng: Rng) -> Floats:
        return self._tangent(rng.standard_normal(x.shape), x)

    def exp(self, x: Floats, tangents: Floats) -> Floats:
        tangents = self._tangent(tangents, x)
        if not self.geodesic:
            return self.project(x + tangents)
        lengths = np.reshape(self.space.metric.norm(tangents, x), (-1, *[1] * len(self.shape)))
        shortened = tangents / np.maximum(lengths / _LONGEST_STEP, 1)
        return self._batch(self.space.metric.exp(shortened, x))

    def log(self, x: Floats, y: Floats) -> Floats:
        if self.geodesic:
            return self._batch(self.space.metric.log(y, x))
        return self._tangent(y - x, x)

    def project(self, x: Floats) -> Floats:
        if not len(x) or not hasattr(self.space, "projection"):
            return x
        return self._batch(self.space.projection(x))

    def contains(self, x: Floats) -> Array:
        return np.reshape(self.space.belongs(x, atol=1e-6), len(x)) if len(x) else np.ones(0, bool)

    def combine(self, points: Floats, weights: Floats) -> Floats:
        if self.geodesic:
            return super().combine(points, weights)
        weights = np.broadcast_to(weights, points.shape[:2])
        return self.project(np.einsum("nk,nk...->n...", weights, points))

    def _tangent(self, vectors: Floats, x: Floats) -> Floats:
        return self._batch(self.space.to_tangent(vectors, x))

    def _batch(self, array: Any) -> Floats:
        return np.array(np.real(array), dtype=float).reshape(-1, *self.shape)


_LONGEST_STEP = 4.0
"""Geodesics of a non-compact space leave the range of floating point within a few long steps."""


def _restore(space: bytes, geodesic: bool) -> Geomstats:
    import cloudpickle

    import_geomstats("geometry")
    return Geomstats(cloudpickle.loads(space), geodesic)
