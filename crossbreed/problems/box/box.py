"""The answer: a box in the user's coordinates."""

import itertools
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Array, Floats
from crossbreed.files import FilePath, write_atomically
from crossbreed.problems.box.cloud import Cloud
from crossbreed.problems.box.extents import measure
from crossbreed.problems.box.reading import MESHES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DRAWN = 4000
_BLUR = 1e-14
"""Rounding may change an extent by this share of the box's diagonal."""


@dataclass(frozen=True, eq=False)
class Box:
    """An oriented box that holds every point."""

    center: Floats
    axes: Floats
    """Unit rows, with determinant +1: longest first, but an up-axis last."""
    extents: Floats
    """The full length along each axis."""
    volume: float
    surface: float
    exact: bool
    """Whether it is proved that no box is smaller by more than 1e-9, and rounding."""
    lower_bound: float
    """No box has less volume, or less surface if that was the objective."""
    result: cb.Result = field(repr=False)
    points: Floats = field(repr=False)

    @property
    def transform(self) -> Floats:
        """The homogeneous matrix that puts a box, centred at the origin, in its place."""
        matrix = np.eye(len(self.center) + 1)
        matrix[:-1, :-1], matrix[:-1, -1] = self.axes.T, self.center
        return matrix

    @property
    def corners(self) -> Floats:
        signs = np.array(list(itertools.product((-0.5, 0.5), repeat=len(self.center))))
        return np.asarray(self.center + (signs * self.extents) @ self.axes)

    def to_mesh(self) -> Any:
        """The box as a ``trimesh.Trimesh``."""
        import trimesh

        if len(self.center) != 3:
            raise cb.InputError(f"a box in {len(self.center)} dimensions cannot be a mesh")
        return trimesh.creation.box(extents=self.extents, transform=self.transform)

    def save(self, path: FilePath) -> None:
        """Write the box as an STL, OBJ, PLY, OFF or GLB file."""
        content = self.to_mesh().export(file_type=mesh_format(path))
        with write_atomically(path) as file:
            file.write(content.encode() if isinstance(content, str) else content)

    def summary(self) -> dict[str, Any]:
        names = "volume surface center axes extents transform exact lower_bound"
        flat = {"value": self.volume} if self.volume <= 1e-9 * self.result.value else {}
        return flat | {name: getattr(self, name) for name in names.split()}

    def plot(self, figure: "Figure") -> None:
        """The points and the box; beyond three dimensions, their first three coordinates."""
        shown = min(len(self.center), 3)
        axes: Any = figure.add_subplot(projection="3d" if shown == 3 else None)
        points = self.points[:: 1 + len(self.points) // _MOST_DRAWN, :shown]
        axes.scatter(*points.T, s=4, c=(points - self.center[:shown]) @ self.axes[0, :shown])
        corners = self.corners[:1024, :shown]
        for a, bit in itertools.product(range(len(corners)), range(min(len(self.center), 10))):
            if not a >> bit & 1:
                axes.plot(*corners[[a, a | 1 << bit]].T, color="C3", linewidth=1.4)
        sides = " x ".join(f"{extent:.4g}" for extent in self.extents)
        axes.set(title=f"extents {sides}, volume {self.volume:.6g}", xlabel="x", ylabel="y")
        if shown == 3:  # look at the largest face, a little askew
            x, y, z = np.array([0.3, 0.45, 1]) @ self.axes[:3, :3]
            axes.view_init(np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x)))
            axes.set_axis_off()
        if self.extents.any():
            axes.set_aspect("equal")
        if shown == 3:
            axes.set_box_aspect(axes.get_box_aspect(), zoom=1.3)


def mesh_format(path: FilePath) -> str:
    kind = Path(path).suffix.lower()
    if kind not in MESHES:
        raise cb.InputError(f"{path}: a mesh file's name ends in one of {', '.join(MESHES)}")
    return kind[1:]


def _proved(
    cloud: Cloud, extents: Floats, flat: Array, surface: bool, result: cb.Result
) -> tuple[bool, float]:
    """Whether the box is the smallest, and a lower bound. The search never saw the `flat` axes."""
    value, blur = float(measure(extents, surface)), _BLUR * float(np.linalg.norm(extents))
    least = float(measure(np.where(flat, 0.0, np.maximum(extents - blur, 0.0)), surface))
    if result.bound is not None and result.value <= result.bound * (1 + 1e-10):
        noise = blur + _BLUR * float(abs(cloud.points[0]).max())
        seen = float(measure(np.maximum(extents - noise, 0.0), surface))
        return seen <= least * (1 + 1e-10), least * (1 - 2e-10)
    if not (least and len(cloud.counted) == cloud.dimension == cloud.free):
        return False, 0.0
    hull = cloud.content
    if surface:  # a convex body inside another has less surface
        hull = float(cloud.hull.areas.sum()) if cloud.hull else 0.0
    return False, min(max(hull, result.bound or 0.0), value) * (least / value - 2e-10)


def box_around(cloud: Cloud, frame: Floats, objective: str, result: cb.Result) -> Box:
    """The box along a frame, measured on all the points as they were given."""
    axes = cloud.basis.copy()
    axes[cloud.counted] = frame @ cloud.basis[cloud.counted]
    heights = axes @ (cloud.points - cloud.points[0]).T
    low, high = heights.min(axis=1), heights.max(axis=1)
    center = cloud.points[0] + (low + high) / 2 @ axes
    order = np.arange(len(axes))
    order[: len(axes) - cloud.upright] = np.argsort((low - high)[: len(axes) - cloud.upright])
    axes, extents = axes[order], (high - low)[order]
    axes[0] *= np.sign(np.linalg.det(axes))

    volume, surface = float(measure(extents, False)), float(measure(extents, True))
    flat = ~np.isin(order, cloud.counted)
    exact, lower = _proved(cloud, extents, flat, objective == "surface", result)
    return Box(center, axes, extents, volume, surface, exact, lower, result, cloud.points)
