"""Real vectors between bounds."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from crossbreed.arrays import Array, Floats, Rng
from crossbreed.framework.model.encoding import Axes, Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.spaces.continuous.on_manifold import OnManifold
from crossbreed.framework.spaces.shared.bounds import from_share, read_bounds, read_log, to_share
from crossbreed.manifolds.euclidean import Euclidean


class Reals(OnManifold):
    """Vectors from `lower` to `upper`: ``Reals([0, 0], [1, 5])`` or ``Reals(-5, 5, size=10)``.

    With `log`, for all variables or for each, every power of ten gets an equal share of the search.
    """

    log: Array | None = None

    def __init__(
        self, lower: ArrayLike, upper: ArrayLike, size: int | None = None, log: ArrayLike = False
    ) -> None:
        self.lower, self.upper = read_bounds(lower, upper, size)
        if (flags := read_log(log, self.lower)) is not None:
            self.log = flags
        super().__init__(Euclidean(len(self.lower)))
        self.scale = self.upper - self.lower
        self.method = "continuous" if self.size <= 100 else "continuous-large"

    def __repr__(self) -> str:
        log = "" if self.log is None else f", log={self.log.tolist()}"
        return f"Reals({self.lower.tolist()}, {self.upper.tolist()}{log})"

    @property
    def branching(self) -> float:
        return 1

    def sample(self, count: int, rng: Rng) -> Array:
        return self.from_unit(rng.random((count, self.size)))

    def from_unit(self, unit: Floats) -> Floats:
        """The candidates that points of the unit cube stand for."""
        return self.repair(from_share(unit, self.lower, self.upper, self.log))

    def to_unit(self, x: Floats) -> Floats:
        """The inverse of `from_unit`."""
        return to_share(x, self.lower, self.upper, self.log)

    def axes(self) -> Axes:
        return Axes((self.lower == self.upper).astype(np.int64), np.zeros(self.size, bool))

    def cube(self) -> Encoding | None:
        return None if self.log is None else Cube(self.axes())

    def mirror(self, x: Floats) -> Floats:
        """Points outside, reflected at the bounds until they are inside."""
        folded = self.from_unit(1 - abs(1 - self.to_unit(x) % 2))
        return np.where((self.lower <= x) & (x <= self.upper), x, folded)

    def valid(self, x: Array) -> Array:
        return np.asarray(((self.lower <= x) & (x <= self.upper)).all(axis=1))

    def repair(self, x: Array) -> Array:
        return np.asarray(np.fmin(np.fmax(x, self.lower), self.upper))

    def move(self, x: Floats, tangents: Floats) -> Floats:
        if self.log is None:
            return self.repair(x + tangents)
        moved = self.from_unit(self.to_unit(x) + tangents / np.where(self.scale, self.scale, 1.0))
        return np.where(tangents, moved, x)

    def combine(self, points: Floats, weights: Floats) -> Floats:
        if self.log is None:
            return self.repair(self.manifold.combine(points, weights))
        return self.from_unit(self.manifold.combine(self.to_unit(points), weights))

    def differences(self, x: Array, row: Array) -> Floats:
        """Each variable counts by the share of its range."""
        return np.asarray(abs(self.to_unit(x) - self.to_unit(row[None])).sum(axis=1))

    def crossover(self) -> Crossover:
        return Crossover.named("SimulatedBinary")

    def mutation(self) -> Mutation:
        return Mutation.named("Gaussian", rate=min(2 / self.size, 1.0))

    def neighborhoods(self) -> Sequence[Neighborhood]:
        return [Neighborhood.named("Nudge")]

    def extremes(self) -> Array:
        return np.array([self.upper, self.lower])

    def split(self, count: int) -> Sequence[Encoding]:
        """Slices across the widest variable."""
        axis = int(np.argmax(self.scale))
        log = np.zeros(self.size, bool) if self.log is None else self.log
        spaced = np.geomspace if log[axis] else np.linspace
        cuts = spaced(self.lower[axis], self.upper[axis], count + 1)
        lower, upper = np.tile(self.lower, (count, 1)), np.tile(self.upper, (count, 1))
        lower[:, axis], upper[:, axis] = cuts[:-1], cuts[1:]
        return [Reals(low, high, log=log) for low, high in zip(lower, upper, strict=True)]

    def _between(self, lower: Array, upper: Array) -> "Reals":
        region = object.__new__(type(self))
        vars(region).update(vars(self), lower=lower, upper=upper, scale=upper - lower)
        return region


class Cube(Reals):
    """The unit cube, where its points stand for the candidates of another encoding."""

    def __init__(self, axes: Axes) -> None:
        super().__init__(0, 1, len(axes.levels))
        self._axes = axes

    def axes(self) -> Axes:
        return self._axes
