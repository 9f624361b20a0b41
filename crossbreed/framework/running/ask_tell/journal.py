"""The file in which ask and tell keeps every value that it was told.

It has one JSON object a line: a header, then one entry for each value. Lines are only ever added,
so several processes can tell, and a crash can cost at most the line that it was writing.
"""

import base64
import json
import os
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from crossbreed.arrays import Array
from crossbreed.errors import InputError
from crossbreed.files import FilePath, write_atomically
from crossbreed.framework.model.encoding import Encoding

FORMAT, VERSION = "crossbreed ask and tell", 1


class Told(NamedTuple):
    x: Array
    """A row."""
    value: Any
    """A number or, with several objectives, a list of them."""
    asked: bool = True
    """Whether the search had asked for it."""


class Journal:
    """The values told so far, in `entries`. With no path, they are kept in memory alone.

    Attributes:
        head: What identifies the search, and its seed.
        fresh_starts: For each time that the search began anew, how many values it then had.
    """

    def __init__(self, path: FilePath | None, encoding: Encoding, head: dict[str, Any]) -> None:
        self.path = None if path is None else Path(path).expanduser()
        self.encoding, self.head = encoding, {"format": FORMAT, "version": VERSION, **head}
        self.entries: list[Told] = []
        self.fresh_starts: list[int] = []
        self._read = 0
        if self.path is not None and self.path.exists():
            self._open(self.path)

    @property
    def older_run(self) -> bytes | None:
        """The checkpoint that an earlier release left in this file, to go on from."""
        return base64.b64decode(self.head["checkpoint"]) if "checkpoint" in self.head else None

    def create(self) -> None:
        """Write the header, unless the file has it."""
        if self.path is not None and not self._read:
            with write_atomically(self.path) as file:
                self._read = file.write(json.dumps(self.head).encode() + b"\n")

    def add(self, told: list[Told]) -> None:
        if self.path is None:
            self.entries += told
        else:
            self._append([{"x": _to_json(x), "value": v, "asked": asked} for x, v, asked in told])

    def correct(self, index: int, value: Any) -> None:
        """Give an entry another value. A replay cannot pass that, so the search starts anew."""
        self._append([{"corrects": index, "value": value}])

    def start_afresh(self) -> None:
        self._append([{"afresh": True}])

    def refresh(self) -> None:
        """Read what was added since, by any process."""
        if self.path is None or not self._read:
            return
        with self.path.open("rb") as file:
            file.seek(self._read)
            whole = file.read().rpartition(b"\n")[0]
        self._read += len(whole) + bool(whole)
        for line in whole.splitlines():
            try:
                entry = json.loads(line)
            except ValueError:  # its writer was killed, and never said that it was told
                continue
            self._enter(entry)

    def _enter(self, entry: Any) -> None:
        try:
            if "x" in entry:
                row = np.empty(self.encoding.shape, self.encoding.dtype)
                _fill(row, entry["x"])
                self.entries.append(Told(row, entry["value"], entry["asked"]))
                return
            if "corrects" in entry:
                index = entry["corrects"]
                self.entries[index] = self.entries[index]._replace(value=entry["value"])
        except (LookupError, TypeError, ValueError):
            raise InputError(f"{self.path} has a damaged line: {json.dumps(entry):.80}") from None
        self.fresh_starts.append(len(self.entries))

    def _open(self, path: Path) -> None:
        try:
            content = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}") from None
        if content.startswith(b"PK"):
            self.head["checkpoint"] = base64.b64encode(content).decode()
            return
        first = content.partition(b"\n")[0]
        try:
            head = json.loads(first)
            known = head["format"] == FORMAT
        except (ValueError, KeyError, TypeError):
            known = False
        if not known:
            raise InputError(f"{path} is no file of ask and tell; delete it or name another file")
        if head["version"] != VERSION:
            raise InputError(
                f"{path} has version {head['version']}, and this release reads {VERSION}"
            )
        for name in ("space", "start", "method", "seed"):
            if self.head[name] != head[name] and not (name == "seed" and self.head[name] is None):
                raise InputError(f"{path} belongs to a search with another {name}")
        self.head, self._read = head, len(first) + 1
        self.refresh()

    def _append(self, lines: list[dict[str, Any]]) -> None:
        if self.path is None:
            for line in lines:
                self._enter(line)
            return
        text = "".join(f"\n{json.dumps(line)}" for line in lines) + "\n"  # it ends any torn line
        try:
            with self.path.open("ab", buffering=0) as file:
                file.write(text.encode())
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"{self.path} cannot be written: {error.strerror}") from None
        self.refresh()


def _to_json(row: Array) -> Any:
    if row.dtype.names:
        return {name: _to_json(row[name]) for name in row.dtype.names}
    try:
        if json.loads(json.dumps(items := row.tolist())) == items:
            return items
    except TypeError:
        pass
    raise InputError("a file of ask and tell holds only numbers, text, lists and dicts")


def _fill(row: Array, data: Any) -> None:
    for name in row.dtype.names or ():
        _fill(row[name], data[name])
    if row.dtype == object:
        for place in np.ndindex(row.shape):
            row[place] = reduce(getitem, place, data)
    elif not row.dtype.names:
        row[...] = data
