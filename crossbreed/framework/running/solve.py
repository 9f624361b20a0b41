"""Runs a method on a problem."""

from contextlib import ExitStack
from typing import Any, Unpack

import numpy as np

from crossbreed import clock
from crossbreed.compiling.events import watching_compiler
from crossbreed.errors import InputError
from crossbreed.framework.bridges.foreign import as_problem
from crossbreed.framework.engine.job import Job, Limits
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.observer import Snapshot
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.session import Session
from crossbreed.framework.engine.stop import Stop
from crossbreed.framework.model.problem import Problem, forget_functions, functions_of
from crossbreed.framework.running.checkpoints.checkpoint import Checkpoint, Saved
from crossbreed.framework.running.options import (
    RunOptions,
    budget_of,
    check_options,
    observers_of,
    seed_of,
    starting_points,
)
from crossbreed.framework.running.plan import make_plan
from crossbreed.framework.running.result import Result
from crossbreed.framework.running.workers import open_executor


def solve(
    problem: Problem,
    method: Method[Any] | str | None = None,
    initial: Any = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Search for the best candidate of a problem.

    Args:
        problem: What to optimise. A problem of pymoo or of ioh will do.
        method: A method or its registered name. By default, the problem's own choice.
        initial: One starting candidate or a list of them.
        **options: ``seed``, ``evaluations``, ``seconds`` and the other `Options`.

    Ctrl-C ends the run and returns the best candidate so far.
    """
    check_options(options)
    with watching_compiler():
        return _solve(as_problem(problem), method, initial, options)


def _solve(
    problem: Problem, method: Method[Any] | str | None, initial: Any, options: RunOptions
) -> Result:
    compiled_before = clock.compile_seconds()
    forget_functions(problem)
    functions_of(problem)  # what cannot be compiled is refused now
    start = starting_points(problem.encoding, initial)
    plan = make_plan(problem, method, budget_of(options))
    plan.method.check(problem)
    checkpoint = saved = result = None
    if (path := options.get("checkpoint")) is not None:
        checkpoint = Checkpoint(path, problem, plan, start)
        saved = checkpoint.load(options.get("seed"), bool(options.get("allow_pickle")))
        plan = checkpoint.plan
    method, budget = plan.method, plan.budget
    if saved is None:
        seed = seed_of(options)
        session, whole = Session(np.random.default_rng(seed)), Job(limits=_limits(problem, budget))
    else:
        seed, session, whole = saved.seed, Session(saved.rng, saved.record), saved.whole
        session.began -= whole.seconds
    session.observers = observers_of(options)

    with ExitStack() as stack:
        for observer in session.observers:
            stack.callback(lambda ending=observer.on_end: ending(result))  # type: ignore[misc]
        executor = open_executor(options.get("workers"), options.get("scheduler"))
        session.executor = stack.enter_context(executor)
        if checkpoint is not None:
            stack.enter_context(checkpoint.catching_signals())
        run = Run(session, problem, whole)
        try:
            job = saved.job if saved else run.begin(method, run.assess(start), budget)
            stopped_by = _drive(run, method, job, checkpoint, seed)
        except KeyboardInterrupt:
            if session.record.best is None:
                raise
            stopped_by = "interrupt"
        result = _result(run, method, seed, stopped_by, clock.compile_seconds() - compiled_before)
    return result


def _limits(problem: Problem, budget: Stop | None) -> Limits:
    """The limits of the whole run, the evaluation of its starting points included."""
    given = Limits() if budget is None else budget.limits(problem.sign)
    optimum = None if problem.bound is None else problem.sign * problem.bound
    return Limits(given.evaluations, given.seconds, cost=optimum)


def _drive(
    run: Run, method: Method[Any], job: Job, checkpoint: Checkpoint | None, seed: int
) -> str:
    """Advance the outermost job to its end, and say what ended it."""
    whole, session = run.job, run.session
    while True:
        paused = "observer" if _observers_say_stop(run, method, job) else None
        if checkpoint is not None:
            paused = "interrupt" if checkpoint.asked_to_stop else paused
            whole.seconds = session.seconds
            saved = Saved(seed, session.rng, session.record, whole, job)
            checkpoint.save(saved, now=bool(paused or job.stopped_by))
        if job.stopped_by or paused:
            break
        run.advance(method, job)
    if job.stopped_by != "budget":
        return job.stopped_by or str(paused)
    if whole.limits.cost is not None and whole.cost <= whole.limits.cost:
        return "optimal"
    return "evaluations" if whole.evaluations >= whole.limits.evaluations else "seconds"


def _observers_say_stop(run: Run, method: Method[Any], job: Job) -> bool:
    session, record = run.session, run.session.record
    if not session.observers:
        return False
    shares = run.inside(job).progress, method.progress(job.state)
    snapshot = Snapshot(
        job.steps,
        record.evaluations,
        session.seconds,
        None if record.best is None else record.best.at.value,
        max((share for share in shares if share is not None), default=None),
        lambda: run.finish(method, job).copy(),
    )
    answers = [observer.on_step(snapshot) for observer in session.observers]
    return any(isinstance(answer, bool | np.bool_) and answer for answer in answers)


def _result(run: Run, method: Method[Any], seed: int, stopped_by: str, compiling: float) -> Result:
    record = run.session.record
    if not record.evaluations:
        raise InputError(f"{method!r} stopped before it evaluated any candidate")
    if record.best is None:
        raise InputError(f"the objective was NaN for all {record.evaluations} candidates tried")
    return Result(
        x=run.encoding.decode(record.best.x[0]),
        value=record.best.at.value,
        violation=record.best.at.violation,
        bound=run.problem.bound if record.bound is None else record.bound,
        evaluations=record.evaluations,
        seconds=run.session.seconds,
        seed=seed,
        stopped_by=stopped_by,
        history=tuple(record.history),
        components=record.accounts,
        method=method,
        problem=run.problem,
        compile_seconds=compiling,
    )
