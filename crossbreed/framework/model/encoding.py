"""What a candidate is, and how a batch of them is stored."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.compiling.closures import View, as_it_is
from crossbreed.errors import InputError, UnsuitableError
from crossbreed.framework.model.condition import Condition
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.distribution import Distribution
from crossbreed.framework.model.mutated import Mutated
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.model.symmetry import Symmetry

MANY_VARIABLES = 500
"""Beyond so many, no default holds a matrix of the variables against each other."""


class Axes(NamedTuple):
    """For each coordinate of a unit cube, what it stands for."""

    levels: Ints
    """How many values it has: zero for a real variable, and one for a fixed one."""
    unordered: Array
    """Whether those only name things."""

    @classmethod
    def real(cls, count: int) -> "Axes":
        return cls(np.zeros(count, np.int64), np.zeros(count, bool))


class Encoding(ABC):
    """A search space. A batch is one array, whose first axis runs over the candidates.

    An encoding names its default operators, so a method with no arguments runs on it. An
    operator imports the encoding that it works on, so ours name theirs with `Part.named`.
    """

    shape: tuple[int, ...]
    """The shape of one row of a batch."""
    dtype: np.dtype[Any]
    method: str = "breed-and-anneal"
    """The registered name of the method for problems that name none."""

    @property
    def size(self) -> int:
        """The number of decisions in a candidate. Default budgets grow with it."""
        return math.prod(self.shape)

    @property
    def branching(self) -> float:
        """About how many moves there are for each decision. Default temperatures follow from it."""
        return self.size

    @abstractmethod
    def sample(self, count: int, rng: Rng) -> Array:
        """A batch of random candidates."""

    @abstractmethod
    def valid(self, x: Array) -> Array:
        """For each row of a batch, whether it is a candidate."""

    def repair(self, x: Array) -> Array:
        """The batch with each row made valid, by as small a change as is practical."""
        return x

    def conditions(self) -> Sequence[Condition]:
        """What makes this space narrower than its kind. Operators and moves need not know of it.

        If there are any, each batch goes through `repair`, and each move is mended.
        """
        return ()

    @abstractmethod
    def crossover(self) -> Crossover:
        """The default crossover."""

    @abstractmethod
    def mutation(self) -> Mutation:
        """The default mutation."""

    def neighborhoods(self) -> Sequence[Neighborhood]:
        """The standard neighbourhoods, the default first."""
        return [Mutated()]

    def construction(self) -> Construction | None:
        """How a candidate is built one component at a time, if it can be."""
        return None

    def distributions(self) -> Sequence[Distribution]:
        """The kinds of model that can be fitted to good candidates."""
        return [Distribution.named("Normal")] if self.axes() else []

    def split(self, count: int) -> Sequence["Encoding"]:
        """`count` regions that together cover the space."""
        raise UnsuitableError(f"a {type(self).__name__} space cannot be partitioned")

    def cardinality(self) -> float:
        """How many candidates there are: infinity if that is not known, or far too many."""
        return math.inf

    def axes(self) -> Axes | None:
        """What each coordinate of `to_unit` is, if candidates can be points of a unit cube."""
        return None

    def from_unit(self, unit: Floats) -> Array:
        """The candidates that points of the unit cube stand for."""
        raise NotImplementedError

    def to_unit(self, x: Array) -> Floats:
        """Points of the unit cube that stand for these candidates."""
        raise NotImplementedError

    def cube(self) -> "Encoding | None":
        """That cube, as the space that methods of real vectors search in place of this one."""
        return None

    def key_axes(self) -> Axes | None:
        """What each random key is, if candidates can be read off keys. By default, the `axes`."""
        return self.axes()

    def from_keys(self, keys: Floats) -> Array:
        """The candidate for each row of numbers from 0 to 1. It need not keep the `conditions`."""
        return self.from_unit(keys)

    def to_keys(self, x: Array, rng: Rng) -> Floats:
        """Keys for each candidate: of the many that may stand for it, random ones."""
        return self.to_unit(x)

    def key(self, row: Array) -> Hashable:
        """A value that is equal for two rows that stand for the same candidate."""
        return row.tobytes()

    def differences(self, x: Array, row: Array) -> Floats:
        """The distance from each candidate of a batch to one more: how many decisions differ.

        By default each entry that differs counts one, and a real one less if it is near.
        """
        apart = (x != row).astype(float)
        if self.dtype.kind in "fc":
            np.divide(abs(x - row), abs(x) + abs(row), out=apart, where=apart > 0)
        counts = apart.reshape(len(x), row.size).sum(axis=1)
        if type(self).key is not Encoding.key:
            counts *= np.array([self.key(each) != self.key(row) for each in x], bool)
        return np.asarray(counts)

    def symmetries(self) -> dict[str, Symmetry]:
        """The other distances that a `Problem` may name, the blindest first."""
        return {}

    def decode(self, row: Array) -> Any:
        """The candidate as users see it, sharing no memory with the row."""
        return row.copy()

    def view(self) -> View | None:
        """`decode` as machine code can do it, for a compiled objective. None if it cannot."""
        plain = type(self).decode is Encoding.decode and self.dtype.kind in "fiub"
        return View() if plain else None

    def flat(self, row: Array) -> Array:
        """A row as kernels and views take it, sharing its memory."""
        return row

    def view_in_place(self) -> View | None:
        """`view`, if each entry of a flat row keeps its position in it."""
        view = self.view()
        stays = view and view.function in (as_it_is, labels_of, as_table) and len(self.shape) == 1
        return view if stays else None

    def field(self, name: str) -> tuple["Encoding", slice]:
        """A named field of the candidate, and where it lies in a flat row."""
        raise UnsuitableError(f"only a Product has fields such as {name!r}")

    def extremes(self) -> Array:
        """A batch of the candidates at which an index is likeliest to run out of range."""
        return self.empty()

    def encode(self, candidates: Any) -> Array:
        """A batch from one candidate or a list of them, given as users write them."""
        given = np.asarray(candidates)
        if given.shape == self.shape or (given.ndim == 0 and self.shape == (1,)):
            given = given.reshape(1, *self.shape)
        if given.shape[1:] != self.shape:
            raise InputError(f"a candidate has shape {self.shape}, but this has {given.shape}")
        with np.errstate(invalid="ignore"):
            batch = given.astype(self.dtype)
        if self.dtype.kind != "f" and not np.array_equal(batch, given):
            raise InputError(f"a candidate of {type(self).__name__} holds only {self.dtype} values")
        return batch

    def empty(self) -> Array:
        """A batch of no candidates."""
        return np.empty((0, *self.shape), self.dtype)


def unfixed(encoding: Encoding) -> Any:
    """The space from which this one was made by fixing decisions, or else itself."""
    return getattr(encoding, "_unfixed", encoding)


def free_decisions(encoding: Encoding) -> Ints:
    """The positions, or the items, that moves may choose: those that are not fixed, if any is."""
    free: Ints = getattr(encoding, "_free", np.zeros(0, np.int64))
    return free if len(free) else np.arange(encoding.size)


def demand_finished(encoding: Encoding) -> None:
    """Refuse an encoding that does not say how its candidates are stored."""
    name, shape = type(encoding).__name__, getattr(encoding, "shape", None)
    lacking = []
    if not isinstance(shape, tuple):
        lacking.append("`shape`, the shape of one candidate as a tuple, such as (5,)")
    if getattr(encoding, "dtype", None) is None:
        lacking.append("`dtype`, the type of its entries, such as np.dtype(int)")
    if lacking:
        raise InputError(f"the encoding {name} needs the attribute {', and '.join(lacking)}")
    if not isinstance(encoding.dtype, np.dtype):
        encoding.dtype = np.dtype(encoding.dtype)


def labels_of(x: Array, k: int, constants: Any) -> Any:
    """The view of a vector whose entries stand for labels."""
    (labels,) = constants
    return labels[x]


def as_table(x: Array, k: int, constants: Any) -> Any:
    """The view of a vector that holds a matrix, row by row."""
    return x.reshape(constants)
