"""Saves a branch-and-bound, and takes it up again."""

import time
from pathlib import Path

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

VERSION = 1


class ProofFile:
    """The file of one proof, whose problem has the digest `subject`."""

    def __init__(self, path: FilePath, subject: str, rules: Rules) -> None:
        self.path, self.subject, self.rules = Path(path).expanduser(), subject, rules
        self._due = 0.0
        check_writable(self.path)

    def load(self, allow_pickle: bool) -> Tree | None:
        """The saved tree, or None if there is no file yet."""
        if not self.path.exists():
            return None
        with opened_archive(self.path, checkpoint.VERSION) as (head, arrays):
            if head.get("subject") != self.subject or head["version"] > VERSION:
                raise InputError("it holds no proof for this problem")
            tree = Tree()
            for part in restore(head["trees"], arrays, allow_pickle, checkpoint.VERSION):
                tree.join(self.rules, part)
        return tree

    def save(self, trees: list[Tree], now: bool = False) -> None:
        """Write a tree and the parts that were split off it, if it is time to."""
        if (began := time.perf_counter()) >= self._due or now:
            flatten = Flattener()
            head = {"version": VERSION, "subject": self.subject, "trees": flatten(trees)}
            write_archive(self.path, head, flatten.arrays)
            self._due = next_save(began, time.perf_counter(), checkpoint.INTERVAL)
