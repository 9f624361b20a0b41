"""Adaptive large neighbourhood search."""

import itertools
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Any, TypeAlias, cast

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.compiling.kernels import kernel
from crossbreed.compiling.pointers import call_at, count_at, unbound
from crossbreed.compiling.structs import pinned, struct
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.methods.trajectory.acceptance import Acceptance
from crossbreed.framework.methods.trajectory.annealing import Metropolis
from crossbreed.framework.methods.trajectory.base import TrajectoryState
from crossbreed.framework.methods.trajectory.large_neighborhood.recreates import (
    BestMoves,
    FunctionRecreate,
    GreedyRecreate,
    OpeningRecreate,
    Recreate,
)
from crossbreed.framework.methods.trajectory.large_neighborhood.ruins import (
    ClosingRuin,
    FunctionRuin,
    GroupRuin,
    RandomRuin,
    RelatedRuin,
    Ruin,
    StringRuin,
)
from crossbreed.framework.methods.trajectory.local_search import Accepting
from crossbreed.framework.methods.trajectory.schedules import Geometric
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import KernelNeighborhood, Neighborhood, Walker
from crossbreed.framework.model.partial_rows import takes_partial
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.part import as_tuple, holds, name_of
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.preparing import is_machine_code, probed, workspace
from crossbreed.framework.spaces.groups.regroup import Regroup
from crossbreed.framework.spaces.groups.structure import group_cost
from crossbreed.framework.spaces.groups.workspace import Workspace, seeds
from crossbreed.framework.spaces.subsets.encoding import Subsets

Ruining: TypeAlias = Ruin | Callable[..., Any]
Recreating: TypeAlias = Recreate | Callable[..., Any]
_NEAR, _SPARED = 20, 0.9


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

    def step(self, run: Run, state: TrajectoryState) -> TrajectoryState:
        for walk, walker, thresholds in self.turns(run, state):
            pair = walk.neighborhood
            if not isinstance(pair, _Pair):  # kernels do what follows, with no Python in between
                walk.wander(walker, thresholds)
                continue
            effort = self._effort(run, state)  # a solver takes long, so it is called once a step
            for threshold in thresholds[: 1 if effort else None]:
                if run.exhausted:
                    break
                with walk.credit if effort else nullcontext():
                    candidate = pair.outcome(run, walker.x, effort)
                with walk.credit:
                    if effort and run.exhausted:
                        run.confirm(candidate)
                    outcome = run.assess(np.array([candidate]))
                walk.consider(walker, outcome, threshold)
        return state

    def finished(self, state: TrajectoryState) -> bool:
        return any(each and each.finished for each in state.efforts or ())

    def _effort(self, run: Run, state: TrajectoryState) -> Any:
        """That of the pair whose turn it is: see `Recreate.effort`."""
        if state.efforts is None:
            pairs = (each.neighborhood for each in self.walks(run))
            state.efforts = [
                p.recreate.effort(run) if isinstance(p, _Pair) else None for p in pairs
            ]
        return state.efforts[state.weights.current if state.weights else 0]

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
        recreates = [
            each if isinstance(each, Recreate) else FunctionRecreate(each)
            for each in as_tuple(self.recreate or _usual_recreates(problem))
        ]
        own = dict.fromkeys(ruin for each in recreates for ruin in each.ruins(problem))
        ruins = [
            each if isinstance(each, Ruin) else FunctionRuin(each)
            for each in as_tuple(self.ruin or tuple(own) or _usual_ruins(problem))
        ]
        pairs = [_neighborhood(problem, *pair) for pair in itertools.product(ruins, recreates)]
        hands_over = not (self.ruin or self.recreate) and _groups_differ(problem)
        return pairs + [Regroup()] * hands_over


def _groups_differ(problem: Problem) -> bool:
    return group_cost(problem) is not None and bool(probed(problem).numbered)


def _usual_ruins(problem: Problem) -> tuple[Ruin, ...]:
    space = problem.encoding
    if not isinstance(space, Groups) or group_cost(problem) is None:
        return RandomRuin(), StringRuin()
    closing = (ClosingRuin(5),) * probed(problem).opens_dearly
    if space.ordered:
        return StringRuin(), RelatedRuin(), RandomRuin(5), *closing
    return RandomRuin(2), RelatedRuin(4), RelatedRuin(), GroupRuin(), *closing


def _usual_recreates(problem: Problem) -> tuple[Recreate, ...]:
    space, construction = problem.encoding, problem.construction()
    if isinstance(space, Groups):
        if group_cost(problem) is None:
            return (GreedyRecreate(),)
        near = _NEAR if space.ordered or (space.numbered and space.most > _NEAR) else None
        opens = space.optional or probed(problem).opens_dearly
        return GreedyRecreate(near), *(OpeningRecreate(near),) * opens
    blind = construction is None or not (construction.informed or takes_partial(problem))
    return (BestMoves() if blind and BestMoves().needs(problem) is None else GreedyRecreate(),)


def _neighborhood(problem: Problem, ruin: Ruin, recreate: Recreate) -> Neighborhood:
    """Two parts that have kernels, on a `SumOverGroups`, run as one kernel."""
    kernels = holds(ruin, "remove", "choose") and holds(recreate, "insert", "rebuild")
    if kernels and isinstance(problem.encoding, Groups) and group_cost(problem) is not None:
        return _KernelPair(ruin, recreate)
    return _Pair(ruin, recreate)


def _as_users_see(run: Run, x: Array) -> Array:
    """Positions in a subset are those of its sorted members."""
    return np.sort(x) if isinstance(run.encoding, Subsets) else x.copy()


class _Pair(Neighborhood):
    """A ruin and a recreate. A move is the candidate that they make."""

    ruin: Ruin
    recreate: Recreate

    block = 1

    def outcome(self, run: Run, x: Array, effort: Any = None) -> Array:
        x, rebuild = _as_users_see(run, x), cast("Callable[..., Array]", self.recreate.rebuild)
        if effort is None:
            return rebuild(run, x, self.ruin.choose(run, x))
        return rebuild(run, x, self.ruin.sized(run, x, round(effort.size)), effort)

    def sample(self, run: Run, walker: Walker, count: int) -> Array:
        """Fewer, if a recreate that evaluates its trials would use up the budget on a sample."""
        if self.recreate.effort(run):  # a solver is too dear to be called for a rule's scale
            return walker.x[None].copy()
        made, floor = list[Array](), _SPARED * run.remaining
        while len(made) < count and (not made or run.remaining >= floor):
            made.append(self.outcome(run, walker.x))
        return np.array(made)

    def apply(self, x: Array, cache: Any, move: Any) -> None:
        x[:] = move

    def credits(self) -> tuple[str, ...]:
        return name_of(self.ruin), name_of(self.recreate)


@struct
class _Kernels:
    work: Workspace
    remove: Any
    size: int
    insert: Any
    near: int
    skip: float
    removed: Ints


@kernel
def _ruin_and_recreate(x: Array, pair: _Kernels, move: Any, /) -> None:
    pair.work.dice = move
    count = count_at(pair.remove, x, pair.work, pair.size, pair.removed)
    call_at(pair.insert, x, pair.work, (pair.near, pair.skip), pair.removed[:count])


class _KernelPair(KernelNeighborhood):
    """A move is the seed of all the random choices of one ruin and recreation."""

    ruin: Any
    recreate: Any

    stable, evaluates, block = True, True, 256
    apply = staticmethod(_ruin_and_recreate)

    def sample(self, run: Run, walker: Walker, count: int) -> Array:
        return seeds(run.rng, count)

    def credits(self) -> tuple[str, ...]:
        return name_of(self.ruin), name_of(self.recreate)

    def compiles(self, problem: Problem) -> bool:
        return is_machine_code(problem)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        work, size = workspace(problem, compiled), self.ruin.size
        settings, row = (self.recreate.near or 0, self.recreate.skip), np.zeros(work.n, np.int64)
        remove = unbound(self.ruin.remove, compiled, int, row, work, size, row)
        insert = unbound(self.recreate.insert, compiled, float, row, work, settings, row)
        return pinned(_Kernels(work, remove, size, insert, *settings, row), compiled)
