"""Under noise: choose among the promising candidates by their means, and measure the winner."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine.booking import objectives_of
from crossbreed.framework.engine.job import Job
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.record import Estimate
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.stop import Stop
from crossbreed.framework.methods.population.genetic import Genetic
from crossbreed.framework.model.measure import joined
from crossbreed.framework.model.population import Population, evaluated
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Within
from crossbreed.framework.parts.stored import stored

MOST_CONTENDERS = 32
FEWEST_MEASUREMENTS = 10
_MOST_ENTRIES = 2**21
"""The candidates that are remembered, or evaluated at once, hold about so many numbers."""
_RECENT = 0.3, 0.08, 1
"""The middle of the good candidates is taken in each of these last shares of the search."""


@stored("resampled")
@dataclass
class ResampledState:
    job: Job
    contenders: Array | None = None
    """Once the search is over, those that are still in the race."""
    means: Floats | None = None
    """The mean objective and the mean violation of each, over its `counts`."""
    counts: int = 0
    allowance: int = 0
    """The evaluations that are left for the race and the winner."""
    reserved: int = 0
    """Those for the winner."""


@register
class Resampled(Method[ResampledState]):
    """Search with `method`, race its promising candidates, and measure the winner afresh.

    The race evaluates them again and again, and drops the worse half by their means each round.
    The winner's last values took no part in choosing it, so their mean is not flattered by luck.
    `solve` puts this around any method if the problem is `noisy`.
    """

    method: Method[Any] = Genetic()
    """The method that searches."""
    share: Annotated[float, Within(0.01, 0.9)] = 0.3
    """The part of the budget for the race and the winner, who gets a third of it."""

    family, uses_archive = "wrapper", True

    def start(self, run: Run, population: Population) -> ResampledState:
        return ResampledState(run.begin(self.method, population, run.share(1 - self.share)))

    def step(self, run: Run, state: ResampledState) -> ResampledState:
        if not state.job.stopped_by:
            with _forgetting(run):
                run.advance(self.method, state.job)
        elif state.contenders is None:
            self._enter_race(run, state)
        elif len(state.contenders) > 1:
            _race_round(run, state, state.contenders)
        else:
            _measure_winner(run, state.contenders, state.allowance)
            state.allowance = 0
        return state

    def finished(self, state: ResampledState) -> bool:
        return state.contenders is not None and state.allowance <= 0

    def population(self, run: Run, state: ResampledState) -> Population:
        if state.contenders is None or state.means is None:
            return run.finish(self.method, state.job)
        return evaluated(state.contenders, *state.means.copy())

    def receive(self, run: Run, state: ResampledState, migrants: Population) -> ResampledState:
        run.migrate(self.method, state.job, migrants)
        return state

    def promising(self, problem: Problem, evaluations: float) -> bool:
        return False  # `solve` adds it where it is needed

    def default_stop(self, problem: Problem) -> Stop | None:
        return None if self.method.ends_itself(problem) else super().default_stop(problem)

    def _enter_race(self, run: Run, state: ResampledState) -> None:
        spent, rate = state.job.evaluations, state.job.evaluations / (state.job.seconds + 1e-9)
        wanted = max(math.ceil(spent * self.share / (1 - self.share)) + 1, 4 * FEWEST_MEASUREMENTS)
        state.allowance = int(max(min(wanted, run.remaining, rate * run.seconds_left + 1), 2))
        state.reserved = max(state.allowance // 3, min(FEWEST_MEASUREMENTS, state.allowance))
        count = min(max((state.allowance - state.reserved) // 5, 1), MOST_CONTENDERS)
        state.contenders = _promising(run, run.finish(self.method, state.job), count)


def _most_rows(run: Run) -> int:
    return max(_MOST_ENTRIES // run.encoding.size, MOST_CONTENDERS)


@contextmanager
def _forgetting(run: Run) -> Iterator[None]:
    """Around evaluations: each time that the archive has grown by its limit, the oldest go."""
    record, most, before = run.session.record, _most_rows(run), run.session.record.evaluations
    yield
    full = record.evaluations // most > before // most and not run.session.evaluator.care.logged
    if full and (archive := record.evaluated()) is not None:
        record.archive = [archive.rows(np.arange(len(archive.x))[-most:])]


def _copies(run: Run, x: Array, repeats: int) -> Iterator[Array]:
    """The candidates, so many times over, in batches of bounded memory."""
    at_once = _most_rows(run) // len(x)
    for done in range(0, repeats, at_once):
        with _forgetting(run):
            yield np.tile(x, (min(at_once, repeats - done), *[1] * (x.ndim - 1)))


def _promising(run: Run, last: Population, count: int) -> Array:
    """The luckiest draws, the last population's best, and the middles of good recent ones."""
    space, lists = run.encoding, [last.points().best(count).x]
    if (archive := run.session.record.evaluated()) is not None:
        seen = evaluated(archive.x, *objectives_of(run, archive))
        lists.append(seen.best(count).x)
        if (axes := space.axes()) is not None:
            middles = []
            for recent in (seen[-math.ceil(len(seen) * share) :] for share in _RECENT):
                good = space.to_unit(recent.best(math.ceil(len(recent) ** 0.7 / 2)).x)
                middles.append(np.where(axes.unordered, good[0], good.mean(axis=0)))
            lists.insert(int(run.problem.constrained), space.from_unit(np.array(middles)))
    in_turn = (x[place] for place in range(count) for x in lists if place < len(x))
    return np.array(list({space.key(row): row for row in in_turn}.values())[:count], space.dtype)


def _race_round(run: Run, state: ResampledState, x: Array) -> None:
    rounds_left = math.ceil(math.log2(len(x)))
    repeats = max((state.allowance - state.reserved) // (rounds_left * len(x)), 1)
    outcomes = [
        [found.objective, np.zeros(len(found)) if found.violation is None else found.violation]
        for found in map(run.assess, _copies(run, x, repeats))
    ]
    draws = np.ma.masked_invalid(np.concatenate(outcomes, axis=1).reshape(2, repeats, -1))
    means = draws.mean(axis=1).filled(np.inf)
    if state.means is not None:
        means = (state.counts * state.means + repeats * means) / (state.counts + repeats)
    kept = evaluated(x, *means).order()[: math.ceil(len(x) / 2)]
    state.contenders, state.means, state.counts = x[kept], means[:, kept], state.counts + repeats
    state.allowance = max(state.allowance - repeats * len(x), 2)


def _measure_winner(run: Run, x: Array, count: int) -> None:
    record, batches = run.session.record, []
    for copies in _copies(run, x, count):
        before = record.evaluations
        run.assess_constraints(copies)
        if (archive := record.evaluated()) is not None and record.evaluations > before:
            fresh = archive.rows(slice(before - record.evaluations, None))
            fresh = fresh.rows(~np.isnan(fresh.values))
            x = fresh.x[:1].copy() if len(fresh.x) else x
            batches.append(fresh._replace(x=np.empty(len(fresh.x))))
    if batches and len((fresh := joined(batches)).values):
        means = np.zeros(1) if fresh.constraints is None else fresh.constraints.mean(axis=0)
        record.estimate = Estimate(x, fresh.values, float(means.clip(0).sum()))
