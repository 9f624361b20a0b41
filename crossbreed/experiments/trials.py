"""The runs of a race: done here or on workers, and kept in a file so that none is done twice."""

import json
import logging
import math
import uuid
import warnings
from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Any, NamedTuple

from crossbreed.errors import InputError
from crossbreed.experiments.study import Study
from crossbreed.files import FilePath, check_writable, write_atomically
from crossbreed.framework.engine.executor import Executor, Workers
from crossbreed.framework.engine.method import Method
from crossbreed.framework.model.access import goals_of, value_sign
from crossbreed.framework.model.comparison import cost_of
from crossbreed.framework.running.fingerprint import Given, fingerprint
from crossbreed.framework.running.released_digests import code_digest, data_digest, digest
from crossbreed.framework.running.solve import solve

FORMAT, VERSION = "crossbreed race", 1
_COMPILING = 300.0
"""The seconds that a worker may take beyond a run's own limit before it is killed."""


class Task(NamedTuple):
    method: Method[Any] | None
    problem: str
    seed: int


class Outcome(NamedTuple):
    cost: float = math.nan
    """Lower is better. It is NaN if the run crashed or crawled."""
    seconds: float = 0.0
    evaluations: int = 0
    trouble: str = ""


class Trials:
    """Runs methods on a study's problems, under its budget.

    Attributes:
        patience: A run on a budget of evaluations that takes more seconds has crawled.
        count: How many different runs were asked for.
    """

    def __init__(self, study: Study, executor: Executor, file: FilePath | None = None) -> None:
        for name, problem in study.problems.items():
            if (goals := goals_of(problem)) is not None and goals.reference is None:
                raise InputError(
                    f"{name} needs a reference point, for runs to be compared by hypervolume"
                )
        self.study, self.executor, self.patience = study, executor, math.inf
        self._asked, self._known = set[str](), dict[str, Outcome]()
        self._names: dict[int, tuple[str, Any]] = {}
        self._sitting, self._prints = uuid.uuid4().hex, list[str | None]()
        self._path = None if file is None else Path(file).expanduser()
        if self._path is not None:
            self._open(self._path)

    @property
    def count(self) -> int:
        return len(self._asked)

    def run(self, tasks: Sequence[Task]) -> list[Outcome]:
        keys = [digest(self._name(task.method), *task[1:]) for task in tasks]
        self._asked.update(keys)
        todo = {key: task for key, task in zip(keys, tasks, strict=True) if key not in self._known}
        if isinstance(self.executor, Workers):
            self._share_out(self.executor, todo)
        else:
            for key, task in todo.items():
                self._keep(key, _attempt(self.study, (task, self.patience)))
        if todo and self._path is not None and (now := self._fingerprint()) not in self._prints:
            self._note(now)  # the runs have altered a problem, as they do a counter of calls
        return [self._known[key] for key in keys]

    def _name(self, method: Method[Any] | None) -> str:
        """A method with code of the user's own is known by that code too, as it was at first."""
        if id(method) not in self._names:
            given, text = Given(method), repr(method)
            if given.unknown:
                text += self._sitting + str(list(map(id, given.unknown)))
            if given.unknown or given.classes or given.functions:
                text += given.digest
            self._names[id(method)] = text, method
        return self._names[id(method)][0]

    def _fingerprint(self) -> str | None:
        return fingerprint(self.study.problems, self.study.evaluations, self.study.seconds)

    def _note(self, given: str | None) -> None:
        self._prints.append(given)
        self._append({"problems": given})

    def _append(self, entry: Any) -> None:
        if self._path is not None:
            with self._path.open("a") as file:
                file.write("\n" + json.dumps(entry))

    def _share_out(self, workers: Workers, todo: dict[str, Task]) -> None:
        limit = None if self.patience == math.inf else self.patience + _COMPILING
        limit = None if type(workers).depth > 1 else limit  # a cluster would start a process a run
        running: dict[Future[Outcome], str] = {
            workers.submit(_attempt, self.study, (task, self.patience), limit): key
            for key, task in todo.items()
        }
        try:
            while running:
                for future in workers.wait(running):
                    if isinstance(error := future.exception(), InputError):
                        raise error
                    self._keep(running.pop(future), _failed(error) if error else future.result())
        finally:
            workers.abandon(running)

    def _keep(self, key: str, outcome: Outcome) -> None:
        self._known[key] = outcome
        self._append([key, *outcome])

    def _open(self, path: Path) -> None:
        """Lines that name the problems' fingerprint decide; an old file has only its head."""
        study, given = self.study, self._fingerprint()
        problems = [(name, data_digest(p), code_digest(p)) for name, p in study.problems.items()]
        subject = digest([digest(each) for each in problems], study.evaluations, study.seconds)
        head = json.dumps({"format": FORMAT, "version": VERSION, "subject": subject}).encode()
        check_writable(path)
        if given is None:
            logging.getLogger(__name__).warning(
                "a problem holds an object in which an edit could go unseen, so %s is not used",
                path,
            )
            self._path = None
            return
        if not path.exists():
            with write_atomically(path) as file:
                file.write(head)
        first, *lines = path.read_bytes().splitlines() or [b""]
        for line in lines:
            try:
                if isinstance(entry := json.loads(line), dict):
                    self._prints.append(entry["problems"])
                else:
                    self._known[entry[0]] = Outcome(float(entry[1]), *entry[2:])
            except (ValueError, TypeError, LookupError):  # its writer was killed; the run is redone
                continue
        fits = given in self._prints and first.startswith(head.partition(b'"subject"')[0])
        if not (fits if self._prints else first == head):
            raise InputError(
                f"{path} holds no runs on these problems and this budget; name another file"
            )
        if not self._prints:
            self._note(given)


def _failed(error: BaseException) -> Outcome:
    return Outcome(trouble=f"{type(error).__name__}: {error}"[:200])


def _attempt(study: Study, order: tuple[Task, float]) -> Outcome:
    (method, name, seed), patience = order
    problem, seconds = study.problems[name], study.seconds
    watched = seconds is None and study.evaluations is not None and patience < math.inf
    budget: Any = {"evaluations": study.evaluations, "seconds": patience if watched else seconds}
    try:
        with warnings.catch_warnings(action="ignore"):
            found = solve(problem, method, seed=seed, cache=False, **budget)
    except Exception as error:
        return _failed(error)
    if found.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if found.seconds > patience or (watched and found.stopped_by == "seconds"):
        return Outcome(trouble="it crawled")
    cost = cost_of(value_sign(problem) * found.value, found.violation)
    return Outcome(float(cost), found.seconds, found.evaluations)
