"""The smallest oriented box around a cloud of points."""

from crossbreed.problems.box.angles import OverAngles, SmoothBox
from crossbreed.problems.box.approximate import Coreset
from crossbreed.problems.box.baselines import (
    AllPairs,
    AxisAligned,
    EdgeFlush,
    FaceFlush,
    GridSearch,
    PrincipalAxes,
)
from crossbreed.problems.box.box import Box
from crossbreed.problems.box.exact import ORourke
from crossbreed.problems.box.polish import Calipers, FlushPolish
from crossbreed.problems.box.problem import BoundingBox
from crossbreed.problems.box.reading import read_parts, read_points
from crossbreed.problems.box.solving import minimum_bounding_box, minimum_bounding_boxes

__all__ = [
    "AllPairs",
    "AxisAligned",
    "BoundingBox",
    "Box",
    "Calipers",
    "Coreset",
    "EdgeFlush",
    "FaceFlush",
    "FlushPolish",
    "GridSearch",
    "ORourke",
    "OverAngles",
    "PrincipalAxes",
    "SmoothBox",
    "minimum_bounding_box",
    "minimum_bounding_boxes",
    "read_parts",
    "read_points",
]
