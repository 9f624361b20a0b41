"""Adaptive large neighbourhood search."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from crossbreed.arrays import Array
from crossbreed.compiling.events import load_numba
from crossbreed.compiling.kernels import kernel, machine_code
from crossbreed.compiling.pointers import address_of, call, call_for_count
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.methods.trajectory.acceptance import Acceptance, Metropolis
from crossbreed.framework.methods.trajectory.annealing import Accepting
from crossbreed.framework.methods.trajectory.large_neighborhood.recreates import (
    BestMoves,
    FunctionRecreate,
    GreedyRecreate,
    KernelRecreate,
    Recreate,
)
from crossbreed.framework.methods.trajectory.large_neighborhood.ruins import (
    FunctionRuin,
    GroupRuin,
    KernelRuin,
    RandomRuin,
    RelatedRuin,
    Ruin,
    StringRuin,
)
from crossbreed.framework.methods.trajectory.schedules import Geometric
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.mutated import Mutated
from crossbreed.framework.model.neighborhood import KernelNeighborhood, Neighborhood, Walker
from crossbreed.framework.model.problem import Problem, structure_of
from crossbreed.framework.model.roles import Mutation
from crossbreed.framework.parts.part import as_tuple
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.insertion import seeds, workshop
from crossbreed.framework.spaces.groups.structure import SumOverGroups
from crossbreed.framework.spaces.subsets.encoding import Subsets

Ruining: TypeAlias = Ruin | Callable[..., Any]
Recreating: TypeAlias = Recreate | Callable[..., Any]


@register("alns")
class LargeNeighborhoodSearch(Accepting):
    """Ruin a part of the candidate, recreate it, and let a rule accept or refuse the outcome.

    Each pair of a ruin and a recreation has a weight, which grows with the changes that it gets
    accepted. One outcome counts as one evaluation. See Ropke and Pisinger, "An adaptive large
    neighborhood search heuristic for the pickup and delivery problem with time windows".
    """

    ruin: Ruining | Sequence[Ruining] | None = None
    """One or several. A function ``ruin(candidate, rng)`` returns the items of `Groups`, or else
    the positions, to remove. By default, those of ours that suit the problem."""
    recreate: Recreating | Sequence[Recreating] | None = None
    """One or several. A function ``recreate(candidate, removed, rng)`` returns a new candidate."""
    accept: Acceptance = Metropolis(Geometric(0.025), acceptance=0.25, adaptive=True)
    """The rule that accepts or refuses an outcome."""
    improve: Method[Any] | None = None
    """A method that improves each outcome before it is judged."""

    memory = True

    def rule(self) -> Acceptance:
        return self.accept

    def walks(self, run: Run) -> Sequence[Walk]:
        pairs = run.session.derived(self, id(run.problem), lambda: self._pairs(run.problem))
        return [Walk(run, each, self.improve) for each in pairs]

    def needs(self, problem: Problem) -> str | None:
        if self.recreate is None and problem.construction() is None:
            return "a construction, or a recreate function of your own"
        return None

    def instead(self, problem: Problem) -> str:
        return "IteratedLocalSearch"

    def _pairs(self, problem: Problem) -> list[Neighborhood]:
        ruins = [
            each if isinstance(each, Ruin) else FunctionRuin(each)
            for each in as_tuple(self.ruin or _usual_ruins(problem))
        ]
        recreates = [
            each if isinstance(each, Recreate) else FunctionRecreate(each)
            for each in as_tuple(self.recreate or _usual_recreates(problem))
        ]
        return [_neighborhood(problem, *pair) for pair in itertools.product(ruins, recreates)]


def _usual_ruins(problem: Problem) -> tuple[Ruin, ...]:
    space = problem.encoding
    if not isinstance(space, Groups) or structure_of(problem) is None:
        return RandomRuin(), StringRuin()
    if space.ordered:
        return StringRuin(), RelatedRuin(), RandomRuin(5)
    return RandomRuin(2), RelatedRuin(4), RelatedRuin(), GroupRuin()


def _usual_recreates(problem: Problem) -> tuple[Recreate, ...]:
    space, construction = problem.encoding, problem.construction()
    if isinstance(space, Groups):
        return (GreedyRecreate(near=20 if space.ordered and structure_of(problem) else None),)
    blind = construction is None or not construction.informed
    return (BestMoves() if blind and BestMoves().needs(problem) is None else GreedyRecreate(),)


def _neighborhood(problem: Problem, ruin: Ruin, recreate: Recreate) -> Neighborhood:
    """Our own parts, unchanged, run as one kernel on a `SumOverGroups`."""
    ours = all(type(each).__module__.startswith(__package__) for each in (ruin, recreate))
    fast = ours and isinstance(structure_of(problem), SumOverGroups)
    if fast and isinstance(ruin, KernelRuin) and isinstance(recreate, KernelRecreate):
        return _Rebuild(ruin, recreate)
    return _Rebuilt(_RuinThenRecreate(ruin, recreate))


class _RuinThenRecreate(Mutation):
    ruin: Ruin
    recreate: Recreate

    def mutate(self, run: Run, x: Array) -> Array:
        if isinstance(run.encoding, Subsets):
            x = np.sort(x)  # positions are those that the user sees
        return np.array([self.recreate.rebuild(run, row, self.ruin.choose(run, row)) for row in x])


class _Rebuilt(Mutated):
    block = 1


@kernel
def _rebuild(x: Array, cache: Any, move: Any, /) -> None:
    remove, size, insert, settings, shop, removed = cache
    shop.dice[0] = move
    count = call_for_count(remove, x, shop, size, removed)
    call(insert, x, shop, settings, removed[:count])


class _Rebuild(KernelNeighborhood):
    """A move is the seed of all the random choices of one ruin and recreation."""

    ruin: KernelRuin
    recreate: KernelRecreate

    stable, evaluates, block = True, True, 256
    apply = staticmethod(_rebuild)

    def sample(self, run: Run, walker: Walker, count: int) -> Array:
        return seeds(run.rng, count)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        shop, size = workshop(problem, functions, compiled), self.ruin.size
        settings, removed = (
            (self.recreate.near or 0, self.recreate.skip),
            np.zeros(shop.n, np.int64),
        )
        remove, insert = self.ruin.remove, self.recreate.insert
        if compiled:
            row, kind, count, pair = map(load_numba().typeof, (removed, shop, size, settings))
            remove = address_of(machine_code(remove), (row, kind, count, row), int)
            insert = address_of(machine_code(insert), (row, kind, pair, row))
        return remove, size, insert, settings, shop, removed
