"""Any space of the geomstats library as a manifold."""

import importlib
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Rng
from crossbreed.errors import InputError, UnsuitableError
from crossbreed.manifolds.geomstats_mended import is_a, projection, to_tangent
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
    """A geomstats space whose points are real arrays.

    A step that would leave the space, or that geomstats cannot compute, is halved until it stays.

    Args:
        space: For example ``Hypersphere(2)``; see `import_geomstats`.
        geodesic: Move along the geodesics of the space's metric. Otherwise a step is taken in the
            surrounding vector space and projected back, which is much faster and is defined
            where geomstats' logarithms are not (a rotation by pi). By default, geodesics are
            used for spaces that are open sets, such as SPD matrices, where projection would
            land on the boundary; but not if they have to be integrated numerically.
    """

    def __init__(self, space: Any, geodesic: bool | None = None) -> None:
        if not hasattr(space, "random_point") or isinstance(space, type):
            raise InputError(f"Geomstats needs a geomstats space, not {space!r:.80}")
        if not hasattr(space, "shape") or _is_complex(space):
            raise _refusal(space, "its points are not arrays of real numbers")
        if not 1 <= space.dim < np.inf:
            raise _refusal(space, f"its dimension is {space.dim}")
        self.space, self.dim, self.shape = space, int(space.dim), tuple(space.shape)
        is_open = is_a(space, "OpenSet", "VectorSpaceOpenSet")
        preferred = is_open and not getattr(getattr(space, "metric", None), "log_solver", None)
        for self.geodesic in (preferred, not preferred) if geodesic is None else (geodesic,):
            if (fault := self._fault()) is None:
                return
        raise _refusal(space, fault)

    def __repr__(self) -> str:
        return f"Geomstats({type(self.space).__name__}, shape={self.shape})"

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process must import geomstats our way before it can read the space."""
        import cloudpickle

        return _restore, (cloudpickle.dumps(self.space), self.geodesic)

    def random_points(self, count: int, rng: Rng) -> Floats:
        with seeded_globals(rng):
            return self._batch(self.space.random_point(count) if count else [])

    def random_tangents(self, x: Floats, rng: Rng) -> Floats:
        return self._tangent(rng.standard_normal(x.shape), x)

    def exp(self, x: Floats, tangents: Floats) -> Floats:
        return self._inside(x, self._tangent(tangents, x))

    def log(self, x: Floats, y: Floats) -> Floats:
        straight = self._tangent(y - x, x)
        if not self.geodesic:
            return straight
        curved = self._or_nan(self.space.metric.log, y, x)
        return np.where(np.isfinite(curved), curved, straight)

    def project(self, x: Floats) -> Floats:
        near = self._or_nan(partial(projection, self.space), x)
        if (lost := ~self.contains(near)).any():  # come as near as possible from a known point
            near[lost] = x[lost]
            lost &= ~self.contains(x)
            known = self.random_points(1, np.random.default_rng(0)).repeat(lost.sum(), axis=0)
            near[lost] = self.exp(known, self.log(known, x[lost]))
        return near

    def contains(self, x: Floats) -> Array:
        inside = np.asarray(np.isfinite(x).all(axis=tuple(range(1, x.ndim))))
        if inside.any():
            with np.errstate(all="ignore"):
                inside[inside.copy()] = np.ravel(self.space.belongs(x[inside], atol=_TOLERANCE))
        return inside

    def combine(self, points: Floats, weights: Floats) -> Floats:
        if self.geodesic:
            return super().combine(points, weights)
        weights, base = np.broadcast_to(weights, points.shape[:2]), points[:, 0]
        return self._inside(base, np.einsum("nk,nk...->n...", weights, points) - base)

    def _step(self, x: Floats, steps: Floats) -> Any:
        if not self.geodesic:
            return projection(self.space, x + steps)
        lengths = np.reshape(self.space.metric.norm(steps, x), (-1, *[1] * len(self.shape)))
        return self.space.metric.exp(steps / np.fmax(lengths / _LONGEST_STEP, 1), x)

    def _inside(self, x: Floats, steps: Floats) -> Floats:
        """Where the steps lead, each halved until it ends in the space."""
        ends, left = x.copy(), np.arange(len(x))
        for halvings in range(_MOST_HALVINGS):
            if not len(left):
                break
            tried = self._or_nan(self._step, x[left], steps[left] / 2**halvings)
            arrived = self.contains(tried)
            ends[left[arrived]], left = tried[arrived], left[~arrived]
        return ends

    def _or_nan(self, function: Callable[..., Any], *batches: Floats) -> Floats:
        """What a function of geomstats gives or, where it gives up, NaN."""
        try:
            with np.errstate(all="ignore"):
                return self._batch(function(*batches) if len(batches[0]) else [])
        except (ValueError, ArithmeticError, RuntimeError):
            return np.full(batches[0].shape, np.nan)

    def _fault(self) -> str | None:
        """What goes wrong when a few random points take a short step."""
        rng = np.random.default_rng(0)
        try:
            x = self.random_points(4, rng)
            if not self.contains(x).all():
                return "by geomstats' own test, its random points do not belong to it"
            y = self._batch(self._step(x, 1e-3 * self.random_tangents(x, rng)))
            if self.geodesic and not getattr(self.space.metric, "log_solver", None):
                self.space.metric.log(y, x)
            return None if self.contains(y).all() else "even a short step leaves it"
        except Exception as error:  # what a space lacks shows as any kind of error
            return f"a short step fails with {type(error).__name__}: {error}"

    def _tangent(self, vectors: Floats, x: Floats) -> Floats:
        return self._batch(to_tangent(self.space, vectors, x) if len(x) else [])

    def _batch(self, array: Any) -> Floats:
        return np.array(np.real(array), dtype=float).reshape(-1, *self.shape)


def _is_complex(space: Any) -> bool:
    with seeded_globals(np.random.default_rng(0)):
        return bool(np.iscomplexobj(space.random_point()))


def _refusal(space: Any, reason: str | None) -> UnsuitableError:
    return UnsuitableError(f"geomstats' {type(space).__name__} cannot be searched: {reason}")


_MOST_HALVINGS = 8
_TOLERANCE = 1e-6
_LONGEST_STEP = 4.0
"""Geodesics of a non-compact space leave the range of floating point within a few long steps."""


def _restore(space: bytes, geodesic: bool) -> Geomstats:
    import cloudpickle

    import_geomstats("geometry")
    return Geomstats(cloudpickle.loads(space), geodesic)
