"""What the methods that walk from neighbour to neighbour have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from crossbreed import clock
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.stop import only_limits
from crossbreed.framework.engine.walks.walk import Walk, best_places
from crossbreed.framework.methods.trajectory.penalty import (
    AdaptivePenalty,
    PieceWeights,
    fit_weights,
)
from crossbreed.framework.methods.trajectory.weights import Weights
from crossbreed.framework.model.neighborhood import Neighborhood, Walker
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.parts.stored import stored

LEVELS = 100
"""A budget is cut into at least this many steps, so that a schedule has room to unfold."""
FULL_BLOCK = 1024
"""The most moves in a step, for a neighbourhood with no delta."""
COUNTED_BLOCK = 32
"""The same where the steps are counted, or nothing limits the run."""
_IN_A_SLICE = 8
"""In a slice, a step is so many times longer, since each ends with work on the archive."""
_MOST_GROWTH = 4
"""A timed step is at most so many times longer, or shorter, than the one before."""
STEP_SECONDS = 0.02
"""Where only time limits the run, no step is made longer than this."""
_OVERHEADS = 5
"""But a step takes so many times its overhead, or a large model would leave no time for moves."""


@stored("trajectory")
@dataclass
class TrajectoryState:
    """The state of a trajectory method."""

    walkers: list[Walker]
    block: int
    """How many moves each walker tries in one step."""
    memory: Any = None
    """What else the method keeps, such as its temperature or its tabu lists."""
    weights: Weights | None = None
    """For a walk in several neighbourhoods, how well each pays."""
    penalties: PieceWeights | None = None
    efforts: list[Any] | None = None
    """In large neighbourhood search, for each pair, the state of a recreate that sizes itself."""


class Trajectory(Method[TrajectoryState], ABC):
    """A method that moves each candidate that it is given, on its own."""

    walkers: Count | None = field(default=None, kw_only=True)
    """How many candidates move side by side. By default, one for each candidate given."""

    @abstractmethod
    def walk(self, run: Run) -> Walk:
        """The walk that the walkers begin."""

    def most_moves(self, walk: Walk) -> int:
        """The most moves that a walker tries in one step, where they have deltas."""
        return walk.neighborhood.block

    def start(self, run: Run, population: Population) -> TrajectoryState:
        walk, population = self.walk(run), run.fill(population, self.walkers)
        walkers = list(map(walk.walker, population.x, population.cost))
        most = self.most_moves(walk)
        if not walk.mover.has_deltas:
            most = (
                FULL_BLOCK if run.remaining < math.inf and not counts_steps(run) else COUNTED_BLOCK
            )
        if most == FULL_BLOCK and run.slice is not None:
            most *= _IN_A_SLICE
        block = math.ceil(min(most, run.remaining / (LEVELS * len(walkers))))
        if timed(run):
            block = min(block, COUNTED_BLOCK)
        return TrajectoryState(walkers, max(block, 1) if walk.improve is None else 1)

    def population(self, run: Run, state: TrajectoryState) -> Population:
        return best_places(state.walkers)

    def receive(self, run: Run, state: TrajectoryState, migrants: Population) -> TrajectoryState:
        welcome(self.walk(run), state.walkers, migrants)
        return state


class Penalizing(Trajectory, ABC):
    """A trajectory method that can be guided by weights on the broken pieces."""

    penalty: AdaptivePenalty | None = field(default=None, kw_only=True)
    """With one, the walk may cross infeasible ground. By default, feasibility comes first."""

    def weigh(self, walks: Sequence[Walk], state: TrajectoryState) -> None:
        """Before a step: give the walks the weights, which are fitted to the first of them."""
        if self.penalty is not None:
            state.penalties = weights = state.penalties or PieceWeights()
            for walk in walks:
                walk.weights = weights
            walk, walker = walks[0], state.walkers[0]
            if not weights.first.any() and walk.weighs(walk.way(walker)):
                fit_weights(walk, walker, weights, self.penalty.weight)

    def reweigh(self, walk: Walk, state: TrajectoryState) -> None:
        """After some moves: let the weights follow what is broken."""
        if self.penalty is not None and state.penalties is not None:
            self.penalty.adapt(walk, state.walkers, state.penalties)


class InOneNeighborhood(Trajectory, ABC):
    neighborhood: Neighborhood | None = None
    """The moves that are tried. By default, the problem's first neighbourhood."""

    def neighborhood_for(self, problem: Problem) -> Neighborhood:
        return self.neighborhood or problem.neighborhoods()[0]

    def walk(self, run: Run) -> Walk:
        usual = partial(self.neighborhood_for, run.problem)
        return Walk(run, self.neighborhood or run.session.derived(run.problem, type(self), usual))


def welcome(walk: Walk, walkers: list[Walker], migrants: Population) -> None:
    """The worst walkers jump to the best migrants, where those are better."""
    worst_first = sorted(walkers, key=lambda walker: -walker.cost)
    arrivals = migrants.best(len(worst_first))
    for walker, x, cost in zip(worst_first, arrivals.x, arrivals.cost, strict=False):
        if cost < walker.cost:
            walk.jump(walker, x, cost)


def counts_steps(run: Run) -> bool:
    """Whether a stop rule counts this job's steps, so that their length must not be tuned."""
    around: Run | None = run
    while around is not None:
        if around.job.stop is not None and around.job.stop.counts_steps():
            return True
        around = None if around.job.in_one_go else around.parent
    return False


def steps_at_once(run: Run) -> int:
    """How many of this job's steps a method may take in one call, with nobody watching."""
    job, parent = run.job, run.parent
    watched = not job.in_one_go and (
        bool(run.session.observers) or (parent and counts_steps(parent))
    )
    if watched or job.stop is None or not only_limits(job.stop):
        return 1
    return int(max(job.limits.steps - job.steps, 1))


def timed(run: Run) -> bool:
    """Whether the whole run will be ended by time, so that a method may adapt to the clock."""
    whole = run
    while whole.parent is not None:
        whole = whole.parent
    by_time = not whole.slack
    return by_time and not counts_steps(run)


@contextmanager
def pacing(run: Run, state: TrajectoryState) -> Iterator[None]:
    """Around a step: under a limit of time, fit the next one's length to the time that it took."""
    began, deadline, before = clock.now(), run.deadline, run.overhead
    if slack := run.slack:  # a step that was fitted to the evaluations may be far too long
        run.deadline = min(deadline, began + slack + STEP_SECONDS)
    yield
    run.deadline = deadline
    if timed(run):
        took, whole = clock.now() - began, run.job.seconds + run.seconds_left
        aim = min(whole / (3 * LEVELS) * (1 if run.slice is None else _IN_A_SLICE), STEP_SECONDS)
        aim = max(aim, min(_OVERHEADS * (run.overhead - before), 3 * whole / LEVELS))
        block = state.block * min(max(aim / (took + 1e-9), 1 / _MOST_GROWTH), _MOST_GROWTH)
        state.block = math.ceil(min(block, (run.job.evaluations + run.remaining) / LEVELS))
