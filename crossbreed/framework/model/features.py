"""Features of a candidate, and a ranking that charges for those that have been penalised."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.compiling.structs import Function, struct
from crossbreed.framework.model.pieces import Pieces
from crossbreed.framework.parts.part import Part

if TYPE_CHECKING:
    from crossbreed.framework.model.problem import Problem

MOST_PENALTIES = 262_139
"""Where there are more features, some share a penalty. It is a prime, so that they seldom meet."""


class Features(Part, ABC):
    """What a candidate may have or lack, such as the edges of a tour. They are numbers from 0."""

    by_places: ClassVar[Any] = None
    """``by_places(charging, whole)`` is a kernel that stands for `of`. It adds up the penalties of
    the `whole` trial, or else what they differ by from those of x."""
    reads_pieces: ClassVar[bool] = False
    """Whether it reads the pieces that were entered, and so knows only differences."""

    @abstractmethod
    def of(self, problem: "Problem", x: Array) -> Ints:
        """The features that a candidate has."""

    def costs(self, problem: "Problem", x: Array) -> Floats | None:
        """What each of those costs, in the units of the objective; None if that is not known."""
        return None

    def count(self, problem: "Problem") -> int:
        """How many features there are, if that is known."""
        return MOST_PENALTIES

    def layout(self, problem: "Problem") -> tuple[int, int, bool]:
        """The last three fields of `Charging`."""
        return 0, 0, True

    def hook(self, problem: "Problem") -> str | None:
        """The hook by which a neighbourhood with its own delta lists what a move exchanges."""
        return None


@struct
class Charging:
    """What the kernels of `Features` know."""

    x: Array
    trial: Array
    pieces: Pieces
    penalties: Floats
    pairs: Ints
    exchange: Function | None
    """A neighbourhood's hook, which writes into `pairs`."""
    kind: int
    span: int
    directed: bool
    """The pair (a, b) is the feature ``a * span + b``; unless it is `directed`, with a <= b."""


@dataclass(frozen=True, eq=False)
class Charges:
    """A candidate's objective rises by `weight` for each penalty on each of its features."""

    problem: "Problem"
    features: Features
    weight: float
    penalties: Floats

    def count(self, x: Array) -> float:
        """How many penalties one candidate bears."""
        return float(self.penalties[self.features.of(self.problem, x) % len(self.penalties)].sum())

    def added_to(self, objective: Floats, x: Array) -> Floats:
        """For signed objectives, which may be those of the first rows only."""
        counts = [
            self.count(row) if value < np.inf else 0.0
            for row, value in zip(x, objective, strict=False)
        ]
        return np.asarray(objective + self.weight * np.array(counts))
