"""Saves a run between two steps, and takes it up again."""

import json
import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from crossbreed.arrays import Rng
from crossbreed.errors import InputError
from crossbreed.files import FilePath, write_atomically
from crossbreed.framework.fingerprint import digest, outline, workings
from crossbreed.framework.job import Job
from crossbreed.framework.measure import measure
from crossbreed.framework.method import Method
from crossbreed.framework.plain import Flattener, restore
from crossbreed.framework.problem import Problem
from crossbreed.framework.record import Record

VERSION = 1
INTERVAL = 2.0
"""Seconds between saves; more if saving would take over a twentieth of the time."""


@dataclass
class Saved:
    """All that it takes to go on."""

    seed: int
    rng: Rng
    record: Record
    whole: Job
    job: Job


class Checkpoint:
    """The file of one run. `setup` is whatever else must be the same for it to go on."""

    def __init__(self, path: FilePath, problem: Problem, method: Method[Any], **setup: Any) -> None:
        self.path, self.problem = Path(path).expanduser(), problem
        self.identity = {"problem": outline(problem), "method": digest(method, code=False)}
        self.identity |= {name: digest(value) for name, value in setup.items()}
        self.objective = workings(problem)
        self.asked_to_stop = False
        self._due = 0.0

    def load(self, seed: int | None, allow_pickle: bool) -> Saved | None:
        """The saved run, or None if there is no file yet. A file that does not fit is refused."""
        if not self.path.exists():
            return None
        try:
            with np.load(self.path, allow_pickle=False) as file:
                head = json.loads(file["head"].tobytes())
                self._check_identity(head)
                arrays = [file[f"arr_{place}"] for place in range(len(file.files) - 1)]
            saved: Saved = restore(head["state"], arrays, allow_pickle)
            if seed not in (None, saved.seed):
                raise InputError(f"it belongs to a run with the seed {saved.seed}")
        except InputError as error:
            raise InputError(f"the checkpoint {self.path} cannot be used: {error}") from None
        except Exception as error:  # zip, zlib, NumPy and JSON each fail in their own way
            raise InputError(
                f"{self.path} is damaged, or is no checkpoint ({type(error).__name__});"
                " delete it or name another file"
            ) from None
        if head["objective"] != self.objective and not self._same_value(saved.record):
            raise InputError(f"the checkpoint {self.path} belongs to another objective")
        return saved

    def save(self, saved: Saved, now: bool = False) -> None:
        """Write the file, if it is time to."""
        began = time.perf_counter()
        if began < self._due and not now:
            return
        flatten = Flattener()
        head = {"version": VERSION, "objective": self.objective, "state": flatten(saved)}
        text = np.frombuffer(json.dumps(head | self.identity).encode(), np.uint8)
        with write_atomically(self.path) as file:
            np.savez(file, *flatten.arrays, head=text)
        self._due = began + max(INTERVAL, 20 * (time.perf_counter() - began))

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

    def _check_identity(self, head: dict[str, Any]) -> None:
        if head["version"] != VERSION:
            raise InputError(f"it has version {head['version']}, and this release reads {VERSION}")
        for name, ours in self.identity.items():
            if head[name] != ours:
                raise InputError(f"it belongs to a run with another {name}")

    def _same_value(self, record: Record) -> bool:
        """Edited code may still be the same objective: see what it makes of the best so far."""
        if record.best is None:
            return True
        value = measure(self.problem, record.best.x).values[0]
        return math.isclose(value, record.best.at.value, rel_tol=1e-9)
