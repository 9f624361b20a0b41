"""Building a candidate one component at a time."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.parts.part import Part

if TYPE_CHECKING:
    from crossbreed.framework.engine.run import Run
    from crossbreed.framework.model.problem import Problem


class Construction(Part, ABC):
    """What greedy methods, ruin and recreate, and ants need. Components are numbers from 0."""

    @property
    def informed(self) -> bool:
        """Whether `options` says anything of what a component is worth."""
        return True

    @abstractmethod
    def count(self, problem: "Problem") -> int:
        """How many components there are."""

    @abstractmethod
    def begin(self, problem: "Problem", kept: Ints) -> Any:
        """A partial candidate that holds the `kept` components."""

    @abstractmethod
    def options(self, problem: "Problem", partial: Any) -> tuple[Ints, Floats]:
        """The components that may come next (none when complete) and the value each would add."""

    @abstractmethod
    def add(self, problem: "Problem", partial: Any, component: int) -> None:
        """Extend the partial candidate, in place."""

    @abstractmethod
    def finish(self, problem: "Problem", partial: Any) -> Array:
        """The complete candidate."""

    @abstractmethod
    def components(self, problem: "Problem", x: Array) -> Ints:
        """The components of a candidate."""

    def hurry(self, problem: "Problem", partial: Any) -> None:
        """When time is up: complete the partial candidate in some quick way, if there is one."""

    def informed_by_parts(self, problem: "Problem") -> "Construction":
        """If this one is not `informed`: one that is, where the problem's parts allow that."""
        return self

    def fork(self, problem: "Problem", partial: Any) -> Any:
        """A copy of a partial candidate, for beam search to extend in another way."""
        return copy.deepcopy(partial)

    def violation(self, problem: "Problem", partial: Any) -> float:
        """By how much a partial candidate already breaks the rules."""
        return 0.0

    def warier(self, problem: "Problem", x: Array) -> "Construction | None":
        """If `x`, which this one has built, breaks a rule: one that may do better."""
        return None

    def build(
        self,
        problem: "Problem",
        kept: Ints,
        choose: Callable[[Ints, Floats], int],
        deadline: float = math.inf,
    ) -> Array:
        """Complete a candidate. `choose` picks among components, given their costs."""
        partial = self.begin(problem, kept)
        while True:
            if deadline < math.inf and clock.now() > deadline:
                self.hurry(problem, partial)
            components, values = self.options(problem, partial)
            if not len(components):
                return self.finish(problem, partial)
            self.add(problem, partial, choose(components, problem.sign * np.asarray(values)))

    def greedy(self, run: "Run", kept: Ints, randomness: float) -> Array:
        """Complete a candidate with components within `randomness` of the best; ties at random."""

        def choose(components: Ints, costs: Floats) -> int:
            limit = costs.min()
            if randomness and np.isfinite(limit):
                limit += randomness * (costs[costs < np.inf].max() - limit)
            good = components[costs <= limit]
            return int(good[run.rng.integers(len(good))] if len(good) > 1 else good[0])

        x = self.build(run.problem, kept, choose, run.deadline)
        warier = self.warier(run.problem, x) if run.seconds_left else None
        return x if warier is None else warier.greedy(run, kept, randomness)


def best_construction(problem: "Problem") -> Construction | None:
    """The problem's own or, if that knows no costs, one that gets them from its parts."""
    own = problem.construction()
    return own if own is None or own.informed else own.informed_by_parts(problem)


UNINFORMED = (
    "a construction that says what each component is worth: state the objective by structures or,"
    " if it takes an order or a subset that lacks items, say Problem(..., partial=True)"
)


class Constructive(Part, init=False):
    """Mixed into a part that has the setting ``construction``: by default, the problem's."""

    def construction_for(self, problem: "Problem") -> Construction:
        return cast("Construction", vars(self)["construction"] or best_construction(problem))

    def needs(self, problem: "Problem") -> str | None:
        if self.construction_for(problem) is None:
            return "a construction, and the problem has none"
        return super().needs(problem)
