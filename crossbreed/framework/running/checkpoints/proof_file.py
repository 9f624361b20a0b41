"""Saves a branch-and-bound, and takes it up again."""

import time
from pathlib import Path
from typing import Any

from crossbreed.errors import InputError
from crossbreed.files import FilePath, check_writable
from crossbreed.framework.methods.exact.branch_and_bound import Rules, Tree
from crossbreed.framework.running.checkpoints import checkpoint
from crossbreed.framework.running.checkpoints.archives import (
    next_save,
    opened_archive,
    write_archive,
)
from crossbreed.framework.running.checkpoints.serialization import Flattener, restore
from crossbreed.framework.running.fingerprint import fingerprint

VERSION = 1


class ProofFile:
    """The file of one proof, whose problem is known by `subject`.

    A bound cannot be confirmed as a value can, so the subject must be as it was when the proof
    began or when it ended.
    """

    def __init__(self, path: FilePath, subject: Any, rules: Rules) -> None:
        self.path, self.subject, self.rules = Path(path).expanduser(), subject, rules
        self._label, self._prints, self._due = "", [fingerprint(subject)], 0.0
        check_writable(self.path)

    def load(self, label: str, allow_pickle: bool) -> Tree | None:
        """The saved tree, or None if there is no file yet. `label` is kept in the file."""
        self._label = label
        if not self.path.exists():
            return None
        with opened_archive(self.path, checkpoint.VERSION) as (head, arrays):
            if head.get("subject") != label or head["version"] > VERSION:
                raise InputError("it holds no proof for this problem")
            if "given" in head and (
                self._prints[0] is None or self._prints[0] not in head["given"]
            ):
                raise InputError(
                    "it holds no proof for this problem, or for none that can be told from others;"
                    " if it is the same, let `subject` say what it is known by"
                )
            self._prints = head.get("given", self._prints)
            tree = Tree()
            for part in restore(head["trees"], arrays, allow_pickle, checkpoint.VERSION):
                tree.join(self.rules, part)
        return tree

    def save(self, trees: list[Tree], now: bool = False) -> None:
        """Write a tree and the parts that were split off it, if it is time to."""
        if (began := time.perf_counter()) >= self._due or now:
            flatten = Flattener()
            given = [self._prints[0], fingerprint(self.subject)] if now else self._prints
            head = {"version": VERSION, "subject": self._label, "given": given}
            head["trees"] = flatten(trees)
            write_archive(self.path, head, flatten.arrays)
            self._due = next_save(began, time.perf_counter(), checkpoint.INTERVAL)
