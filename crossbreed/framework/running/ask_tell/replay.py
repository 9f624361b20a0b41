"""Leads a search through the values in a journal, up to the first candidate that has none.

A seed fixes a search, so its state is never stored: any process can reach it again.
"""

import tempfile
from collections import defaultdict, deque
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine.method import Method
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.running.ask_tell.journal import Journal, Told
from crossbreed.framework.running.ask_tell.thread import PausedSearch
from crossbreed.framework.running.options import RunOptions
from crossbreed.framework.running.result import Result
from crossbreed.framework.running.solve import solve
from crossbreed.framework.running.start import Start


class Replay:
    """The search since the journal's last fresh start. It is given earlier values as known ones.

    Attributes:
        inherited: How many those are.
        waiting: The candidates that need a value.
    """

    def __init__(
        self,
        journal: Journal,
        make_problem: Callable[[Any], Problem],
        method: Method[Any] | str | None,
        start: Start,
        options: RunOptions,
    ) -> None:
        self.journal, self.space = journal, journal.encoding
        self.revision = journal.revision
        self.inherited = self._read = journal.fresh_starts[-1] if journal.fresh_starts else 0
        self.waiting = self.space.empty()
        self._unused: defaultdict[Hashable, deque[Told]] = defaultdict(deque)
        self._known: dict[Hashable, Any] = {}
        self._spares = bool(options.get("cache"))
        earlier = journal.entries[: self.inherited]
        options = options | {"seed": journal.head["seed"] + self.inherited, "checkpoint": None}
        if self._spares:
            self._known = {self.space.key(x): v for x, v, _ in earlier if not np.isnan(v).any()}
        if earlier:
            x, options = _going_on(earlier, start.x, options)
            start = Start(start.space, x, {})

        def search(objective: Callable[[Array], Floats]) -> Result:
            problem, rows = make_problem(objective), list(map(self.space.decode, start.x))
            initial = start._replace(x=self.space.encode(rows)) if rows else None
            if (older := journal.older_run) is None or earlier:
                return solve(problem, method, initial, **options)
            vars(problem)["_told"] = True  # so nobody is asked to confirm the checkpoint
            with tempfile.TemporaryDirectory() as folder:
                (path := Path(folder, "run")).write_bytes(older)
                seed = journal.head.get("checkpoint_seed")
                return solve(
                    problem, method, initial, **options | {"checkpoint": path, "seed": seed}
                )

        self.search = PausedSearch(search)

    def unused(self) -> list[Told]:
        """What was told, and has not reached the method."""
        return [told for each in self._unused.values() for told in each]

    def strays(self) -> list[Told]:
        """Those of them that the method is not waiting for either."""
        batch = self.search.question
        keys = set() if batch is None else set(map(self.space.key, batch))
        return [told for key, each in self._unused.items() if key not in keys for told in each]

    def advance(self) -> None:
        """Answer every batch for which the journal has all the values."""
        for told in self.journal.entries[self._read :]:
            self._unused[self.space.key(told.x)].append(told)
        self._read = len(self.journal.entries)
        while (batch := self.search.question) is not None:
            keys = [self.space.key(row) for row in batch]
            self.waiting = batch[self._without_value(keys)]
            if len(self.waiting):
                return
            values = {}
            for row, key in enumerate(keys):
                unused = self._unused[key]
                values[row] = unused.popleft().value if unused else self._known[key]
                if self._spares:
                    self._known[key] = values[row]
            for key in keys:
                if np.isnan(self._known.get(key, 0)).any():  # it may be asked for again
                    del self._known[key]
            self.search.answer(np.array(list(values.values())))
        self.waiting = self.space.empty()

    def _without_value(self, keys: list[Hashable]) -> list[int]:
        rows, seen = [], defaultdict[Hashable, int](int)
        for row, key in enumerate(keys):
            spared = self._spares and (key in self._known or seen[key])
            seen[key] += 1
            if not spared and seen[key] > len(self._unused.get(key, ())):
                rows.append(row)
        return rows


def _going_on(earlier: list[Told], start: Array, options: RunOptions) -> tuple[Array, RunOptions]:
    """The starting points and the options of a search that begins from what was told."""
    valued = [told for told in earlier if not np.isnan(told.value).any()]
    given = options.get("values")
    known = [] if given is None else [Told(*pair) for pair in zip(start, given, strict=True)]
    valued += [told for told in known if not np.isnan(told.value).any()]
    options = options | {"values": [told.value for told in valued] or None}
    if (budget := options.get("evaluations")) is not None:
        options["evaluations"] = max(budget - len(earlier), 1)
    return np.array([told.x for told in valued], start.dtype).reshape(-1, *start.shape[1:]), options
