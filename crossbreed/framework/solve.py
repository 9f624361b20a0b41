"""Runs a method on a problem."""

from typing import Any, Unpack

import numpy as np

from crossbreed.errors import InputError
from crossbreed.framework.job import Job, Limits
from crossbreed.framework.method import Method
from crossbreed.framework.observers import Snapshot
from crossbreed.framework.options import (
    RunOptions,
    as_method,
    budget_of,
    check_options,
    observers_of,
    seed_of,
    starting_points,
)
from crossbreed.framework.problem import Problem
from crossbreed.framework.result import Result
from crossbreed.framework.run import Run
from crossbreed.framework.session import Session
from crossbreed.framework.stop import Stop


def solve(
    problem: Problem,
    method: Method[Any] | str | None = None,
    initial: Any = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Search for the best candidate of a problem.

    Args:
        problem: What to optimise.
        method: A method or its registered name. By default, the problem's own choice.
        initial: One starting candidate or a list of them.
        **options: ``seed``, ``evaluations``, ``seconds`` and the other `Options`.

    Ctrl-C ends the run and returns the best candidate so far.
    """
    check_options(options)
    if not isinstance(problem, Problem):
        raise InputError(f"solve needs a Problem, not {problem!r:.80}; for a function see minimize")
    method = as_method(problem.default_method() if method is None else method)
    method.check(problem)
    start, seed = starting_points(problem.encoding, initial), seed_of(options)
    budget = budget_of(options)
    session = Session(np.random.default_rng(seed), observers=observers_of(options))
    run = Run(session, problem, Job(limits=_limits(problem, budget)))
    result = None
    try:
        try:
            job = run.begin(method, run.assess(start), budget)
            stopped_by = _drive(run, method, job)
        except KeyboardInterrupt:
            if session.record.best is None:
                raise
            stopped_by = "interrupt"
        result = _result(run, method, seed, stopped_by)
    finally:
        for observer in session.observers:
            observer.on_end(result)
    return result


def _limits(problem: Problem, budget: Stop | None) -> Limits:
    """The limits of the whole run, the evaluation of its starting points included."""
    given = Limits() if budget is None else budget.limits(problem.sign)
    optimum = None if problem.bound is None else problem.sign * problem.bound
    return Limits(given.evaluations, given.seconds, cost=optimum)


def _drive(run: Run, method: Method[Any], job: Job) -> str:
    """Advance the outermost job to its end, and say what ended it."""
    while not _observers_say_stop(run, method, job) and not job.stopped_by:
        run.advance(method, job)
    whole = run.job
    if job.stopped_by != "budget":
        return job.stopped_by or "observer"
    if whole.limits.cost is not None and whole.cost <= whole.limits.cost:
        return "optimal"
    return "evaluations" if whole.evaluations >= whole.limits.evaluations else "seconds"


def _observers_say_stop(run: Run, method: Method[Any], job: Job) -> bool:
    session, record = run.session, run.session.record
    if not session.observers:
        return False
    snapshot = Snapshot(
        job.steps,
        record.evaluations,
        session.seconds,
        None if record.best is None else record.best.at.value,
        run.inside(job).progress,
        lambda: run.finish(method, job).copy(),
    )
    answers = [observer.on_step(snapshot) for observer in session.observers]
    return any(answer is True or answer is np.True_ for answer in answers)


def _result(run: Run, method: Method[Any], seed: int, stopped_by: str) -> Result:
    record = run.session.record
    if not record.evaluations:
        raise InputError(f"{method!r} stopped before it evaluated any candidate")
    if record.best is None:
        raise InputError(f"the objective was NaN for all {record.evaluations} candidates tried")
    return Result(
        x=run.encoding.decode(record.best.x[0]),
        value=record.best.at.value,
        violation=record.best.at.violation,
        evaluations=record.evaluations,
        seconds=run.session.seconds,
        seed=seed,
        stopped_by=stopped_by,
        history=tuple(record.history),
        components=record.accounts,
        method=method,
        problem=run.problem,
    )
