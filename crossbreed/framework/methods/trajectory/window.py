"""Windowed search over subsets: offer the items one after another to the subset."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.engine.method import Transform
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.methods.trajectory.base import (
    InOneNeighborhood,
    TrajectoryState,
)
from crossbreed.framework.model.neighborhood import Walker
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, NonNegative, Positive
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.subsets.encoding import Subsets
from crossbreed.framework.spaces.subsets.neighborhoods import Exchange

MOST_MOVES = 2**17
"""The most exchanges that are weighed at once."""
_RANDOMNESS = 0.05
"""That of the greedy build which replaces a subset with no value."""


@stored("window-memory")
@dataclass
class WindowMemory:
    """One walker's progress."""

    asleep_until: Floats
    """For each item, the pass in which it is offered again."""
    refused: Array
    """For each item, whether it was offered to the subset as it now is."""
    done: bool = False


@register
class WindowSearch(InOneNeighborhood):
    """Each outside item in turn replaces the member whose leaving gains most, if any gains.

    A step is one pass over the items. The search ends after `passes`, or when a pass gains nothing.
    """

    passes: Count | None = None
    """The most passes over the items. By default, it goes on while a pass gains."""
    gamma: Positive | None = None
    """Draw the leaving member among those that gain, with odds ``exp(gamma * gain) - 1``."""
    prune: NonNegative | None = None
    """Stop offering an item whose best exchange loses more than this."""
    tenure: Count | None = None
    """For how many passes a pruned item is left out. By default, for good."""
    min_gain: NonNegative = 1e-11
    """An exchange must gain more than this."""

    encodings = (Subsets,)

    def start(self, run: Run, population: Population) -> TrajectoryState:
        state = super().start(run, _usable(run, run.fill(population, self.walkers)))
        n = cast("Subsets", run.encoding).n
        state.memory = [WindowMemory(np.zeros(n), np.zeros(n, bool)) for _ in state.walkers]
        return state

    def step(self, run: Run, state: TrajectoryState) -> TrajectoryState:
        walk, space, turn = self.walk(run), cast("Subsets", run.encoding), run.job.steps
        for walker, memory in zip(state.walkers, state.memory, strict=True):
            if not memory.done:
                items, before = space.outside(walker.x), walker.cost
                items = items[memory.asleep_until[items] <= turn]
                fresh = np.flatnonzero(~memory.refused[items]).max(initial=-1) + 1
                self._offer(walk, walker, memory, items[:fresh])
                if walker.cost < before:
                    self._offer(walk, walker, memory, items[fresh:])
                if walk.mover.has_deltas:
                    walk.confirm(walker)
                memory.done = not walker.cost < before or turn + 1 == self.passes
        return state

    def finished(self, state: TrajectoryState) -> bool:
        return all(memory.done for memory in state.memory)

    def receive(self, run: Run, state: TrajectoryState, migrants: Population) -> TrajectoryState:
        for memory in state.memory:
            memory.refused[:], memory.done = False, False
        return super().receive(run, state, migrants)

    def default_stop(self, problem: Problem) -> None:
        return None

    def needs(self, problem: Problem) -> str | None:
        exchanges = isinstance(self.neighborhood_for(problem), Exchange)
        return super().needs(problem) or (None if exchanges else "an Exchange neighbourhood")

    def _offer(self, walk: Walk, walker: Walker, memory: WindowMemory, items: Ints) -> None:
        """Items are weighed in blocks, which grow while none is taken."""
        run, k, size = walk.run, len(walker.x), 4
        while len(items) and run.remaining > walk.mover.has_deltas:
            block = items[: size if walk.uses_deltas(walker) else 1]
            changes = walk.changes(walker, Exchange.bringing(block, k)).reshape(len(block), k)
            best = changes.min(axis=1)
            gaining = np.flatnonzero(best < -self.min_gain)
            passed = gaining[0] if len(gaining) else len(block)
            memory.refused[block[:passed]] = True
            if self.prune is not None:
                hopeless = block[:passed][best[:passed] > self.prune]
                memory.asleep_until[hopeless] = run.job.steps + 1 + (self.tenure or np.inf)
            if len(gaining):
                position = self._leaving(run, changes[passed])
                move = np.array([position, block[passed]])
                walk.take(walker, move, changes[passed, position], confirm=False)
                memory.refused[:] = False
            items = items[passed + (len(gaining) > 0) :]
            size = min(2 * int(passed) + 4, 1 + MOST_MOVES // k)

    def _leaving(self, run: Run, changes: Floats) -> int:
        if self.gamma is None or changes.min() == -np.inf:
            return int(changes.argmin())
        powers = np.where(changes < -self.min_gain, -self.gamma * changes, 0.0)
        odds = np.exp(powers - powers.max()) * -np.expm1(-powers)
        return int(run.rng.choice(len(odds), p=odds / odds.sum()))


@register
class FirstItems(Transform):
    """Start from the subset 0, 1, ..., k - 1, unless a start is given."""

    encodings, family = (Subsets,), "wrapper"

    def transform(self, run: Run, population: Population) -> Population:
        return population or _usable(run, run.assess(np.arange(run.encoding.size)[None]))


def _usable(run: Run, population: Population) -> Population:
    """No single exchange may mend a subset that has no value, so such a one is built anew."""
    construction, population = run.problem.construction(), population.copy()
    for row in np.flatnonzero(population.cost == np.inf).tolist():
        if construction is not None and not run.exhausted:
            built = construction.greedy(run, np.empty(0, np.int64), _RANDOMNESS)
            population[[row]] = run.assess(built[None])
    return population
