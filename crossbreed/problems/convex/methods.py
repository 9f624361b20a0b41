"""Optimisation by sampling: walkers follow a density that closes in on the optimum.

Each step is one phase: the walkers move, each is evaluated once, the density is narrowed, and they
are resampled to fit it. The frame is then fitted to them, which keeps them out of corners. The
best point seen on the boundary is evaluated too. See Repouskos, "Randomized convex optimization".
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, Literal, cast

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Floats
from crossbreed.problems.convex.barrier import dikin_ellipsoid
from crossbreed.problems.convex.escapes import Escape
from crossbreed.problems.convex.frames import Frame, best_walk
from crossbreed.problems.convex.problem import LinearProgram
from crossbreed.problems.convex.spectrahedron import Spectrahedron
from crossbreed.problems.convex.walks import Billiard, Ground, HitAndRun, RandomWalk

_SPREADING = 6
"""Phases in which the walkers only spread over the body."""


@cb.stored("convex.phase")
@dataclass
class Phase:
    frame: Frame
    points: Floats
    """The walkers, in the frame's coordinates."""
    population: cb.Population
    temperature: float = math.inf
    first_temperature: float = math.inf
    level: float = math.inf
    """The cost above which the body is cut off."""
    settled: bool = False


class _Phased(cb.Method[Phase], ABC):
    walk: RandomWalk | None = None
    """How the walkers move. By default the billiard walk or, with no normals, hit-and-run."""
    walkers: cb.Count | None = None
    """How many there are. By default, one and a half times the dimension, and forty more."""
    rtol: cb.Positive = 1e-8
    """It ends when it estimates that the value is this near the optimum."""

    escape: Escape | None = field(default=None, kw_only=True)
    """What is done with a walker that hardly moves in a phase. By default, nothing."""
    rounding: Literal["walkers", "barrier"] = field(default="walkers", kw_only=True)
    """What the coordinates are fitted to. The walkers' covariance needs more walkers than
    dimensions. The Hessian of the logarithmic barrier at their mean needs only a few, but the body
    must be given by inequalities."""

    family = "population"

    @abstractmethod
    def narrow(self, run: cb.Run, state: Phase, costs: Floats) -> Floats:
        """Narrow the density, and return each walker's weight under the new one."""

    def start(self, run: cb.Run, population: cb.Population) -> Phase:
        d = run.encoding.size
        points = np.zeros((self.walkers or 3 * d // 2 + 40, d))
        return Phase(Frame(np.zeros(d), np.eye(d)), points, population + run.assess(points[:1]))

    def step(self, run: cb.Run, state: Phase) -> Phase:
        problem, frame, points = cast("LinearProgram", run.problem), state.frame, state.points
        d, slope = points.shape[1], problem.cost @ frame.basis
        body = problem.body.transformed(frame.origin, frame.basis)
        if state.level < math.inf:
            body = body.cut(slope, state.level - float(problem.cost @ frame.origin))
        ground = Ground(body, slope, state.temperature, points.copy(), run.rng, np.zeros(d))
        walk = (self.walk or best_walk(body)) if run.job.steps else HitAndRun(steps=d + 2)
        for first in range(0, len(points), body.batch_size):
            if not run.exhausted:
                walk.advance(ground, points[first : first + body.batch_size])
        if self.escape is not None and ground.polytope is not None:
            stuck = np.linalg.norm(points - ground.cloud, axis=1) < 0.1 * ground.spread
            if stuck.any():
                points[stuck] = self.escape.escape(ground, ground.polytope, points[stuck])
        state.population = run.assess(frame.outer(np.vstack([ground.lowest * (1 - 1e-6), points])))

        costs, center = points @ slope, points.mean(axis=0)
        if run.job.steps >= _SPREADING:
            # Near a vertex the costs have a gamma distribution, whose mean this estimates.
            gap = math.sqrt(d) * costs.std() if state.level == math.inf else d * costs.std()
            size = abs(run.job.cost) + 1e-5 * abs(problem.cost @ frame.origin)
            state.settled = gap <= self.rtol * size or not costs.std()
            if not state.settled:
                wheel = np.cumsum(self.narrow(run, state, costs))
                pointers = (np.arange(len(points)) + run.rng.random()) / len(points)
                points = points[np.searchsorted(wheel, pointers * wheel[-1])]
        if self.rounding == "barrier" and isinstance(body, Spectrahedron):
            state.points = frame.move(
                points, *dikin_ellipsoid(body, (center + points.mean(axis=0)) / 2)
            )
        else:
            state.points = frame.fit(points)
        return state

    def finished(self, state: Phase) -> bool:
        return state.settled

    def receive(self, run: cb.Run, state: Phase, migrants: cb.Population) -> Phase:
        return state  # the walkers are a sample, which outsiders would bias

    def default_stop(self, problem: cb.Problem) -> cb.Stop:
        return cb.Steps(100 * math.isqrt(problem.encoding.size) + 200)

    def needs(self, problem: Any) -> str | None:
        if not isinstance(problem, LinearProgram):
            return "a LinearProgram problem"
        suits = self.rounding == "walkers" or isinstance(problem.body, Spectrahedron)
        return None if suits else "a body of inequalities, for its barrier"


@cb.register("kalai-vempala")
class KalaiVempala(_Phased):
    """Annealing for convex bodies: sample Boltzmann's law at falling temperatures.

    By default, the inverse temperature rises by one over the deviation of the walkers' costs. Once
    they have gathered at a vertex that is the factor ``1 - 1 / sqrt(d)`` of Kalai and Vempala,
    "Simulated annealing for convex optimization"; before that it is faster. A `schedule` starts
    from the first such temperature instead.
    """

    schedule: cb.Schedule | None = None
    """How the temperature falls. By default, it follows the spread of the walkers' costs."""

    def narrow(self, run: cb.Run, state: Phase, costs: Floats) -> Floats:
        before = state.temperature
        state.temperature = 1 / (1 / before + 1 / float(costs.std()))
        if before == math.inf:
            state.first_temperature = state.temperature
        elif self.schedule is not None:
            cooling = self.schedule.cooling(run.progress or 0.0, run.job.steps - _SPREADING)
            state.temperature = max(state.first_temperature * cooling, 1e-300)
        powers = (1 / before - 1 / state.temperature) * costs
        return np.asarray(np.exp(powers - powers.max()))


@cb.register("barrier-annealing")
def barrier_annealing(walkers: cb.Count = 10, length: cb.Positive = 4.0) -> KalaiVempala:
    """For large matrix inequalities, where each bounce is dear: annealing with a few walkers.

    Args:
        walkers: How many walkers there are.
        length: The longest roll, over the walkers' spread.
    """
    return KalaiVempala(Billiard(length), walkers, rounding="barrier")


@cb.register("cutting-plane")
class CuttingPlane(_Phased):
    """Sample the body uniformly, and cut off all that costs more than the best `share` of points.

    See Dabbene, Shcherbakov and Polyak, "A randomized cutting plane method with probabilistic
    geometric convergence".
    """

    share: cb.Share = 0.3
    """The part of the walkers that each cut leaves inside."""

    def narrow(self, run: cb.Run, state: Phase, costs: Floats) -> Floats:
        level = np.quantile(costs, self.share)
        state.level = float(level + cast("LinearProgram", run.problem).cost @ state.frame.origin)
        return np.asarray(costs <= level, float)

    def default_stop(self, problem: cb.Problem) -> cb.Stop:
        return cb.Steps(40 * problem.encoding.size + 200)
