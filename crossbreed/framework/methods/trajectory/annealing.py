"""Simulated annealing, threshold accepting and late acceptance: one loop, three rules."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.loops import ROUNDING
from crossbreed.framework.engine.walks.walk import Tally, Walk
from crossbreed.framework.methods.trajectory.acceptance import (
    Acceptance,
    AcceptanceMemory,
    Late,
    Metropolis,
    Thresholds,
)
from crossbreed.framework.methods.trajectory.base import (
    Trajectory,
    TrajectoryState,
    pacing,
    timed,
    welcome,
)
from crossbreed.framework.methods.trajectory.weights import Weights
from crossbreed.framework.model.comparison import are_values, is_value
from crossbreed.framework.model.neighborhood import KernelNeighborhood, Neighborhood, Walker
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.part import as_tuple
from crossbreed.framework.parts.registry import register

_TURN = 256
"""A step is cut into up to four turns of at least so many moves, each in one neighbourhood."""


class Accepting(Trajectory, ABC):
    """Try random moves, and make those that a rule accepts.

    Given several neighbourhoods, it learns which of them pay, and tries those more often.
    """

    @abstractmethod
    def rule(self) -> Acceptance:
        """Which moves are made."""

    @abstractmethod
    def walks(self, run: Run) -> Sequence[Walk]:
        """A walk in each neighbourhood."""

    def walk(self, run: Run) -> Walk:
        return self.walks(run)[0]

    def start(self, run: Run, population: Population) -> TrajectoryState:
        state = super().start(run, population)
        state.memory = AcceptanceMemory()
        self.rule().begin(run, state.walkers, state.memory)
        return state

    def step(self, run: Run, state: TrajectoryState) -> TrajectoryState:
        rule, memory, walks = self.rule(), state.memory, self.walks(run)
        state.weights = weights = state.weights or Weights.even(len(walks))
        if rule.fitted() and not len(memory.sizes):
            memory.sizes = _sample_sizes(walks[weights.current], state)
        turns = min(max(state.block // _TURN, 1), 4) if len(walks) > 1 else 1
        with pacing(run, state):
            for _ in range(turns):
                walk = _enter(walks, weights, state.walkers)
                for index, walker in enumerate(state.walkers):
                    walk.past = memory.past[index] if memory.past else None
                    walk.wander(walker, rule.thresholds(run, state.block // turns, memory))
                weights.learn(walk.tally)
                rule.learn(run, walk.tally, memory)
        return state

    def receive(self, run: Run, state: TrajectoryState, migrants: Population) -> TrajectoryState:
        current = state.weights.current if state.weights else 0
        welcome(self.walks(run)[current], state.walkers, migrants)
        return state


def _enter(walks: Sequence[Walk], weights: Weights, walkers: list[Walker]) -> Walk:
    """The walk whose turn it is, with the walkers made ready for it."""
    before, weights.current = weights.current, weights.next()
    walk = walks[weights.current]
    if weights.current != before:
        for walker in walkers:
            walker.cache = walk.neighborhood.prepare(walk.run.problem, walker.x)
    walk.tally = Tally()
    return walk


def _sample_sizes(walk: Walk, state: TrajectoryState) -> Floats:
    """None, as long as the walker is infeasible or on a plateau."""
    run, walker = walk.run, min(state.walkers, key=lambda walker: walker.cost)
    if not is_value(walker.cost):
        return np.empty(0)
    count = state.block if timed(run) else int(max(min(300, run.remaining / 20), 1))
    sizes = abs(walk.changes(walker, walk.neighborhood.sample(run, walker, min(count, 300))))
    return np.sort(sizes[(sizes > ROUNDING * abs(walker.cost)) & are_values(sizes)])


class _InNeighborhoods(Accepting, Acceptance, ABC):
    """A method that is its own rule."""

    neighborhood: Neighborhood | Sequence[Neighborhood] | None = None
    """The moves that are tried: one neighbourhood or several. By default, all of the problem's."""
    improve: Method[Any] | None = None
    """A method that improves each neighbour before it is judged."""

    def rule(self) -> Acceptance:
        return self

    def walks(self, run: Run) -> Sequence[Walk]:
        problem = run.problem
        given = self.neighborhood or run.session.derived(problem, "mix", lambda: _mix(problem))
        return [Walk(run, each, self.improve) for each in as_tuple(given)]


def _mix(problem: Problem) -> tuple[Neighborhood, ...]:
    every = tuple(problem.neighborhoods())
    mixed = (each for each in every if not isinstance(each, KernelNeighborhood) or each.mixes)
    return tuple(mixed) or every


@register
class Annealing(Metropolis, _InNeighborhoods):
    """Simulated annealing: a move that costs `d` more is made with chance ``exp(-d / T)``."""


@register
class ThresholdAccepting(Thresholds, _InNeighborhoods):
    """Make every move that costs less than a threshold, which falls round by round to zero.

    As in Gilli's course, the thresholds are evenly spaced quantiles of the sizes of sampled
    moves, from `quantile` down. `sequence` gives them outright instead.
    """


@register("lahc")
class LateAcceptance(Late, _InNeighborhoods):
    """Make every move that is no worse than the walker is now, or was `length` moves ago.

    See Burke and Bykov, "The late acceptance hill-climbing heuristic".
    """

    memory = True
