"""Local search: make improving moves until there is none."""

from typing import Literal

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.stop import Stop
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.methods.trajectory.base import (
    InOneNeighborhood,
    TrajectoryState,
)
from crossbreed.framework.model.comparison import ROUNDING
from crossbreed.framework.model.neighborhood import Neighborhood, Walker, is_hook
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, NonNegative


@register
class Descent(InOneNeighborhood):
    """Local search: make moves that improve the candidate, until none does.

    A step is one pass over the neighbourhood. Where moves cannot be listed, a pass is over
    `patience` random ones.
    """

    rule: Literal["first", "best", "stochastic"] = "first"
    """Make each improving move as it is met, the best move of a pass, or each improving one
    among random moves; that last rule never knows that it is done."""
    min_gain: NonNegative = 0.0
    """A move must gain more than this."""
    patience: Count = 200
    """Where moves cannot be listed, it ends after so many random ones that do not help."""

    def start(self, run: Run, population: Population) -> TrajectoryState:
        state = super().start(run, population)
        state.memory = [False] * len(state.walkers)  # which walkers are at a local optimum
        return state

    def step(self, run: Run, state: TrajectoryState) -> TrajectoryState:
        walk = self.walk(run)
        for index, walker in enumerate(state.walkers):
            # Taking a gain that is only rounding error could make ties cycle.
            threshold = -max(self.min_gain, ROUNDING * abs(walker.cost))
            threshold = threshold if walker.cost < np.inf else 1.0
            if self.rule == "stochastic":
                walk.wander(walker, np.full(state.block, threshold))
            elif not state.memory[index] and not run.exhausted:
                descend = self._best if self.rule == "best" else self._first
                state.memory[index] = not descend(walk, walker, threshold)
        return state

    def finished(self, state: TrajectoryState) -> bool:
        return all(state.memory)

    def receive(self, run: Run, state: TrajectoryState, migrants: Population) -> TrajectoryState:
        state.memory = [False] * len(state.walkers)
        return super().receive(run, state, migrants)

    def default_stop(self, problem: Problem) -> Stop | None:
        near = self.neighborhood_for(problem)
        listed = type(near).moves is not Neighborhood.moves or is_hook(type(near), "listing")
        return None if listed and self.rule != "stochastic" else super().default_stop(problem)

    def _first(self, walk: Walk, walker: Walker, threshold: float) -> bool:
        moves, before, done = self._moves(walk, walker), walker.cost, 0
        moves = moves.take(walk.run.rng.permutation(len(moves)), axis=0)
        while done < len(moves) and not walk.run.exhausted:
            block = moves[done : done + walk.neighborhood.block]
            tried, made = walk.follow(walker, block, np.full(len(block), threshold))
            done += max(tried, 1)
            if made and not walk.neighborhood.stable:
                break
        return walker.cost < before

    def _best(self, walk: Walk, walker: Walker, threshold: float) -> bool:
        moves, before = self._moves(walk, walker), walker.cost
        changes = walk.changes(walker, moves)
        if not len(moves) or not changes.min() < threshold:
            return False
        walk.take(walker, moves[changes.argmin()], changes.min())
        return walker.cost < before

    def _moves(self, walk: Walk, walker: Walker) -> Array:
        moves = walk.neighborhood.moves(walk.run, walker)
        return walk.neighborhood.sample(walk.run, walker, self.patience) if moves is None else moves
