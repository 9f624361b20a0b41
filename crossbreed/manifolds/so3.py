"""Rotations of space, in closed form."""

import numpy as np

from crossbreed.arrays import Array, Floats, Rng
from crossbreed.manifolds.manifold import Manifold

_CONJUGATE = np.array([1.0, -1.0, -1.0, -1.0])


class SO3(Manifold):
    """Rotations as unit quaternions ``(w, x, y, z)``; ``q`` and ``-q`` are the same point.

    Tangent vectors are rotation vectors, so distances are angles, from 0 to pi.
    """

    dim, shape = 3, (4,)

    def __repr__(self) -> str:
        return "SO3()"

    def random_points(self, count: int, rng: Rng) -> Floats:
        return self.project(rng.standard_normal((count, 4)))

    def random_tangents(self, x: Floats, rng: Rng) -> Floats:
        return rng.standard_normal((len(x), 3))

    def exp(self, x: Floats, tangents: Floats) -> Floats:
        half = np.linalg.norm(tangents, axis=1, keepdims=True) / 2
        turn = np.concatenate([np.cos(half), np.sinc(half / np.pi) * tangents / 2], axis=1)
        return self.project(_multiply(x, turn))

    def log(self, x: Floats, y: Floats) -> Floats:
        turn = _multiply(x * _CONJUGATE, y)
        turn *= np.copysign(1.0, turn[:, :1])
        half = np.arctan2(np.linalg.norm(turn[:, 1:], axis=1, keepdims=True), turn[:, :1])
        tangents: Floats = 2 * turn[:, 1:] / np.sinc(half / np.pi)
        return tangents

    def project(self, x: Floats) -> Floats:
        lengths = np.sqrt(np.einsum("ni,ni->n", x, x))[:, None]
        if not lengths.all():
            return self.project(np.where(lengths == 0, [1.0, 0.0, 0.0, 0.0], x))
        unit: Floats = x / lengths
        return unit

    def contains(self, x: Floats) -> Array:
        return np.asarray(abs(np.linalg.norm(x, axis=1) - 1) < 1e-6)

    def combine(self, points: Floats, weights: Floats) -> Floats:
        """With their signs aligned, quaternions can be combined as plain vectors."""
        signs = np.copysign(1.0, np.einsum("nki,ni->nk", points, points[:, 0]))
        return self.project(np.einsum("nk,nki->ni", signs * weights, points))

    @staticmethod
    def to_matrices(x: Floats) -> Floats:
        """The rotation matrix of each quaternion."""
        matrices: Floats = (x[:, :, None] * x[:, None, :]).reshape(-1, 16) @ _QUADRATIC
        return matrices.reshape(-1, 3, 3)

    @staticmethod
    def from_matrices(matrices: Floats) -> Floats:
        """The quaternion of each rotation matrix, accurate at every angle."""
        outer = (matrices.reshape(-1, 9) @ _QUADRATIC.T).reshape(-1, 4, 4) + np.eye(4)  # 4 q q'
        rows = outer[np.arange(len(outer)), np.einsum("nii->ni", outer).argmax(axis=1)]
        return SO3().project(rows)


def _multiply(p: Floats, q: Floats) -> Floats:
    product: Floats = (p[:, :, None] * q[:, None, :]).reshape(-1, 16) @ _TABLE.reshape(16, 4)
    return product


def _hamilton_table() -> Floats:
    """``table[a, b]`` is the product of the units a and b, among 1, i, j and k."""
    table = np.zeros((4, 4, 4))
    table[0], table[:, 0] = np.eye(4), np.eye(4)
    for i, j, k in ((1, 2, 3), (2, 3, 1), (3, 1, 2)):
        table[i, i, 0], table[i, j, k], table[j, i, k] = -1, 1, -1
    return table


_TABLE = _hamilton_table()
# A rotation takes v to q v q*, so each entry of its matrix is a quadratic form in q.
_FORMS = np.einsum("ajm,mbi,b->abij", _TABLE, _TABLE, _CONJUGATE)[:, :, 1:, 1:]
_QUADRATIC = ((_FORMS + _FORMS.swapaxes(0, 1)) / 2).reshape(16, 9)
