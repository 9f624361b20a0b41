"""From the user's points to the few that matter, in axes where the search is well conditioned."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crossbreed.arrays import Floats
from crossbreed.errors import InputError, SettingError
from crossbreed.problems.box.hull import Hull, qhull

MAX_DIMENSION = 20
_MAX_HULL_DIMENSION = 4  # Beyond this, a hull costs more than it saves.
_FLAT = 1e-11  # A cloud thinner than this share of its length is flat.


class Cloud:
    """A cloud, reduced to its hull and to the directions in which it has a size.

    Attributes:
        points: Every point, as given but in float64.
        basis: The principal axes as rows, longest first, and then the up-axis if there is one.
        free: How many of the first axes the search turns. The others are flat, or the up-axis.
        counted: The axes whose extents enter the objective: the free ones and the up-axis.
        coordinates: The hull's vertices as columns, along the counted axes.
        hull: The hull's structure, if the search is over all rotations of a solid in 3-D.
        content: The hull's volume along the free axes, or 0 if no hull was computed.
    """

    def __init__(self, points: ArrayLike, up: ArrayLike | str | None = None) -> None:
        self.points = _checked(points)
        self.dimension = self.points.shape[1]
        self.upright = up is not None
        shifted = self.points - self.points[0]
        shifted -= shifted.mean(axis=0)
        if up is None:
            self.basis = principal_axes(shifted)
        else:
            level = np.linalg.svd(vertical := _up_axis(up, self.dimension)[None])[2][1:]
            self.basis = np.vstack([principal_axes(shifted @ level.T) @ level, vertical])
        local = self.basis @ shifted.T
        sizes = np.ptp(local, axis=1)
        rounding = 8 * np.finfo(float).eps * max(self.points.max(), -self.points.min())
        solid = sizes > max(_FLAT * sizes.max(), min(rounding, 1e-6 * sizes.max()))
        turning = np.flatnonzero(solid[: self.dimension - self.upright])
        self.free = int(turning[-1]) + 1 if len(turning) else 1
        self.counted = [*range(self.free), *[self.dimension - 1] * bool(self.upright and solid[-1])]
        self.hull: Hull | None = None
        self.content = 0.0
        self.coordinates: Floats = np.ascontiguousarray(self._reduced(local[self.counted], sizes))

    def _reduced(self, local: Floats, sizes: Floats) -> Floats:
        if self.free == 3 == len(local):
            self.hull = Hull(local.T)
            self.content = self.hull.volume
            return self.hull.vertices.T
        if self.free > _MAX_HULL_DIMENSION:
            return local
        kept = np.concatenate([local.argmin(axis=1), local.argmax(axis=1)])
        if self.free > 1:
            hull = qhull(local[: self.free].T / sizes[: self.free])
            self.content = float(hull.volume * sizes[: self.free].prod())
            kept = np.concatenate([kept, hull.vertices])
        return local[:, np.unique(kept)]


def principal_axes(centered: Floats) -> Floats:
    """The principal axes of centred points, as rows. The covariance would lose the thin ones."""
    return np.asarray(np.linalg.svd(np.linalg.qr(centered, mode="r"))[2])


def _checked(points: Any) -> Floats:
    points = getattr(points, "vertices", points)
    try:
        if np.ma.is_masked(points):
            raise ValueError("some are masked")
        array = np.asarray(points)
        if array.dtype.kind not in "biufO":
            raise ValueError(f"they have type {array.dtype}")
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"points must be an array of real numbers: {error}") from None
    if array.size == 0:
        raise InputError("there are no points")
    if array.ndim != 2 or array.shape[1] < 2:
        raise InputError(f"points must have shape (n, 3) or (n, dimension), not {array.shape}")
    count, dimension = array.shape
    if dimension > 3 and count in (2, 3):
        raise InputError(f"points are rows, so shape {array.shape} needs transposing")
    if dimension > MAX_DIMENSION:
        raise InputError(
            f"points are rows, so shape {array.shape} has {dimension} dimensions, and the limit "
            f"is {MAX_DIMENSION}; project them on fewer axes"
        )
    if not np.isfinite(array).all():
        bad = np.flatnonzero(~np.isfinite(array).all(axis=1))[0]
        raise InputError(f"point {bad} is {array[bad].tolist()}; NaN and infinity have no box")
    size = np.abs(array / 2 - array[0] / 2).max()
    if size > 0 and abs(np.log10(size)) * dimension > 270:
        raise InputError(f"the volume of a cloud of size {size:.0e} does not fit a float; rescale")
    return array


def _up_axis(up: ArrayLike | str, dimension: int) -> Floats:
    """A unit vector from "z", "0,0,1" or three numbers."""
    names = list("xyz"[:dimension])
    if isinstance(up, str) and up.lower() in names:
        return np.asarray(np.eye(dimension)[names.index(up.lower())])
    try:
        vector = np.asarray(up.split(",") if isinstance(up, str) else up, dtype=np.float64)
    except (TypeError, ValueError):
        vector = np.empty(0)
    if vector.shape != (dimension,) or not np.isfinite(vector).all() or not vector.any():
        raise SettingError(
            f"up must be {', '.join(names)} or {dimension} numbers, not all zero; got {up!r}"
        )
    vector = vector / np.abs(vector).max()
    return np.asarray(vector / np.linalg.norm(vector))
