"""Saves a run between two steps, and takes it up again."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from pickle import PicklingError
from typing import Any, cast

from crossbreed.arrays import Rng
from crossbreed.errors import InputError
from crossbreed.files import FilePath
from crossbreed.framework.engine.job import Job
from crossbreed.framework.engine.record import Record
from crossbreed.framework.engine.stop import Stop, either
from crossbreed.framework.model.access import value_sign
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.running.checkpoints import version1
from crossbreed.framework.running.checkpoints.archives import (
    next_save,
    opened_archive,
    write_archive,
)
from crossbreed.framework.running.checkpoints.serialization import Flattener, restore
from crossbreed.framework.running.checkpoints.subject import Subject
from crossbreed.framework.running.options import RunOptions, as_method
from crossbreed.framework.running.plan import Plan
from crossbreed.framework.running.released_digests import digest

VERSION = 3
INTERVAL = 2.0
"""Seconds between saves; more if saving would take over a twentieth of the time."""


@stored("saved-run")
@dataclass
class Saved:
    """All that it takes to go on."""

    seed: int
    rng: Rng
    record: Record
    whole: Job
    job: Job
    extended: bool = False
    """Whether its budget was raised. Then a method that has ended is begun again."""


class Checkpoint:
    """The file of one run. After `load`, `plan` is the one that the run began with."""

    def __init__(
        self,
        path: FilePath,
        problem: Problem,
        plan: Plan,
        start: Any,
        options: RunOptions,
        gaps: Sequence[Any] = (),
    ) -> None:
        self.path, self.problem, self.plan = Path(path).expanduser(), problem, plan
        self.options, self.fixed = options, {"start": digest(start, *gaps)}
        self.subject = Subject(problem, start, options)
        self.asked_to_stop = False
        self._due = 0.0

    def load(self) -> Saved | None:
        """The saved run, or None if there is no file yet. A file that does not fit is refused."""
        if not self.path.exists():
            return None
        seed, allow_pickle = self.options.get("seed"), bool(self.options.get("allow_pickle"))
        with opened_archive(self.path, VERSION) as (head, arrays):

            def read(tree: Any) -> Any:
                return restore(tree, arrays, allow_pickle, head["version"])

            self.subject.compare(head)
            _demand_same(head, self.fixed)
            saved: Saved = read(head["state"])
            now, held = self.plan, [saved.job.best, saved.job.state]
            if self._is_larger(saved, head):
                self.plan = replace(self._original_plan(head, read, True), budget=now.budget)
                _demand_same(head, {"method": self.plan.digests()["method"]})
                self.plan = now if saved.job.stopped_by and now.chosen else self.plan
                _extend(
                    saved,
                    self.plan,
                    value_sign(self.problem),
                    self.plan.digests()["method"] == head["method"],
                )
            else:
                self.plan = self._original_plan(head, read, False)
                _demand_same(head, self.plan.digests())
            if seed not in (None, saved.seed):
                raise InputError(f"it belongs to a run with the seed {saved.seed}")
        self.subject.confirm(self.path, head, saved.record, held, self.plan.method)
        return saved

    def save(self, saved: Saved, now: bool = False) -> None:
        """Write the file, if it is time to."""
        began = time.perf_counter()
        if began < self._due and not now:
            return
        flatten = Flattener()
        saved.record.evaluated()  # joins its batches
        head = {"version": VERSION, "state": flatten(saved), **self.subject.head(saved.record, now)}
        if self.plan.chosen:
            head["asked"] = digest(self.plan.asked)
            with suppress(TypeError, PicklingError):  # then it goes on only while it is the default
                head["plan"] = flatten((self.plan.method, self.plan.budget))
        write_archive(self.path, head | self.fixed | self.plan.digests(), flatten.arrays)
        self._due = next_save(began, time.perf_counter(), INTERVAL)

    @contextmanager
    def catching_signals(self) -> Iterator[None]:
        """Let Ctrl-C and SIGTERM wait for the end of the step. A second one does not wait."""

        def note(number: int, frame: object) -> None:
            if self.asked_to_stop:
                raise KeyboardInterrupt
            self.asked_to_stop = True

        in_main = threading.current_thread() is threading.main_thread()
        numbers = (signal.SIGINT, signal.SIGTERM) if in_main else ()
        before = {number: signal.signal(number, note) for number in numbers}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    def _original_plan(
        self, head: dict[str, Any], read: Callable[[Any], Any], larger: bool
    ) -> Plan:
        """A run that names no method goes on under the default that it began with."""
        plan = self.plan
        if not plan.chosen or plan.digests().items() <= head.items():
            return plan
        if head["version"] == 1:
            former = map(as_method, (self.problem.default_method(), *version1.DEFAULTS))
            plans = (replace(plan, method=method) for method in former)
            return next((p for p in plans if p.digests()["method"] == head["method"]), plan)
        if "plan" not in head:
            return plan
        if not larger:
            _demand_same({"budget": head["asked"]}, {"budget": digest(plan.asked)})
        method, budget = read(head["plan"])
        return replace(plan, method=as_method(method), budget=budget)

    def _is_larger(self, saved: Saved, head: dict[str, Any]) -> bool:
        """Whether the budget allows all that the saved one did, and more."""
        budget, then = self.plan.budget, saved.job.limits
        if budget is None or digest(self.plan.asked) in (head["budget"], head.get("asked")):
            return False
        rule = either(self.plan.method.stop, budget)
        now = (rule or budget).limits(value_sign(self.problem))
        pairs = [
            (getattr(now, name), getattr(then, name))
            for name in ("evaluations", "seconds", "steps")
        ]
        pairs.append(tuple(math.inf if each.cost is None else -each.cost for each in (now, then)))  # type: ignore[arg-type]
        return all(new >= old for new, old in pairs) and any(new > old for new, old in pairs)


def _extend(saved: Saved, plan: Plan, sign: float, same_method: bool) -> None:
    """Give a saved run a larger budget. A method that the old one had ended goes on."""
    job, budget = saved.job, cast("Stop", plan.budget)
    limits = budget.limits(sign)
    saved.whole.limits.evaluations, saved.whole.limits.seconds = limits.evaluations, limits.seconds
    saved.extended, saved.record.estimate = True, None
    if not same_method:
        job.state = None
    elif not plan.method.finished(job.state):
        job.stop = either(plan.method.stop, budget) if budget.ends() else job.stop
        job.limits, job.stopped_by = job.stop.limits(sign), None


def _demand_same(head: dict[str, Any], digests: dict[str, str]) -> None:
    for name, ours in digests.items():
        if head[name] != ours:
            raise InputError(f"it belongs to a run with another {name}")
