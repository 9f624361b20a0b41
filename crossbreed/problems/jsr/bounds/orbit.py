"""The convex hull of an orbit, grown until the matrices map it into itself."""

from collections.abc import Iterable

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.jsr.bounds import gauge
from crossbreed.problems.jsr.bounds.roots import Root, starting_points
from crossbreed.problems.jsr.bounds.shortlist import COMPLEX, LANES, NONNEGATIVE, REAL
from crossbreed.problems.jsr.certificate import PolytopeProof
from crossbreed.problems.jsr.products import Word

_MAX_WEIGHTS = 2**23
_WORK_AT_ONCE = 2e7
_CLOSED = 1e-9
_HULLS = {REAL: "real", COMPLEX: "complex", NONNEGATIVE: "nonnegative"}


def room_for_vertices(matrices: Floats) -> int:
    """How many vertices fit in memory, each with a combination for every image."""
    return int(_MAX_WEIGHTS // (matrices.shape[0] * matrices.shape[1]))


class Orbit:
    """A polytope that grows by the images of its vertices under the matrices divided by `rate`.

    Only images whose gauge exceeds `level` become vertices. When none is left, the polytope
    proves the bound rate * level, and the level is lowered. So the points furthest out are taken
    first, and there is a bound to show even if the polytope never closes.
    """

    def __init__(self, matrices: Floats, words: Iterable[Word], rate: float, most: int) -> None:
        count, n, _ = matrices.shape
        self.words, self.rate, self.level = words, rate, 1.25
        nonnegative = bool(matrices.min() >= 0)
        roots, self.basis = starting_points(matrices / rate, words, nonnegative)
        self.matrices = np.linalg.inv(self.basis) @ matrices @ self.basis / rate
        self.complex = any(np.iscomplexobj(root.vector) for root in roots)
        self.hull = NONNEGATIVE if nonnegative else int(self.complex)
        self.copies = 2 if self.complex else 1
        self.most = min(most, room_for_vertices(matrices) // self.copies**2)
        room, size = self.most + n + sum(len(root.word) for root in roots), n * self.copies

        self.vertices = np.zeros((room, n), dtype=complex if self.complex else float)
        self.parents, self.letters = np.full((2, room), -1)
        self.gauges = np.full((room, count), np.inf)
        self.terms = size * self.copies  # the most vertices in a combination
        self.indices = np.zeros((room, count, self.terms), dtype=np.int32)
        self.weights = np.zeros((room, count, self.terms), dtype=self.vertices.dtype)
        self.columns = np.zeros((size, room * self.copies))
        self.scores = np.ones((3, room * self.copies))
        self.vertices[:n], self.columns[:n, :n] = np.eye(n), np.eye(n)
        self.tiles = np.zeros((room * self.copies // LANES + 1, size, LANES), np.float32)
        self.tiles[np.arange(n) // LANES, np.arange(n), np.arange(n) % LANES] = 1
        self.count = self.used = n
        self.vertex_of = np.zeros(room * self.copies, dtype=np.int32)  # ~v for v's conjugate
        self.vertex_of[:n] = np.arange(n)
        self.queue = np.empty(0, dtype=np.int64)
        for root in roots:
            self._plant(root)

    @property
    def excess(self) -> float:
        """How far the image that is furthest out may lie beyond the polytope."""
        return float(self.gauges[: self.count].max() - 1)

    @property
    def closed(self) -> bool:
        """Whether the polytope is invariant."""
        return self.excess <= _CLOSED

    @property
    def exhausted(self) -> bool:
        """Whether there is no room to grow, or the orbit is running off to infinity."""
        return bool(self.count >= self.most or self.scores[2, self.used - 1] > 1e60)

    def grow(self) -> bool:
        """Examine a batch of images. Returns whether that completed a level."""
        if not len(self.queue):
            if self.excess <= self.level - 1:
                self.level = 1 + max(self.excess / 3, _CLOSED / 2)
            self.queue = np.flatnonzero(self.gauges[: self.count] > self.level)
        affordable = 1 + int(_WORK_AT_ONCE / (len(self.columns) ** 2 * (self.used / 20 + 400)))
        batch, self.queue = np.split(self.queue, [min(affordable, self.most - self.count)])
        parents, letters = np.divmod(batch, len(self.matrices))
        points = (self.matrices[letters] @ self.vertices[parents, :, None])[..., 0]
        order = np.argsort(-np.linalg.norm(points, axis=1))
        parents, letters = parents[order], letters[order]
        gauges, indices, weights = self._absorb(points[order], parents, letters, self.level)
        self.gauges[parents, letters] = gauges
        self.indices[parents, letters], self.weights[parents, letters] = indices, weights
        return not len(self.queue) and self.excess <= self.level - 1

    def proof(self) -> PolytopeProof:
        """The polytope in the matrices' own coordinates. Valid when a level is complete."""
        terms = np.flatnonzero(self.weights[: self.count].any(axis=(0, 1))).max(initial=0) + 1
        indices = self.indices[: self.count, :, :terms]
        return PolytopeProof(
            _HULLS[self.hull],
            self.vertices[: self.count] @ self.basis.T,
            np.where(indices < 0, self.count + ~indices, indices),
            self.weights[: self.count, :, :terms] * self.rate,
        )

    def returns(self, since: int, longest: int, most: int = 32) -> Ints:
        """Products that may beat the rate, read from the vertices added after the first `since`.

        A vertex that is nearly a multiple of one of its ancestors, and no shorter, is nearly an
        eigenvector of the product that led from one to the other.
        """
        newest = np.arange(since, self.count)
        newest = newest[np.argsort(-np.linalg.norm(self.vertices[newest], axis=1))[:most]]
        line = [newest]
        while len(line) <= min(longest, 2 * self.count) and (line[-1] >= 0).any():
            line.append(np.where(line[-1] >= 0, self.parents[line[-1]], -1))
        lineage = np.array(line).T
        if lineage.shape[1] < 2:
            return np.empty((0, 1), dtype=np.int64)
        points, ancestors = self.vertices[newest], self.vertices[lineage[:, 1:]]
        overlap = np.abs(ancestors.conj() @ points[:, :, None])[..., 0]
        sizes = np.linalg.norm(ancestors, axis=2) + 1e-300
        alignment = np.where(lineage[:, 1:] >= 0, overlap / sizes, -1.0)
        growing = np.where(alignment >= sizes * (1 - 1e-6), alignment, -1.0)
        words = np.tile(self.letters[lineage[:, :-1]], (2, 1))
        last = np.concatenate([alignment.argmax(axis=1), growing.argmax(axis=1)])
        words[np.arange(words.shape[1]) > last[:, None]] = -1
        found: Ints = words[words[:, 0] >= 0]
        return found

    def _plant(self, root: Root) -> None:
        """Add a root and its cycle, each point the child of the one before."""
        letters = np.array(root.word[::-1])
        points = [np.linalg.solve(self.basis, root.vector).astype(self.vertices.dtype)]
        for letter in letters[:-1]:
            points.append(self.matrices[letter] @ points[-1])
        parents = self.count + np.roll(np.arange(len(points)), 1)
        self._absorb(np.array(points), parents, np.roll(letters, 1), level=0.0)

    def _absorb(
        self, points: Array, parents: Ints, letters: Ints, level: float
    ) -> tuple[Floats, Array, Array]:
        """Make vertices of the points beyond `level`; return every point's combination."""
        flat = np.hstack([points.real, points.imag]) if self.complex else points
        bases = np.zeros((len(flat), self.terms), dtype=np.int64)
        pairs = np.zeros((*bases.shape, 2))
        gauges, start = np.empty(len(points)), self.used
        self.used = gauge.absorb(
            self.columns,
            start,
            self.hull,
            flat,
            level,
            self.scores,
            self.tiles,
            bases,
            pairs,
            gauges,
        )
        outside = gauges < 0
        new = self.count + np.arange(outside.sum())
        self.vertices[new] = points[outside]
        self.parents[new], self.letters[new] = parents[outside], letters[outside]
        self.vertex_of[start : self.used] = np.array([new, ~new][: self.copies]).T.ravel()
        self.count += len(new)
        weights = pairs[..., 0] + 1j * pairs[..., 1] if self.complex else pairs[..., 0]
        return np.abs(gauges), self.vertex_of[bases], weights
