"""The box as a problem over rotations."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

import crossbreed as cb
from crossbreed.arrays import Array, Floats
from crossbreed.errors import unknown
from crossbreed.problems.box.box import Box, box_around
from crossbreed.problems.box.cloud import Cloud
from crossbreed.problems.box.extents import climbed_extents, extents, measure
from crossbreed.problems.box.plane import plane_rotations

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Objective = Literal["volume", "surface"]
_CLIMB_FROM = 250
"""With more hull vertices than this, climbing to the extreme ones beats scanning them all."""


class BoundingBox(cb.Problem):
    """Find the rotation whose box around `points` is smallest.

    A solid cloud in 3-D is searched on `SO3`. A flat one, or one with an `up` axis, has a single
    angle; its value is taken along the axes in which the cloud has a size. In more dimensions, or
    with `geomstats`, candidates are the matrices of geomstats' ``SpecialOrthogonal``.
    """

    def __init__(
        self,
        points: ArrayLike,
        objective: Objective = "volume",
        up: ArrayLike | str | None = None,
        geomstats: bool = False,
    ) -> None:
        if objective not in ("volume", "surface"):
            raise unknown("objective", objective, ("volume", "surface"))
        self.cloud = cloud = Cloud(points, up)
        self.coordinates, self.hull, self.objective = cloud.coordinates, cloud.hull, objective
        # A flat box's surface is twice its area, so there the two objectives agree.
        self.surface = objective == "surface" and len(cloud.counted) == cloud.dimension
        manifold: cb.Manifold = cb.Euclidean(1) if cloud.free <= 2 else cb.SO3()
        if cloud.free > 3 or (cloud.free == 3 and geomstats):
            groups = cb.import_geomstats("geometry.special_orthogonal")
            manifold = cb.Geomstats(groups.SpecialOrthogonal(cloud.free))
        super().__init__(cb.OnManifold(manifold))

    def _given(self) -> list[Any]:
        """What a stored run knows it by. Its axes depend on how an SVD rounds."""
        cloud = self.cloud
        return [cloud.points, self.objective, cloud.basis[-1] if cloud.upright else None]

    def evaluate(self, x: Array) -> Floats:
        frames = self.frames(x)
        if self.hull is not None and len(self.hull.vertices) > _CLIMB_FROM:
            return measure(climbed_extents(self.hull.graph, frames), self.surface)
        return measure(extents(self.coordinates, frames), self.surface)

    def frames(self, x: Array) -> Floats:
        """For each candidate, the box's axes as rows, in the cloud's own `coordinates`."""
        free, counted = self.cloud.free, len(self.coordinates)
        if x.ndim == 2:
            x = plane_rotations(x[:, 0]) if free <= 2 else cb.SO3.to_matrices(x)
        if free == counted > 1:
            return x
        frames = np.tile(np.eye(counted), (len(x), 1, 1))
        if free > 1:
            frames[:, :free, :free] = x
        return frames

    def candidates(self, frames: Floats) -> Array:
        """The inverse of `frames`. A left-handed frame is mirrored."""
        free = self.cloud.free
        if free == 1:
            return np.zeros((len(frames), 1))
        turns = frames[:, :free, :free].copy()
        turns[:, -1] *= np.sign(np.linalg.det(turns))[:, None]
        if free == 2:
            return np.arctan2(turns[:, 0, 1], turns[:, 0, 0])[:, None]
        return cb.SO3.from_matrices(turns) if self.encoding.shape == (4,) else turns

    def default_method(self) -> str:
        if self.hull is not None:
            return "box"
        return "Calipers" if self.cloud.free <= 2 else "box-nd"

    def box(self, result: cb.Result) -> Box:
        """The box that a run's best rotation stands for."""
        return box_around(self.cloud, self.frames(result.x[None])[0], self.objective, result)

    def summary(self, result: cb.Result) -> dict[str, Any]:
        return self.box(result).summary()

    def plot(self, result: cb.Result, figure: "Figure") -> None:
        self.box(result).plot(figure)


def lacks_hull(problem: cb.Problem) -> str | None:
    """For `Part.needs`."""
    suits = isinstance(problem, BoundingBox) and problem.hull is not None
    return None if suits else "the box of a solid cloud in three dimensions, with no up-axis"
