"""The four roles in a genetic algorithm. Each operator works on a whole batch at once."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.errors import InputError
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.part import Part

if TYPE_CHECKING:
    from crossbreed.framework.engine.run import Run
    from crossbreed.framework.model.problem import Problem


class Selection(Part, ABC):
    """Chooses parents."""

    @abstractmethod
    def select(self, run: "Run", cost: Floats, count: int) -> Ints:
        """The indices of `count` parents, in random order. Repeats are allowed.

        `cost` is the population's `fitness`: lower is better, and a failed member's is infinite.
        """


class Crossover(Part, ABC):
    """Makes one child of each pair of parents."""

    @abstractmethod
    def cross(self, run: "Run", better: Array, worse: Array) -> Array:
        """A new batch of valid candidates. The parents must not be altered."""

    def instead(self, problem: "Problem") -> Part:
        return problem.encoding.crossover()


class Mutation(Part, ABC):
    """Varies candidates at random."""

    @abstractmethod
    def mutate(self, run: "Run", x: Array) -> Array:
        """A new batch of valid candidates. `x` must not be altered."""

    def instead(self, problem: "Problem") -> Part:
        return problem.encoding.mutation()


class Survival(Part, ABC):
    """Chooses the next generation."""

    @abstractmethod
    def survive(self, run: "Run", parents: Population, children: Population) -> Population:
        """The next members: usually as many as there were, but any number from one up.

        `parents` is the whole last generation. ``children.parents`` says whose child each is.
        """


def next_generation(
    run: "Run", rule: Survival, members: Population, children: Population, parents: Ints | None
) -> Population:
    """What a rule lets survive, when it is told the `parents` of each child."""
    children.parents = parents
    survivors = rule.survive(run, members, children)
    del children.parents  # they are rows of a population that is now gone
    if not (isinstance(survivors, Population) and len(survivors)):
        raise InputError(
            f"{type(rule).__name__}.survive must return a Population of at least one member, not"
            f" {survivors!r:.60}"
        )
    return survivors


class FunctionCrossover(Crossover):
    """A plain ``function(better, worse, rng)`` that returns one child."""

    function: Callable[[Any, Any, Rng], Any]

    def cross(self, run: "Run", better: Array, worse: Array) -> Array:
        decode, pairs = run.encoding.decode, zip(better, worse, strict=True)
        return checked_batch(run, [self.function(decode(a), decode(b), run.rng) for a, b in pairs])


class FunctionMutation(Mutation):
    """A plain ``function(candidate, rng)`` that returns the mutant."""

    function: Callable[[Any, Rng], Any]

    def mutate(self, run: "Run", x: Array) -> Array:
        return checked_batch(run, [self.function(run.encoding.decode(row), run.rng) for row in x])


def as_crossover(given: Crossover | Callable[..., Any]) -> Crossover:
    return given if isinstance(given, Crossover) else FunctionCrossover(given)


def as_mutation(given: Mutation | Callable[..., Any]) -> Mutation:
    return given if isinstance(given, Mutation) else FunctionMutation(given)


def checked_batch(run: "Run", candidates: list[Any]) -> Array:
    """What a user's operator function returned, as a valid batch."""
    if any(candidate is None for candidate in candidates):
        raise InputError("an operator function returned None; it must return the new candidate")
    encoding = run.encoding
    return encoding.repair(encoding.encode(candidates)) if candidates else encoding.empty()
