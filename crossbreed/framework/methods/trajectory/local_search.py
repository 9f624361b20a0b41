"""Local search under any rule for accepting moves."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import field
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import Tally, Walk
from crossbreed.framework.methods.trajectory.acceptance import (
    Acceptance,
    AcceptanceMemory,
    sizes_of,
    thresholds_for,
)
from crossbreed.framework.methods.trajectory.base import (
    Penalizing,
    TrajectoryState,
    pacing,
    timed,
    welcome,
)
from crossbreed.framework.methods.trajectory.weights import Weights
from crossbreed.framework.model.comparison import is_value
from crossbreed.framework.model.neighborhood import KernelNeighborhood, Neighborhood, Walker
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.part import as_tuple
from crossbreed.framework.parts.registry import register

_TURN, _MOST_TURNS = 256, 4
"""A step is cut into turns of at least so many moves, each in one neighbourhood."""
_MOST_SAMPLED = 300
"""How many moves are priced to fit a rule to their sizes."""


class Accepting(Penalizing, ABC):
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
        for walk, walker, thresholds in self.turns(run, state):
            walk.wander(walker, thresholds)
        return state

    def turns(self, run: Run, state: TrajectoryState) -> Iterator[tuple[Walk, Walker, Floats]]:
        """The turns of one step: a neighbourhood, a walker, and the rule's threshold for each move.

        After each, the rule and the neighbourhoods' weights learn what became of the moves.
        """
        rule, memory, walks = self.rule(), state.memory, self.walks(run)
        if state.weights is None or len(state.weights.tried) != len(walks):
            state.weights = Weights.even(len(walks))
        weights = state.weights
        self.weigh(walks, state)
        if rule.fitted() and not len(memory.sizes):
            memory.sizes = _sample_sizes(walks[weights.current], state)
        turns = min(max(state.block // _TURN, 1), _MOST_TURNS) if len(walks) > 1 else 1
        with pacing(run, state):
            for _ in range(turns):
                walk, count = _enter(walks, weights, state.walkers), state.block // turns
                for index, walker in enumerate(state.walkers):
                    yield walk, walker, thresholds_for(rule, walk, walker, index, count, memory)
                tally, account = walk.tally, run.session.record.account(run.component)
                account.tried += tally.tried  # a move that is neither made nor uphill is forbidden
                account.barred += max(tally.tried - tally.made - tally.uphill + tally.climbed, 0)
                if rule.fitted() and not len(memory.sizes) and _is_stuck(state) and tally.moved:
                    memory.sizes = np.array([tally.moved / tally.made])
                weights.learn(walk.tally)
                rule.learn(run, walk.tally, memory)
                self.reweigh(walk, state)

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


def _is_stuck(state: TrajectoryState) -> bool:
    """Whether all walkers are infeasible, so that no sample would show the objective's scale."""
    return state.penalties is None and not any(is_value(each.cost) for each in state.walkers)


def _sample_sizes(walk: Walk, state: TrajectoryState) -> Floats:
    """None, as long as the walker is infeasible or on a plateau."""
    run, walker = walk.run, min(state.walkers, key=lambda walker: walker.cost)
    if (
        state.penalties is not None and state.penalties.first.any()
    ):  # then only the objective counts
        return np.array([state.penalties.scale])
    if not is_value(walker.cost):
        return np.empty(0)
    count = int(min(state.block if timed(run) else max(run.remaining / 20, 1), _MOST_SAMPLED))
    return sizes_of(walk.changes(walker, walk.neighborhood.sample(run, walker, count)), walker.cost)


class InNeighborhoods(Accepting, ABC):
    """A walk by random moves. Unless it says otherwise, the method is its own rule."""

    neighborhood: Neighborhood | Sequence[Neighborhood] | None = None
    """The moves that are tried: one neighbourhood or several. By default, all of the problem's."""
    improve: Method[Any] | None = None
    """A method that improves each neighbour before it is judged."""

    def rule(self) -> Acceptance:
        return cast("Acceptance", self)

    def walks(self, run: Run) -> Sequence[Walk]:
        problem = run.problem
        given = self.neighborhood or run.session.derived(problem, "mix", lambda: _mix(problem))
        return [Walk(run, each, self.improve) for each in as_tuple(given)]


def _mix(problem: Problem) -> tuple[Neighborhood, ...]:
    every = tuple(each.suited_to(problem) for each in problem.neighborhoods())
    mixed = (each for each in every if not isinstance(each, KernelNeighborhood) or each.mixes)
    return tuple(mixed) or every


@register
class LocalSearch(InNeighborhoods):
    """Try random moves, and make those that a rule accepts: one of ours, or your own."""

    accept: Acceptance | None = field(default=None, kw_only=True)
    """The rule that accepts or refuses a move. By default, any move that is no worse is made."""

    def rule(self) -> Acceptance:
        return self.accept or Acceptance.named("Thresholds", sequence=[0.0])
