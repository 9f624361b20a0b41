"""Methods that run apart from their run, perhaps in another process, and report back.

Each island has its own generator and books, so where it runs makes no difference to the outcome.
An *epoch* is the stretch of search between two migrations.
"""

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from crossbreed import clock
from crossbreed.arrays import Rng
from crossbreed.framework.engine.evaluator import Care, Evaluator
from crossbreed.framework.engine.front import Evaluated, offer_to_archive
from crossbreed.framework.engine.job import Job, Limits
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.record import Incumbent, Record
from crossbreed.framework.engine.run import Run, moved_inside
from crossbreed.framework.engine.session import Session
from crossbreed.framework.engine.stop import Stop
from crossbreed.framework.model.comparison import ScoreRanking
from crossbreed.framework.model.measure import Measured
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.stored import stored
from crossbreed.seeding import draw_from_numba, seeded_numba


@stored("island")
@dataclass
class Island:
    """One method of a team, which searches on its own for an epoch at a time."""

    member: int
    """Which of the team's methods it is."""
    name: str
    rng: Rng
    population: Population
    budget: Stop | None
    region: int | None = None
    """Which region it keeps to, if the space is split among the islands."""
    job: Job | None = None
    migrants: list[Population] = field(default_factory=list)
    """Those that have arrived since the last epoch."""
    epoch: Limits = field(default_factory=Limits)

    @property
    def done(self) -> bool:
        return self.job is not None and bool(self.job.stopped_by)

    def pause_after(self, evaluations: int | None, share: float, slack: float) -> None:
        """Let the next epoch last so many evaluations or, if None, this share of the budget.

        Within the run's `slack`, the clock ends it only to keep half the time for later ones.
        """
        whole = Limits() if self.budget is None else self.budget.limits(1)
        if evaluations is None and self.budget is not None:
            seconds = max(share * whole.seconds, min(slack, whole.seconds / 2))
            self.epoch = Limits(share * whole.evaluations, seconds)
        else:
            self.epoch = Limits(evaluations or 1000)

    def receive(self, migrants: Population) -> None:
        """Keep candidates for the start of the next epoch."""
        if len(migrants) and not self.done:
            self.migrants.append(migrants)


@dataclass
class _EpochTask:
    """All that a worker needs to run one epoch."""

    island: Island
    method: Method[Any]
    regions: int
    path: str
    limits: Limits
    ranking: ScoreRanking | None
    record: Record
    """Blank books, but for the run's units and its archives."""
    care: Care
    log: Callable[[Measured], None] | None
    """Only an island that runs here can write to the run's log."""
    slack: float
    seed: int
    """For the random numbers of compiled functions."""


@dataclass
class _IslandSession(Session):
    """A session that keeps each new best candidate, to be booked in the run afterwards."""

    incumbents: list[Incumbent] = field(default_factory=list)
    evaluated: list[Evaluated] = field(default_factory=list)
    error: BaseException | None = None

    def enter(self, incumbent: Incumbent) -> None:
        super().enter(incumbent)
        self.incumbents.append(incumbent)


def run_epoch(run: Run, methods: Sequence[Method[Any]], islands: list[Island]) -> list[Island]:
    """One epoch of each island that is not done, booked in `run` in the order of the list."""
    active = [index for index, island in enumerate(islands) if not island.done]
    budgets = [_evaluations_left(islands[index]) for index in active]
    if not sum(budgets) <= run.remaining:  # other methods have drawn on the same budget
        left, count = int(run.remaining), len(active)
        budgets = [(left + count - 1 - turn) // count for turn in range(count)]
    good_enough, record, evaluator = run.good_enough, run.session.record, run.session.evaluator
    here, archive = run.session.executor.workers == 1, record.evaluated()
    care = replace(evaluator.care, asynchronous=False)
    care = care if evaluator.caches else replace(care, cache=False)

    def task(index: int, evaluations: float) -> _EpochTask:
        island, limits = islands[index], Limits(evaluations, run.seconds_left, cost=good_enough)
        method = methods[island.member]
        blank = Record(units=copy.deepcopy(record.units), archive=[archive] if archive else [])
        blank.front, blank.duals = copy.copy(record.front), record.duals
        place = len(islands), run.path, limits, run.ranking
        log = evaluator.log if here else None
        return _EpochTask(island, method, *place, blank, care, log, run.slack, draw_from_numba())

    islands = list(islands)
    outcomes = run.session.executor.map(
        _seeded_search, run.problem, list(map(task, active, budgets))
    )
    for index, (island, session) in zip(active, outcomes, strict=True):
        islands[index] = island
        _book(run, session, island, logged=here)
    return islands


def _evaluations_left(island: Island) -> float:
    whole = math.inf if island.budget is None else island.budget.limits(1).evaluations
    return whole - (island.job.evaluations if island.job else 0)


def _seeded_search(problem: Problem, task: _EpochTask) -> tuple[Island, _IslandSession]:
    with seeded_numba(task.seed):
        return _search(problem, task)


def _search(problem: Problem, task: _EpochTask) -> tuple[Island, _IslandSession]:
    island, method = task.island, task.method
    if island.region is not None:
        problem = problem.within(problem.encoding.split(task.regions)[island.region])
    session, known = _IslandSession(island.rng, task.record), task.record.archive
    inherited = len(known[0].x) if known else 0
    session.evaluator = Evaluator(session.record, session.executor, task.care, task.log)
    run = Run(session, problem, Job(task.path, task.limits), ranking=task.ranking)
    run.paces, run._collectors = False, (session.evaluated,)
    run._slack_ends = clock.now() + task.slack
    try:
        job = island.job or run.begin(method, island.population, island.budget, island.name)
        # Time has also passed between epochs, and its schedules must end when the run does.
        job.limits.seconds = min(job.limits.seconds, job.seconds + task.limits.seconds)
        if island.migrants:
            arrivals = moved_inside(run.inside(job), Population.pool(island.migrants))
            run.migrate(method, job, arrivals)
        while not job.stopped_by:
            run.advance(method, job)
            epoch = island.epoch
            if run.job.evaluations >= epoch.evaluations or session.seconds >= epoch.seconds:
                break
        island.job, island.migrants, island.population = job, [], run.finish(method, job)
    except (KeyboardInterrupt, Exception) as error:  # what it found until then still counts
        session.error = error
    session.evaluator.close()
    if archive := session.record.evaluated():
        session.record.archive = [archive.rows(slice(inherited, None))]
    return island, session


def _book(run: Run, session: _IslandSession, island: Island, logged: bool) -> None:
    record = run.session.record
    before, evaluator = record.evaluations, run.session.evaluator
    record.units.adopt(session.record.units)
    record.repeats += session.record.repeats
    record.failures += session.record.failures
    for found in session.record.archive:
        record.archive.append(found)
        evaluator.remember(run.problem, found)
        if evaluator.log is not None and not logged:
            evaluator.log(found)
    for component, account in session.record.accounts.items():
        run.spend(account.evaluations, component)
        own = record.account(component)
        own.tried, own.barred = own.tried + account.tried, own.barred + account.barred
        for name, each in [(None, account), *account.operators.items()]:
            into = own if name is None else own.operator(name)
            into.evaluations += each.evaluations * (name is not None)
            into.paths += [path for path in each.paths if path not in into.paths]
    for seen in session.evaluated:
        offer_to_archive(run, seen._replace(evaluations=before + seen.evaluations))
    incumbents, now = [], run.session.seconds
    for incumbent in session.incumbents if run.goals is None else ():
        at = replace(incumbent.at, evaluations=before + incumbent.at.evaluations, seconds=now)
        incumbents.append(replace(incumbent, at=at))
        run.offer(incumbent.x, 0, incumbent.cost, None)
    run.session.enter_in_turn(incumbents)
    if island.job is not None and island.job.best is not None:
        run.offer(island.job.best.x, 0, island.job.cost, run.ranking)
    record.duals = session.record.duals if record.duals is None else record.duals
    if session.record.bound is not None and island.region is None:
        run.prove(session.record.bound)
    if session.error is not None:
        raise session.error
