"""Rotating calipers in a plane, for flat and upright clouds and for any two axes in N-D."""

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.problems.box.hull import qhull


def flush_rectangles(coordinates: Floats) -> tuple[Floats, Floats]:
    """For each edge of a polygon's hull, the rectangle on it: its angle and its two extents.

    The rectangles of least area and of least perimeter are among these (Freeman and Shapira).
    Points are columns, and must not all lie on one line.
    """
    corners = coordinates.T[qhull(coordinates.T / np.ptp(coordinates, axis=1)).vertices]
    sides = np.roll(corners, -1, axis=0) - corners
    angles = np.arctan2(sides[:, 1], sides[:, 0])
    order = np.argsort(angles)
    along = sides / np.hypot(*sides.T)[:, None]
    across = along[:, ::-1] * (-1, 1)

    def farthest(quarter_turns: int) -> Floats:
        """The corner at which the boundary comes to head this far left of each edge."""
        heading = (angles + quarter_turns * np.pi / 2 + np.pi) % (2 * np.pi) - np.pi
        return np.asarray(corners[order[np.searchsorted(angles[order], heading) % len(order)]])

    lengths = np.vecdot(farthest(1) - farthest(3), along)
    widths = np.vecdot(farthest(2) - corners, across)
    return angles, np.column_stack([lengths, widths])


def plane_rotations(angles: Floats) -> Floats:
    """The frames, (n, 2, 2), whose first axes point at these angles."""
    cosines, sines = np.cos(angles), np.sin(angles)
    return np.stack([cosines, sines, -sines, cosines], axis=-1).reshape(-1, 2, 2)
