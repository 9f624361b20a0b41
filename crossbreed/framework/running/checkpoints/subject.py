"""Decides whether a checkpoint belongs to a problem: by what the user gave, and by its values."""

import logging
from pathlib import Path
from typing import Any

import numpy as np

from crossbreed.errors import InputError
from crossbreed.framework.engine.record import Record
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.part import Part
from crossbreed.framework.running.care import care_for
from crossbreed.framework.running.checkpoints.witnesses import Hearing, witnesses
from crossbreed.framework.running.fingerprint import data_digests, fingerprint, space_digest
from crossbreed.framework.running.options import RunOptions
from crossbreed.framework.running.released_digests import data_digest
from crossbreed.framework.running.workers import open_executor


class Subject:
    """The problem of a run, as it was when the call began.

    Another space or other data is refused at once. But an item of the data that the run itself
    alters is room to work in, and edited code may be the same function: there the values decide.
    """

    def __init__(self, problem: Problem, start: Any, options: RunOptions) -> None:
        self.problem, self.start, self.options = problem, start, options
        self.space, self.whole = space_digest(problem), fingerprint(problem)
        self.data = data_digests(problem)
        self._in_doubt = False

    def head(self, record: Record, last: bool) -> dict[str, Any]:
        """What a file says of its problem. Data counts only if calls here have left it alone.

        What the calls have made of the problem, by the `last` save, is the same problem.
        """
        if any(self.data):
            self._keep_data(data_digests(self.problem))
        elsewhere = any(self.options.get(name) for name in ("scheduler", "timeout"))
        seen = record.evaluations and not elsewhere and (self.options.get("workers") or 1) == 1
        data = self.data if seen else [None] * len(self.data)
        whole = [self.whole, fingerprint(self.problem) if last else None]
        return {"problem": self.space, "data": data, "objective": whole}

    def compare(self, head: dict[str, Any]) -> None:
        """Refuse a file by its head."""
        if head["version"] < 3:  # one digest covered the space, the data and what came of them
            self._in_doubt = head["problem"] != data_digest(self.problem)
            same = not self._in_doubt or bool(self.data) or hasattr(self.problem, "_given")
        else:
            same = head["problem"] == self.space and len(head["data"]) == len(self.data)
            pairs = zip(head["data"], self.data, strict=False)
            same = same and all(then == now for then, now in pairs if then and now)
            if same:
                self._keep_data(head["data"])
        if not same:
            raise InputError("it belongs to a run with another problem")

    def confirm(
        self, path: Path, head: dict[str, Any], record: Record, state: Any, method: Part
    ) -> None:
        """Refuse a file whose candidates do not have the values that it gives them."""
        problem, options = self.problem, self.options
        if vars(problem).get("_told"):  # its values are measured by hand
            return
        same = head["version"] >= 3 and self.whole is not None and self.whole in head["objective"]
        chosen = witnesses(problem, record, state, same)
        if isinstance(self.start, tuple):  # values that the user gave need not be the function's
            x, values = self.start
            known = ~np.isnan(values).reshape(len(x), -1).any(axis=1)
            given = set(map(problem.encoding.key, x[known]))
            chosen = [each for each in chosen if problem.encoding.key(each.x) not in given]
        objection = None
        if chosen:
            with open_executor(options.get("workers"), options.get("scheduler")) as executor:
                hearing = Hearing(problem, record, executor, care_for(problem, method, options))
                objection = hearing.objection(chosen, same)
        if self._in_doubt and (objection or not (chosen and self._may_differ_by_chance())):
            raise InputError(
                f"the checkpoint {path} cannot be used: it belongs to a run with another problem"
            )
        if objection:
            raise InputError(
                f"the checkpoint {path} belongs to another objective or other constraints:"
                f" {objection}; delete it or name another file"
            )
        if head["version"] >= 3 and not same:
            record.bound = None
            if chosen and head["objective"][0] and self.whole:
                logging.getLogger(__name__).warning(
                    "the problem's code, or something that it reads, has changed since %s was"
                    " saved; %d stored candidates have kept their values, so the run goes on",
                    *(path, len(chosen)),
                )

    def _may_differ_by_chance(self) -> bool:
        """Whether an old digest took in numbers from a factorisation, or data that calls alter."""
        return hasattr(self.problem, "_given") or data_digests(self.problem) != self.data

    def _keep_data(self, others: list[str | None]) -> None:
        self.data = [a if a == b else None for a, b in zip(self.data, others, strict=True)]
