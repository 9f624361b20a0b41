"""Vectors of whole numbers, of bits, and of choices among categories."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crossbreed.arrays import Array, Floats, Rng
from crossbreed.compiling.closures import View
from crossbreed.errors import InputError, UnsuitableError, unknown
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.distribution import Distribution
from crossbreed.framework.model.encoding import Axes, Encoding, labels_of, unfixed
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.model.symmetry import Symmetry
from crossbreed.framework.spaces.continuous.reals import Cube
from crossbreed.framework.spaces.shared.bounds import from_share, read_bounds, read_log, to_share
from crossbreed.framework.spaces.shared.distances import most_kept

FEW = 64
"""Up to this many values a variable, every other value counts as a neighbour."""
_TABULATED = 16
"""Up to this many values a variable, a distribution learns the chance of each."""


class Integers(Encoding):
    """Whole numbers from `lower` to `upper`, both included.

    With `log`, for all variables or for each, every power of ten gets an equal share of the search.
    """

    dtype = np.dtype(np.int64)
    method = "anneal"
    log: Array | None = None

    def __init__(
        self, lower: ArrayLike, upper: ArrayLike, size: int | None = None, log: ArrayLike = False
    ) -> None:
        low, high = read_bounds(lower, upper, size)
        if (low % 1).any() or (high % 1).any() or max(-low.min(), high.max()) > 2**53:
            raise InputError("the bounds of Integers must be whole numbers, at most 2**53 in size")
        self.lower, self.upper = low.astype(np.int64), high.astype(np.int64)
        self.counts = self.upper - self.lower + 1
        self.shape = self.lower.shape
        if (flags := read_log(log, low)) is not None:
            self.log = flags

    def __repr__(self) -> str:
        log = "" if self.log is None else f", log={self.log.tolist()}"
        return f"{type(self).__name__}({self.lower.tolist()}, {self.upper.tolist()}{log})"

    @property
    def branching(self) -> float:
        return float(np.minimum(self.counts, FEW).mean())

    def sample(self, count: int, rng: Rng) -> Array:
        if self.log is not None:
            return self.from_unit(rng.random((count, self.size)))
        return rng.integers(self.lower, self.upper + 1, (count, self.size))

    def cardinality(self) -> float:
        return float(np.exp2(min(np.log2(self.counts).sum(), 1000)).round())

    def axes(self) -> Axes:
        return Axes(self.counts, np.full(self.size, isinstance(self, Unordered)))

    def from_unit(self, unit: Floats) -> Array:
        return self.repair(from_share(unit, self.lower - 0.5, self.upper + 0.5, self.log))

    def to_unit(self, x: Array) -> Floats:
        return to_share(x, self.lower - 0.5, self.upper + 0.5, self.log)

    def cube(self) -> Encoding:
        return Cube(self.axes())

    def valid(self, x: Array) -> Array:
        return np.asarray(((self.lower <= x) & (x <= self.upper)).all(axis=1))

    def repair(self, x: Array) -> Array:
        return np.asarray(np.clip(np.rint(x), self.lower, self.upper), dtype=np.int64)

    def extremes(self) -> Array:
        return np.array([self.upper, self.lower])

    def differences(self, x: Array, row: Array) -> Floats:
        """A variable with many values is an amount, and counts by the share of its range."""
        apart = (x != row).astype(float)
        if (wide := (self.counts > FEW) & ~self.axes().unordered).any():
            apart[:, wide] = abs(self.to_unit(x) - self.to_unit(row[None]))[:, wide]
        return np.asarray(apart.sum(axis=1))

    def symmetries(self) -> dict[str, Symmetry]:
        whole = unfixed(self)
        alike = np.ptp(whole.lower) == np.ptp(whole.upper) == 0
        return {"classes": Symmetry(_changes_of_class, whole._relabelled)} if alike else {}

    def _relabelled(self, rng: Rng) -> Iterator[Array]:
        """Each value takes the name of each other in turn, so that none can be special unseen."""
        low, count = self.lower[0], self.counts[0]
        for row in self.sample(3, rng) - low:
            used, classes = np.unique(row, return_inverse=True)
            names = rng.choice(count, len(used), replace=False)[classes]
            yield low + np.vstack([row, (names + np.arange(min(count, FEW))[:, None]) % count])

    def crossover(self) -> Crossover:
        return Crossover.named("UniformCrossover")

    def mutation(self) -> Mutation:
        return Mutation.named("Creep")

    def neighborhoods(self) -> Sequence[Neighborhood]:
        swaps = self.size > 1 and np.ptp(self.lower) == np.ptp(self.upper) == 0
        return [Neighborhood.named(name) for name in ["Reassign", *["SwapValues"] * bool(swaps)]]

    def distributions(self) -> Sequence[Distribution]:
        few = isinstance(self, Unordered) or self.counts.max() <= _TABULATED
        return [Distribution.named("Marginals" if few else "Normal")]

    def construction(self) -> Construction | None:
        return Construction.named("Assignments") if self.counts.max() <= 16 * FEW else None

    def split(self, count: int) -> Sequence[Encoding]:
        """Halves, and halves of those, across the widest variable."""
        if count == 1:
            return [self]
        axis, left = self.counts.argmax(), count // 2
        if self.counts[axis] == 1:
            raise UnsuitableError("the space is too small for so many regions")
        upper, lower = self.upper.copy(), self.lower.copy()
        lower[axis] += max(self.counts[axis] * left // count, 1)
        upper[axis] = lower[axis] - 1
        below, above = self._between(self.lower, upper), self._between(lower, self.upper)
        return [*below.split(left), *above.split(count - left)]

    def _between(self, lower: Array, upper: Array) -> "Integers":
        region = object.__new__(type(self))
        vars(region).update(vars(self), lower=lower, upper=upper, counts=upper - lower + 1)
        return region


def _changes_of_class(x: Array, row: Array) -> Floats:
    return np.array([len(row) - most_kept(each, row) for each in x], float)


class Unordered(Integers):
    """Whole numbers that only name things: no value is nearer than another."""

    def mutation(self) -> Mutation:
        return Mutation.named("Resample")


class Bits(Unordered):
    """`size` zeros and ones."""

    def __init__(self, size: int) -> None:
        super().__init__(0, 1, size)

    def __repr__(self) -> str:
        return f"Bits({self.size})"


class Categories(Unordered):
    """One of `choices` or, with a `size`, a list of so many. Batches hold their indices."""

    def __init__(self, choices: Sequence[Any], size: int | None = None) -> None:
        self.choices, self.single = list(choices), size is None
        if not self.choices:
            raise InputError("Categories needs at least one choice")
        super().__init__(0, len(self.choices) - 1, size)

    def __repr__(self) -> str:
        return f"Categories({self.choices!r}, size={None if self.single else self.size})"

    def decode(self, row: Array) -> Any:
        chosen = [self.choices[index] for index in row]
        return chosen[0] if self.single else chosen

    def view(self) -> View | None:
        """A compiled function gets an array of the choices, if they are all numbers or all text."""
        kinds = {type(choice) for choice in self.choices}
        alike = kinds == {str} or all(issubclass(kind, int | float | np.number) for kind in kinds)
        if self.single or not alike or type(self).decode is not Categories.decode:
            return None
        if kinds <= {int, np.int64} and self.choices == list(range(len(self.choices))):
            return View()
        return View(labels_of, (np.array(self.choices),))

    def encode(self, candidates: Any) -> Array:
        def flatten(given: Any) -> list[int]:
            if not isinstance(given, np.ndarray) and given in self.choices:
                return [self.choices.index(given)]
            if not isinstance(given, list | tuple | np.ndarray):
                raise unknown("category", given, map(str, self.choices))
            return [index for item in given for index in flatten(item)]

        indices = np.array(flatten(candidates), dtype=np.int64)
        if len(indices) % self.size:
            raise InputError(f"a candidate makes {self.size} choices, not {len(indices)}")
        return indices.reshape(-1, self.size)
