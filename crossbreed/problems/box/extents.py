"""The objective: the extents of a cloud along the axes of many frames at once."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from crossbreed import compiled
from crossbreed.arrays import Floats
from crossbreed.problems.box.hull import Graph, extremes
from crossbreed.problems.box.vectors import dot, row

_PROJECTIONS_AT_ONCE = 2**22


def extents(coordinates: Floats, frames: Floats) -> Floats:
    """One row of extents for each frame, whose rows are axes. Points are columns."""
    if len(coordinates) == 3:
        found = np.empty((len(frames), 3))
        _scan(coordinates, np.ascontiguousarray(frames), found)
        return found
    blocks = np.array_split(frames, 1 + len(frames) * coordinates.size // _PROJECTIONS_AT_ONCE)
    return np.concatenate([np.ptp(block @ coordinates, axis=2) for block in blocks])


def climbed_extents(graph: Graph, frames: Floats) -> Floats:
    """The same as `extents`, by climbing the hull. Its time hardly grows with the hull's size."""
    found = np.empty((len(frames), 3))
    _climb_all(graph, np.ascontiguousarray(frames).reshape(-1, 3), found.reshape(-1))
    return found


@compiled(boundscheck=False, _nrt=False)
def _climb_all(graph: Graph, axes: Floats, found: Floats) -> None:
    for index in range(len(axes)):
        axis = row(axes, index)
        top, bottom = extremes(graph, axis) if abs(dot(axis, axis) - 1) < 0.5 else (0, 0)
        found[index] = dot(row(graph.vertices, top), axis) - dot(row(graph.vertices, bottom), axis)


def measure(extents: Floats, surface: bool) -> Floats:
    """The volume, or the surface, of boxes in any dimension. Extents lie along the last axis."""
    if not surface:
        return np.asarray(extents.prod(axis=-1))
    others = ~np.eye(extents.shape[-1], dtype=bool)
    return np.asarray(2 * np.where(others, extents[..., None, :], 1.0).prod(axis=-1).sum(axis=-1))


def _larger_in_llvm(context: Any, a: Any, b: Any) -> Any:
    """LLVM's own maximum. A loop over it vectorises, and one over Python's `max` does not."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        greater = builder.fcmp_ordered(">", *arguments, flags=("fast",))
        return builder.select(greater, *arguments, flags=("fast",))

    return types.float64(types.float64, types.float64), generate


_larger = intrinsic(_larger_in_llvm)


@compiled(boundscheck=False, fastmath=True)
def _scan(coordinates: Floats, frames: Floats, found: Floats) -> None:
    x, y, z = coordinates[0], coordinates[1], coordinates[2]
    for f in range(len(frames)):
        for axis in range(3):
            a, b, c = frames[f, axis, 0], frames[f, axis, 1], frames[f, axis, 2]
            ahead = behind = -1e300
            for i in range(len(x)):
                height = a * x[i] + b * y[i] + c * z[i]
                ahead, behind = _larger(ahead, height), _larger(behind, -height)
            found[f, axis] = ahead + behind
