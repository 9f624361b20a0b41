"""Methods that kick a local optimum, improve the outcome, and keep it or go back."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.methods.trajectory.acceptance import (
    Acceptance,
    AcceptanceMemory,
    sizes_of,
    thresholds_for,
)
from crossbreed.framework.methods.trajectory.descent import Descent
from crossbreed.framework.model.construction import Construction, Constructive
from crossbreed.framework.model.mutated import Mutated
from crossbreed.framework.model.neighborhood import Neighborhood, Walker
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.roles import Mutation, as_mutation
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Chance, Count, NonNegative, Share
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.shared.random_moves import RandomMoves

_FITTED_TO = 30
"""A rule is fitted to the changes of so many kicks, the first ones."""


@stored("iterated-search")
@dataclass
class IteratedState:
    population: Population
    failures: Ints
    """For each member, how many kicks in a row have not improved it."""
    walkers: list[Walker] = field(default_factory=list)
    memory: AcceptanceMemory = field(default_factory=AcceptanceMemory)
    """Those two are for a rule of acceptance."""


class _Iterated(Method[IteratedState], ABC):
    improve: Method[Any] | None = Descent()
    """The method that improves each kicked candidate."""
    tolerance: NonNegative = field(default=0.0, kw_only=True)
    """An outcome is kept if it is worse than the incumbent by no more than this."""
    accept: Acceptance | None = field(default=None, kw_only=True)
    """Instead, the rule that decides which outcomes are kept, such as `Metropolis`."""
    walkers: Count | None = field(default=None, kw_only=True)
    """How many candidates move side by side. By default, one for each candidate given."""

    @abstractmethod
    def kicked(self, run: Run, x: Array, failures: int) -> Array:
        """A batch of one: where the candidate `x` lands."""

    def start(self, run: Run, population: Population) -> IteratedState:
        population = run.fill(population, self.walkers)
        state = IteratedState(population, np.zeros(len(population), np.int64))
        if self.accept is not None:
            state.walkers = list(map(Walk(run, Mutated()).walker, population.x, population.cost))
            self.accept.begin(run, state.walkers, state.memory)
        return state

    def step(self, run: Run, state: IteratedState) -> IteratedState:
        current = state.population
        for row in range(len(current)):
            if run.exhausted:
                break
            outcome = before = current[[row]]
            if run.job.steps or self.improve is None:
                kicked = self.kicked(run, current.x[row], int(state.failures[row]))
                outcome = run.assess(kicked)
            if self.improve is not None:
                outcome = run.embed(self.improve, outcome).best()
            gained = outcome.beats(before)[0]
            state.failures[row] = 0 if gained else state.failures[row] + 1
            if self._keeps(run, state, row, outcome):
                current[[row]] = outcome
        return state

    def _keeps(self, run: Run, state: IteratedState, row: int, outcome: Population) -> bool:
        rule, memory, cost = self.accept, state.memory, state.population.cost[row]
        if rule is None:
            return bool(outcome.cost[0] <= cost + self.tolerance)
        walk, walker = Walk(run, Mutated()), state.walkers[row]
        walk.jump(walker, state.population.x[row], cost)
        if rule.fitted() and run.job.steps and len(memory.sizes) < _FITTED_TO and cost < np.inf:
            memory.sizes = sizes_of(np.append(memory.sizes, outcome.cost[0] - cost), cost)
        kept = walk.consider(walker, outcome, thresholds_for(rule, walk, walker, row, 1, memory)[0])
        rule.learn(run, walk.tally, memory)
        return kept


@register("ils")
class IteratedLocalSearch(_Iterated):
    """Disturb the candidate, improve it by local search, and keep the outcome if it is no worse."""

    kick: Mutation | Callable[..., Any] = RandomMoves(3)
    """The mutation that throws the candidate out of its local optimum."""

    def kicked(self, run: Run, x: Array, failures: int) -> Array:
        return as_mutation(self.kick).mutate(run, x[None])


@register("vns")
class VariableNeighborhoodSearch(_Iterated):
    """Shake the candidate with a few random moves, improve it, and keep the outcome if it is no
    worse.

    After each failure it shakes in the next neighbourhood, or with more moves.
    """

    neighborhoods: Sequence[Neighborhood] = ()
    """The neighbourhoods in which it shakes, in turn. By default, all of the problem's."""
    strength: Count = 5
    """The most moves in a shake."""

    def kicked(self, run: Run, x: Array, failures: int) -> Array:
        neighborhoods = self.neighborhoods or run.problem.neighborhoods()
        harder, which = divmod(failures, len(neighborhoods))
        return RandomMoves(1 + harder % self.strength, neighborhoods[which]).mutate(run, x[None])


@register
class RuinAndRecreate(Constructive, _Iterated):
    """Drop some of a candidate's components, and complete it again greedily."""

    improve: Method[Any] | None = None
    """A method that improves each recreated candidate."""
    share: Share = 0.25
    """The largest share of the components that is dropped at once."""
    randomness: Chance = 0.1
    """With 0, the best component is always added. With 1, any may be."""
    construction: Construction | None = None
    """How candidates are built. By default, the problem's own construction."""

    def kicked(self, run: Run, x: Array, failures: int) -> Array:
        builder = self.construction_for(run.problem)
        components = run.rng.permutation(builder.components(run.problem, x))
        dropped = run.rng.integers(1, max(int(self.share * len(components)), 2) + 1)
        return builder.greedy(run, components[dropped:], self.randomness)[None]
