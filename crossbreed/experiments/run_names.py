"""Which file holds which run of a study. Each is named after all that determines it."""

import json
import logging
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from crossbreed.compiling.identity import Identity
from crossbreed.errors import InputError
from crossbreed.files import read_json, write_atomically
from crossbreed.framework.running.fingerprint import Given
from crossbreed.framework.running.released_digests import code_digest, data_digest, digest

if TYPE_CHECKING:
    from crossbreed.experiments.study import Study

VERSION = 1
Task = tuple[str, str, int]


class RunNames:
    """The `files` of a study's runs.

    ``aliases.json`` leads from a name to a file that has another. That is one which an earlier
    release wrote, and which the first study to find it takes for its own; or one whose problem was
    altered by the runs themselves, as a counter of calls is.
    """

    def __init__(self, study: "Study", folder: Path, tasks: list[Task]) -> None:
        self.study, self.tasks, self.path = study, tasks, folder / "aliases.json"
        self.aliases = self._read()
        names, self.unknown = self._names()
        for name, what in self.unknown.items():
            logging.getLogger(__name__).warning(
                "the %s %s holds a %s, so an edit could go unseen; its stored runs are not used",
                *(*name, what),
            )
        self.files = {
            task: folder / "runs" / f"{self.aliases.get(name, name)}.json"
            for task, name in names.items()
        }
        self._adopt(names)

    def reusable(self) -> dict[Task, Path]:
        """The files that exist, of methods and problems that are fully known."""
        return {
            task: file for task, file in self.files.items() if self._known(task) and file.exists()
        }

    def note_changes(self) -> None:
        """After the runs: what they have made of the problems leads to the same files."""
        names, _ = self._names()
        self._write({names[task]: file.stem for task, file in self.files.items()})

    def _known(self, task: Task) -> bool:
        return not {("method", task[0]), ("problem", task[1])} & self.unknown.keys()

    def _names(self) -> tuple[dict[Task, str], dict[tuple[str, str], str]]:
        """Each run's name; and for what is not fully known, the type that is to blame."""
        study = self.study
        given = {("method", name): Given(each) for name, each in study.methods.items()}
        given |= {("problem", name): Given(each) for name, each in study.problems.items()}
        budget, names = (study.evaluations, study.seconds), {}
        for task in self.tasks:
            pair = given["method", task[0]].digest, given["problem", task[1]].digest
            names[task] = Identity(*task, *pair, *budget).digest
        return names, {key: type(it.unknown[0]).__name__ for key, it in given.items() if it.unknown}

    def _adopt(self, names: dict[Task, str]) -> None:
        missing = [task for task, file in self.files.items() if not file.exists()]
        if not missing or not self.files[missing[0]].parent.exists():
            return
        study, taken, adopted = self.study, set(self.aliases.values()), {}
        methods = {name: digest(name, each) for name, each in study.methods.items()}
        problems = {key: (key, data_digest(p), code_digest(p)) for key, p in study.problems.items()}
        for task in filter(self._known, missing):
            method, problem, seed = task
            old = digest(
                methods[method], problems[problem], seed, (study.evaluations, study.seconds)
            )
            if old not in taken and (file := self.files[task].with_stem(old)).exists():
                self.files[task], adopted[names[task]] = file, old
        if adopted:
            logging.getLogger(__name__).warning(
                "%d runs of an earlier release are used; if you have edited a method, a helper or a"
                " table since they were made, name another folder",
                len(adopted),
            )
        self._write(adopted)

    def _read(self) -> dict[str, str]:
        if not self.path.exists():
            return {}
        stored = read_json(self.path)
        fits = isinstance(stored, dict) and stored.get("version") == VERSION
        aliases = stored.get("aliases") if fits else None
        if not isinstance(aliases, dict) or not all(str(v).isalnum() for v in aliases.values()):
            raise InputError(f"{self.path} is damaged, or is not of version {VERSION}; delete it")
        return aliases

    def _write(self, news: dict[str, str]) -> None:
        news = {name: stem for name, stem in news.items() if self.aliases.get(name, name) != stem}
        if news:
            self.aliases = self._read() | news
            with suppress(InputError, OSError), write_atomically(self.path) as file:  # read-only
                file.write(json.dumps({"version": VERSION, "aliases": self.aliases}).encode())
