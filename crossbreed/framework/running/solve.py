"""Runs a method on a problem."""

from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from typing import Any, Unpack, cast

import numpy as np

from crossbreed import clock
from crossbreed.compiling.events import watching_compiler
from crossbreed.errors import InputError
from crossbreed.framework.bridges.foreign import as_problem
from crossbreed.framework.engine.evaluator import Care, Evaluator
from crossbreed.framework.engine.job import Job, Limits
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.observer import Snapshot
from crossbreed.framework.engine.record import Incumbent, Record
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.session import Session
from crossbreed.framework.engine.stop import Stop, either
from crossbreed.framework.methods.population.sampling import Keep
from crossbreed.framework.model.access import forget_functions, narrowed_to, value_sign
from crossbreed.framework.model.archive import Archive
from crossbreed.framework.model.binder import Calls
from crossbreed.framework.model.constraints import Units
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem, count_of, functions_of
from crossbreed.framework.running.care import care_for
from crossbreed.framework.running.checkpoints.checkpoint import Checkpoint, Saved
from crossbreed.framework.running.cooperation import on_all_workers
from crossbreed.framework.running.log import LogFile
from crossbreed.framework.running.options import (
    RunOptions,
    budget_of,
    check_options,
    known_values,
    observers_of,
    seed_of,
)
from crossbreed.framework.running.plan import Plan, make_plan
from crossbreed.framework.running.result import Result, result_of
from crossbreed.framework.running.start import assess_start, plan_in, read_start
from crossbreed.framework.running.verifying import explain_index_error, verify
from crossbreed.framework.running.workers import open_executor
from crossbreed.seeding import seeded_numba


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
        initial: One starting candidate or a list of them. What one lacks is filled in.
        **options: ``seed``, ``evaluations``, ``seconds`` and the other `Options`.

    Ctrl-C ends the run and returns the best candidate so far. An exception in the objective
    arrives with that as its attribute ``result``.
    """
    check_options(options)
    problem = as_problem(problem)
    calls = Calls(options.get("on_error") == "skip", options.get("timeout") is not None)
    with watching_compiler():
        try:
            forget_functions(problem, calls)
            return _solve(problem, method, initial, options)
        finally:
            if any(calls):
                forget_functions(problem)


def _solve(
    problem: Problem, method: Method[Any] | str | None, initial: Any, options: RunOptions
) -> Result:
    compiled_before = clock.compile_seconds()
    stated, fixed = problem, options.get("fixed")
    initial = plan_in(problem, mend=fixed is None) if initial is None else initial
    start = read_start(problem.encoding, initial, fixed)
    if start.space is not problem.encoding:
        problem = narrowed_to(problem, start.space)
    if start.space.conditions() and start.space.cardinality() == 1 and len(start.x):
        method = Keep()
    functions_of(problem)  # what cannot be compiled is refused now
    known = known_values(options.get("values"), len(start.x), count_of(problem))
    hurried = bool(options.get("asynchronous"))
    plan = make_plan(problem, method, budget_of(options), hurried, warm=len(start.x) > 0)
    plan.method.check(problem)
    checkpoint = saved = result = None
    if (path := options.get("checkpoint")) is not None:
        given = start.x if known is None else (start.x, known)
        checkpoint = Checkpoint(path, problem, plan, given, options, start.gaps())
        saved = checkpoint.load()
        plan = checkpoint.plan
    method = plan.method
    if saved is None:
        seed, whole = seed_of(options), Job(limits=_limits(problem, plan.budget))
        record = Record(units=Units(), front=Archive.of(problem, options.get("front_size")))
        session = Session(np.random.default_rng(seed), record)
    else:
        seed, session, whole = saved.seed, Session(saved.rng, saved.record), saved.whole
        session.began -= whole.seconds
    session.observers = observers_of(options)

    def ending(stopped_by: str) -> Result:
        found = result_of(run, method, seed, stopped_by, clock.compile_seconds() - compiled_before)
        return replace(found, problem=stated, _space=problem.encoding)

    with ExitStack() as stack:
        for observer in session.observers:
            stack.callback(lambda ending=observer.on_end: ending(result))  # type: ignore[misc]
        _equip(session, problem, care_for(problem, method, options), options, stack)
        stack.enter_context(seeded_numba(seed, session.record.evaluations))
        if checkpoint is not None:
            stack.enter_context(checkpoint.catching_signals())
        run = Run(session, problem, whole)
        try:
            if saved is None:
                population, plan = assess_start(run, start, known), on_all_workers(plan, run)
                if checkpoint is not None:
                    checkpoint.plan = plan
                job = run.begin(method := plan.method, population, plan.budget)
                saved = Saved(seed, session.rng, session.record, whole, job)
            stopped_by = _drive(run, plan, saved, checkpoint)
        except KeyboardInterrupt:
            if session.record.best is None:
                raise
            stopped_by = "interrupt"
        except Exception as error:
            explained = explain_index_error(error, problem)
            if session.record.best is not None:
                _attach(explained or error, ending("error"))
            if explained:
                raise explained from None
            raise
        result = replace(ending(stopped_by), _last=_last_population(run, method, saved))
        try:
            best = cast("Incumbent", session.record.best).x[0]
            verify(replace(result, problem=problem), best, known is not None)
        except InputError as error:
            _attach(error, result)
            raise
    return result


def _last_population(run: Run, method: Method[Any], saved: Saved | None) -> Population | None:
    """A user's method need not say what its population is, and Ctrl-C may leave it half made."""
    run.job.limits = Limits(evaluations=0)
    with suppress(Exception):
        return None if saved is None else run.finish(method, saved.job).points()
    return None


def _equip(
    session: Session, problem: Problem, care: Care, options: RunOptions, stack: ExitStack
) -> None:
    """Open the session's log and its workers, until the stack is closed."""
    log, path = None, options.get("log")
    if path is not None and not isinstance(path, bool):
        log = stack.enter_context(closing(LogFile(path, problem)))
    executor = open_executor(options.get("workers"), options.get("scheduler"))
    session.executor = stack.enter_context(executor)
    session.evaluator = stack.enter_context(closing(Evaluator(session.record, executor, care, log)))


def _attach(error: Exception, result: Result) -> None:
    if isinstance(getattr(error, "result", result), Result):
        with suppress(AttributeError):
            vars(error)["result"] = result
            error.add_note("Crossbreed: the best candidate so far is in this error's `result`")


def _limits(problem: Problem, budget: Stop | None) -> Limits:
    """The limits of the whole run, the evaluation of its starting points included."""
    given = Limits() if budget is None else budget.limits(value_sign(problem))
    optimum = None if problem.bound is None or problem.noisy else problem.sign * problem.bound
    return Limits(given.evaluations, given.seconds, cost=optimum)


def _drive(run: Run, plan: Plan, saved: Saved, checkpoint: Checkpoint | None) -> str:
    """Advance the outermost job to its end, and say what ended it."""
    whole, method = run.job, plan.method
    while True:
        if saved.extended and saved.job.stopped_by and not run.exhausted:
            _begin_again(run, plan, saved)
        job = saved.job
        paused = "observer" if _observers_say_stop(run, method, job) else None
        paused = "optimal" if _meets_its_bound(run) else paused
        if checkpoint is not None:
            paused = "interrupt" if checkpoint.asked_to_stop else paused
            whole.seconds = run.session.seconds
            checkpoint.save(saved, now=bool(paused or job.stopped_by))
        if job.stopped_by or paused:
            break
        run.advance(method, job)
    if job.stopped_by != "budget":
        return job.stopped_by or str(paused)
    if whole.limits.cost is not None and whole.cost <= whole.limits.cost:
        return "optimal"
    return "evaluations" if whole.evaluations >= whole.limits.evaluations else "seconds"


def _meets_its_bound(run: Run) -> bool:
    """Whether the best candidate is as good as a method has proved any can be."""
    best, bound, sign = run.session.record.best, run.session.record.bound, run.problem.sign
    if best is None or bound is None or run.problem.noisy:
        return False
    return best.at.violation <= 0 and sign * best.at.value <= sign * bound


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


def _begin_again(run: Run, plan: Plan, saved: Saved) -> None:
    """A hybrid that has used up its old budget starts anew from its outcome, for the rest."""
    job, saved.extended = saved.job, False
    if job.state is None or (
        job.stopped_by != "target" and not plan.method.ends_itself(run.problem)
    ):
        ended = job.state is None
        population = (run.job.best or run.front()) if ended else run.finish(plan.method, job)
        rest = run.share(1) if plan.budget is None or not plan.budget.counts_steps() else None
        saved.job = run.begin(plan.method, population, either(plan.budget, rest))
