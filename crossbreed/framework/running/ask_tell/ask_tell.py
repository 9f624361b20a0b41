"""Any method, turned inside out."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, Self, Unpack

import numpy as np

from crossbreed.arrays import Array
from crossbreed.errors import InputError, SettingError
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.record import Improvement
from crossbreed.framework.model.access import goals_of
from crossbreed.framework.model.archive import Archive
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.goals import Goals
from crossbreed.framework.model.measure import Measured
from crossbreed.framework.model.population import evaluated
from crossbreed.framework.model.problem import Problem, count_of
from crossbreed.framework.running.ask_tell.journal import Journal, Told
from crossbreed.framework.running.ask_tell.replay import Replay
from crossbreed.framework.running.front import Front
from crossbreed.framework.running.log import LogFile
from crossbreed.framework.running.options import (
    RunOptions,
    as_method,
    as_values,
    budget_of,
    check_options,
    known_values,
    seed_of,
)
from crossbreed.framework.running.plan import make_plan
from crossbreed.framework.running.released_digests import data_digest, digest
from crossbreed.framework.running.result import Result
from crossbreed.framework.running.start import candidates_in, read_start


class AskTell:
    """Any method, turned inside out: `ask` for candidates, and `tell` what they are worth.

    The arguments are those of `Problem` and `solve`, and so is the result. Given a ``checkpoint``,
    each value is on disk when `tell` returns, and any later process can go on from there.
    """

    def __init__(
        self,
        encoding: Encoding,
        method: Method[Any] | str | None = None,
        initial: Any = None,
        *,
        objectives: int | Sequence[str] = 1,
        maximize: bool | Sequence[bool] = False,
        reference: Sequence[float] | None = None,
        noisy: bool = False,
        **options: Unpack[RunOptions],
    ) -> None:
        check_options(options)
        if options.get("workers") or options.get("scheduler") or options.get("timeout"):
            raise SettingError("with ask and tell, you evaluate; workers have nothing to do")
        goals: Any = {"objectives": objectives, "maximize": maximize, "reference": reference}
        self._stated = Problem(encoding, len, vectorized=True, noisy=noisy, **goals)
        start = read_start(encoding, initial, options.get("fixed"))
        make_problem: Any = partial(Problem, start.space, vectorized=True, noisy=noisy, **goals)
        self._problem = make_problem(len)
        self._method, self._options, self._ended = method, options, False
        known = known_values(options.get("values"), len(start.x), count_of(self._problem))
        head = {
            "space": digest(data_digest(self._problem), noisy),
            "start": digest(start.x, known, *start.gaps()),
            "method": digest(method and as_method(method), code=False),
            "seed": options.get("seed"),
        }
        journal = self._journal = Journal(options.get("checkpoint"), encoding, head)
        if journal.older_run is not None:
            journal.head.setdefault("checkpoint_seed", options.get("seed"))
        if journal.head["seed"] is None:
            journal.head["seed"] = seed_of(options)
        self._log([])  # a file that cannot be written is refused now
        inner: RunOptions = options | {"log": None, "values": known, "fixed": None}
        self._begin = partial(Replay, journal, make_problem, method, start, inner)
        self._replay = self._begin()
        journal.create()
        self._catch_up()

    @property
    def done(self) -> bool:
        """Whether the method has ended."""
        return not len(self._waiting())

    def ask(self) -> list[Any]:
        """The candidates that lack a value. New ones come when all have one; none once `done`."""
        return [self._problem.encoding.decode(row) for row in self._waiting()]

    def tell(self, values: Any, candidates: Any = None) -> None:
        """Give a value for each candidate that `ask` returns, in order. NaN marks a failed one.

        Or name the `candidates`: one or several, in any order. They may be your own.
        """
        space = self._problem.encoding
        given = as_values(values, count_of(self._problem))
        if candidates is None:
            rows = self._replay.waiting[: 0 if self._ended else None]
            if len(given) != len(rows) or not len(rows):
                raise InputError(
                    f"{len(rows)} candidates are waiting for values, but {len(given)} came"
                )
            asked = [True] * len(rows)
        else:
            rows, asked = self._recognised(candidates_in(space, candidates, "candidates"))
            if len(given) != len(rows):
                raise InputError(f"there are {len(given)} values for {len(rows)} candidates")
        self._record([Told(*each) for each in zip(rows, given.tolist(), asked, strict=True)])

    def finish(self) -> Result:
        """End the search here, if it has not ended, and return the best of all that was told."""
        self._waiting()
        self._ended, replay = True, self._replay
        result, late = replay.search.end(), replay.unused()
        told = _as_measured(self._problem.encoding, self._journal.entries)
        if result is None and told.failed.all():
            raise InputError("there is no result, because no value was told")
        result = result or self._blank_result()
        if (goals := goals_of(self._problem)) is not None:
            result = _with_whole_front(result, goals, told, self._options.get("front_size"))
            result = replace(result, evaluations=result.evaluations + len(late))
        for each in late if goals is None else ():
            result = _with_one_more(result, each)
        spent, seed = result.evaluations + replay.inherited, self._journal.head["seed"]
        seed = seed if self._journal.older_run is None else result.seed
        result = replace(result, problem=self._stated, _archive=told, _space=None)
        return replace(result, evaluations=spent, seed=seed)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._ended = True
        self._replay.search.end()

    def _waiting(self) -> Array:
        self._catch_up()
        spent = len(self._journal.entries) >= (self._options.get("evaluations") or np.inf)
        return self._replay.waiting[: 0 if self._ended or spent else None]

    def _recognised(self, rows: Array) -> tuple[Array, list[bool]]:
        """Each row as it was asked for, if it was."""
        space = self._problem.encoding
        asked = {space.key(space.encode([space.decode(row)])[0]): row for row in self._waiting()}
        keys = [space.key(row) for row in rows]
        for place, key in enumerate(keys):
            rows[place] = asked.get(key, rows[place])
        return rows, [key in asked for key in keys]

    def _record(self, told: list[Told]) -> None:
        self._journal.add(told)
        self._log(told)
        batch = self._replay.search.question
        self._catch_up()
        if self._replay.search.question is not batch and self._replay.strays() and not self.done:
            self._journal.start_afresh()  # between two batches, so that nothing asked is dropped
            self._catch_up()

    def _catch_up(self) -> None:
        """Take in what any process has told."""
        self._journal.refresh()
        while not self._ended:
            if self._replay.revision != self._journal.revision:
                self._replay.search.end()
                self._replay = self._begin()
            self._replay.advance()
            if not any(told.asked for told in self._replay.strays()):
                return
            self._journal.start_afresh()  # another budget or release asks for other candidates

    def _log(self, told: list[Told]) -> None:
        if not isinstance(path := self._options.get("log"), bool | None):
            with closing(LogFile(path, self._problem)) as log:
                log(_as_measured(self._problem.encoding, told))

    def _blank_result(self) -> Result:
        method = make_plan(self._problem, self._method, budget_of(self._options)).method
        return Result(
            None, np.nan, 0.0, None, 0, 0.0, 0, "interrupt", (), {}, method, self._problem
        )


def _as_measured(space: Encoding, told: list[Told]) -> Measured:
    x = np.array([each.x for each in told], space.dtype).reshape(-1, *space.shape)
    return Measured(x, np.array([each.value for each in told], float), None)


def _with_one_more(result: Result, told: Told) -> Result:
    """Count a value that has not reached the method."""
    problem, spent = result.problem, result.evaluations + 1
    better = problem.sign * told.value < problem.sign * result.value and not problem.noisy
    if np.isnan(told.value) or not (better or result.x is None):
        return replace(result, evaluations=spent)
    history = *result.history, Improvement(spent, result.seconds, told.value, 0.0, "told")
    value = np.nan if problem.noisy else told.value
    x = problem.encoding.decode(told.x)
    return replace(result, x=x, value=value, evaluations=spent, history=history)


def _with_whole_front(result: Result, goals: Goals, told: Measured, size: int | None) -> Result:
    """Let the values that have not reached the method into the front."""
    space, archive = result.problem.encoding, Archive.of(result.problem, size)
    assert archive is not None
    if result.front is not None:
        archive = result.front._archive
    if len(told.x):
        archive.add(evaluated(told.x, goals.signs * told.values, None))
    front = Front(archive := archive.settled(), space, goals)
    return replace(result, x=front.knee().x, value=archive.volume, front=front)
