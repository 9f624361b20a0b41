"""A search gathers good groups, and an exact solver picks the best split of the items from them."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.job import Job, Limits
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.methods.exact.group_pool import (
    GroupPool,
    as_candidate,
    partitioning,
)
from crossbreed.framework.methods.exact.highs import Solver, solve_program
from crossbreed.framework.methods.trajectory.large_neighborhood.search import (
    LargeNeighborhoodSearch,
)
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Share
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.structure import has_group_cost
from crossbreed.hybrids.sequential import Sequential, Stage

_MOST_MET, _MOST_NUMBERS = 400, 10**6
"""Of the candidates that a round meets, the best so many give their groups to the pool; or fewer,
if they would hold more numbers than this."""
_FIRST_SIZE = 4
"""The first program has so many groups for each item."""
_QUICK: dict[str, Any] = {"mip_allow_restart": False, "mip_pscost_minreliable": 0}


@stored("set-partitioning")
@dataclass
class PartitioningState(Stage):
    pool: GroupPool = field(default_factory=GroupPool)
    met: dict[float, Array] = field(default_factory=dict)
    """The best candidates of this round, by their costs."""


@register
class SetPartitioning(Sequential[PartitioningState]):
    """Run `method` in `rounds`. After each, solve a set partitioning problem over its groups.

    The groups of the best candidates that the search meets go into a pool, with their costs. The
    solver picks the cheapest of them that hold each item once, so it can join one route of this
    candidate to others of that one. See Subramanian, Uchoa and Ochi, "A hybrid algorithm for a
    class of vehicle routing problems".
    """

    method: Method[Any] = LargeNeighborhoodSearch()
    """The search. Each round starts from the best candidate so far."""
    rounds: Count = 4
    """Into how many rounds the budget is cut."""
    share: Share = 0.2
    """The most that the solver takes of a round's budget."""
    size: Count = 20_000
    """The most groups in the pool. Those of the best candidates stay."""
    solver: Solver | None = None
    """Your own ``solver(program, seconds)``, in place of HiGHS."""

    family, algorithm, memory, encodings = "relay", "SetPartitioning", True, (Groups,)

    def needs(self, problem: Problem) -> str | None:
        return super().needs(problem) or (None if has_group_cost(problem) else "a SumOverGroups")

    def start(self, run: Run, population: Population) -> PartitioningState:
        return self._begin(run, PartitioningState(0, job=Job()), population)

    def inner(self, run: Run, state: PartitioningState) -> tuple[Run, Method[Any]]:
        return run.view(watch=partial(_note, state.met)), self.method

    def next_stage(self, run: Run, state: PartitioningState) -> PartitioningState:
        population, later = self.population(run, state), self.rounds - state.index - 1
        for cost, row in sorted(state.met.items()):
            state.pool.add(run.problem, row, cost)
        if len(population):
            self._partition(run, state.pool, population.best(), self.share / (self.share + later))
        best = run.job.best or population
        return self._begin(run, replace(state, index=state.index + 1, met={}), best)

    def finished(self, state: PartitioningState) -> bool:
        return bool(state.job.stopped_by) and state.index == self.rounds

    def _begin(self, run: Run, state: PartitioningState, start: Population) -> PartitioningState:
        """After the last round, the method gets what the solver has left."""
        (view, method), rounds = self.inner(run, state), self.rounds - state.index
        budget = run.share((1 - self.share) / rounds if rounds else 1)
        return replace(state, job=view.begin(method, start, budget))

    def _partition(self, run: Run, pool: GroupPool, best: Population, share: float) -> None:
        """Solve for the best few groups, and then for twice as many, while the budget lasts."""
        problem, size = run.problem, _FIRST_SIZE * run.encoding.size
        stop = run.share(share)
        solving = run.inside(Job("Solver", stop.limits(1.0) if stop else Limits()))
        while not solving.exhausted:
            best = (best + (solving.job.best or best)).best()
            held, groups = pool.add(problem, best.x[0], -np.inf), pool.trim(self.size)[:size]
            if not groups:
                break
            program = partitioning(problem, groups, held)
            x = solve_program(solving, program, self.solver, **_QUICK).x
            if x is not None:
                chosen = [group for group, taken in zip(groups, x, strict=False) if taken]
                solving.confirm(as_candidate(cast("Groups", run.encoding), chosen))
            if size >= len(pool.groups):
                break
            size *= 2


def _note(met: dict[float, Array], row: Array, cost: float) -> None:
    most = max(min(_MOST_MET, _MOST_NUMBERS // len(row)), 1)
    if cost not in met:
        met[cost] = row.copy()
    for dropped in sorted(met)[most:] if len(met) > 2 * most else ():
        del met[dropped]
