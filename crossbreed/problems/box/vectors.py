"""Three-vectors as tuples, which compiled code keeps in registers."""

import math
from typing import TypeAlias

from crossbreed import compiled
from crossbreed.arrays import Floats

Vector: TypeAlias = tuple[float, float, float]


@compiled(boundscheck=False)
def row(array: Floats, index: int) -> Vector:
    return array[index, 0], array[index, 1], array[index, 2]


@compiled(boundscheck=False)
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled(boundscheck=False)
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@compiled(boundscheck=False)
def scale(s: float, a: Vector) -> Vector:
    return s * a[0], s * a[1], s * a[2]


@compiled(boundscheck=False)
def combine(s: float, a: Vector, t: float, b: Vector) -> Vector:
    """`s a + t b`."""
    return s * a[0] + t * b[0], s * a[1] + t * b[1], s * a[2] + t * b[2]


@compiled(boundscheck=False, error_model="numpy")
def unit(a: Vector) -> Vector:
    return scale(1.0 / math.sqrt(dot(a, a)), a)


@compiled(boundscheck=False)
def reject(a: Vector, direction: Vector) -> Vector:
    """The part of `a` that is orthogonal to a unit vector."""
    return combine(1.0, a, -dot(a, direction), direction)
