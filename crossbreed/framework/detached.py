"""Methods that run apart from their run, perhaps in another process, and report back.

Each has its own generator and books, so where it runs makes no difference to the outcome.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from crossbreed.arrays import Rng
from crossbreed.framework.job import Job, Limits
from crossbreed.framework.method import Method
from crossbreed.framework.population import Population
from crossbreed.framework.problem import Problem
from crossbreed.framework.record import Find, Record
from crossbreed.framework.run import Run
from crossbreed.framework.session import Session
from crossbreed.framework.stop import Stop


@dataclass
class Errand:
    """A method that works in stints."""

    member: int
    """Which of the team's methods it is."""
    name: str
    rng: Rng
    population: Population
    budget: Stop | None
    region: int | None = None
    """Which region it keeps to, if the space is split among the errands."""
    job: Job | None = None
    mail: list[Population] = field(default_factory=list)
    stint: Limits = field(default_factory=Limits)

    @property
    def done(self) -> bool:
        return self.job is not None and bool(self.job.stopped_by)

    def pause_after(self, evaluations: int | None, share: float) -> None:
        """Let the next stint last so many evaluations or, if None, this share of the budget."""
        whole = Limits() if self.budget is None else self.budget.limits(1)
        if evaluations is None and self.budget is not None:
            self.stint = Limits(share * whole.evaluations, share * whole.seconds)
        else:
            self.stint = Limits(evaluations or 1000)

    def post(self, migrants: Population) -> None:
        """Leave candidates for the start of the next stint."""
        if len(migrants) and not self.done:
            self.mail.append(migrants)


@dataclass
class _Order:
    errand: Errand
    method: Method[Any]
    regions: int
    path: str
    limits: Limits
    penalty: float | None


@dataclass
class _Diary(Session):
    finds: list[Find] = field(default_factory=list)
    interrupted: bool = False

    def enter(self, find: Find) -> None:
        super().enter(find)
        self.finds.append(find)


def run_errands(run: Run, methods: Sequence[Method[Any]], errands: list[Errand]) -> list[Errand]:
    """One stint of each errand that is not done, booked in `run` in the order of the list."""
    active = [index for index, errand in enumerate(errands) if not errand.done]
    owed = [_owed(errands[index]) for index in active]
    if not sum(owed) <= run.remaining:  # other methods have drawn on the same budget
        left, count = int(run.remaining), len(active)
        owed = [(left + count - 1 - turn) // count for turn in range(count)]
    good_enough = run.good_enough

    def order(index: int, evaluations: float) -> _Order:
        errand, limits = errands[index], Limits(evaluations, run.seconds_left, cost=good_enough)
        return _Order(errand, methods[errand.member], len(errands), run.path, limits, run.penalty)

    errands = list(errands)
    outcomes = run.session.executor.map(_stint, run.problem, map(order, active, owed))
    for index, (errand, diary) in zip(active, outcomes, strict=True):
        errands[index] = errand
        _book(run, diary, errand)
    return errands


def _owed(errand: Errand) -> float:
    whole = math.inf if errand.budget is None else errand.budget.limits(1).evaluations
    return whole - (errand.job.evaluations if errand.job else 0)


def _stint(problem: Problem, order: _Order) -> tuple[Errand, _Diary]:
    errand, method = order.errand, order.method
    if errand.region is not None:
        problem = problem.within(problem.encoding.split(order.regions)[errand.region])
    diary = _Diary(errand.rng)
    run = Run(diary, problem, Job(order.path, order.limits), penalty=order.penalty)
    run.paces = False
    try:
        job = errand.job or run.begin(method, errand.population, errand.budget, errand.name)
        if errand.mail:
            run.migrate(method, job, _settle(run.inside(job), Population.pool(errand.mail)))
        while not job.stopped_by:
            run.advance(method, job)
            stint = errand.stint
            if run.job.evaluations >= stint.evaluations or diary.seconds >= stint.seconds:
                break
        errand.job, errand.mail, errand.population = job, [], run.finish(method, job)
    except KeyboardInterrupt:
        diary.interrupted = True
    return errand, diary


def _settle(run: Run, migrants: Population) -> Population:
    """Migrants from another region move to the nearest place in this one."""
    inside = run.encoding.valid(migrants.x)
    if inside.all():
        return migrants
    return migrants[inside] + run.assess(run.encoding.repair(migrants.x[~inside]))


def _book(run: Run, diary: _Diary, errand: Errand) -> None:
    record: Record = run.session.record
    before = record.evaluations
    for component, account in diary.record.accounts.items():
        run.spend(account.evaluations, component)
    for find in diary.finds:
        if record.beaten_by(find.cost):
            spent, seconds = before + find.at.evaluations, run.session.seconds
            at = replace(find.at, evaluations=spent, seconds=seconds)
            run.session.enter(replace(find, at=at))
        run.offer(find.x, 0, find.cost, None)
    if errand.job is not None and errand.job.best is not None:
        run.offer(errand.job.best.x, 0, errand.job.cost, run.penalty)
    if diary.record.bound is not None and errand.region is None:
        run.prove(diary.record.bound)
    if diary.interrupted:
        raise KeyboardInterrupt
