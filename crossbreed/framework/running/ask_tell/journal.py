"""The file in which ask and tell keeps every value that it was told.

It has one JSON object a line: a header, then one entry for each value. Lines are only ever added,
so several processes can tell, and a crash can cost at most the line that it was writing. A later
line may correct or withdraw an entry, which it names by its number among all that were ever told.

Version 1 lacks the lines "withdraws" and "sheet".
"""

import base64
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from crossbreed.arrays import Array
from crossbreed.errors import InputError
from crossbreed.files import FilePath, write_atomically
from crossbreed.framework.model.encoding import Encoding

FORMAT, VERSION = "crossbreed ask and tell", 2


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
        numbers: For each entry, the number by which later lines name it.
        sheets: For each sheet, the numbers of the entries that it held when it was last read.
        revision: Goes up whenever a replay has to begin again.
    """

    def __init__(self, path: FilePath | None, encoding: Encoding, head: dict[str, Any]) -> None:
        self.path = None if path is None else Path(path).expanduser()
        self.encoding, self.head = encoding, {"format": FORMAT, "version": VERSION, **head}
        self.entries: list[Told] = []
        self.fresh_starts: list[int] = []
        self.numbers: list[int] = []
        self.sheets: dict[str, set[int]] = {}
        self.revision = self._told = self._read = 0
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
            for each in told:
                self._keep(each)
        else:
            self._append([{"x": _to_json(x), "value": v, "asked": asked} for x, v, asked in told])

    def correct(self, number: int, value: Any) -> None:
        """Give an entry another value. A replay cannot pass that, so the search starts anew."""
        self._append([{"corrects": number, "value": value}])

    def withdraw(self, numbers: set[int]) -> None:
        """Go on as if these entries had never been told."""
        if numbers:
            self._upgrade()
            self._append([{"withdraws": sorted(numbers)}])

    def note_sheet(self, name: str, numbers: set[int]) -> None:
        """Remember which entries a sheet holds."""
        if numbers != self.sheets.get(name, set()):
            self._upgrade()
            self._append([{"sheet": name, "holds": sorted(numbers)}])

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
                self._keep(Told(row, entry["value"], entry["asked"]))
            elif "sheet" in entry:
                self.sheets[entry["sheet"]] = set(entry["holds"])
            elif "withdraws" in entry:
                for number in set(entry["withdraws"]).intersection(self.numbers):
                    self._drop(self.numbers.index(number))
            else:
                if "corrects" in entry:
                    self._revalue(entry["corrects"], entry["value"])
                self.fresh_starts.append(len(self.entries))
                self.revision += 1
        except (LookupError, TypeError, ValueError):
            raise InputError(f"{self.path} has a damaged line: {json.dumps(entry):.80}") from None

    def _keep(self, told: Told) -> None:
        self.entries.append(told)
        self.numbers.append(self._told)
        self._told += 1

    def _drop(self, index: int) -> None:
        del self.entries[index], self.numbers[index]
        self.fresh_starts = [count - (index < count) for count in self.fresh_starts]
        self.revision += 1

    def _revalue(self, number: int, value: Any) -> None:
        if number in self.numbers or number not in range(self._told):  # else it is withdrawn
            index = self.numbers.index(number)
            self.entries[index] = self.entries[index]._replace(value=value)

    def _upgrade(self) -> None:
        """Raise the header's version, by one byte in place, since others may be adding lines."""
        if self.path is not None and self.head["version"] != VERSION:
            with self._writing("r+b") as file:
                if digit := re.search(rb'"version":\s*(1)', file.readline()):
                    file.seek(digit.start(1))
                    file.write(b"%d" % VERSION)
            self.head["version"] = VERSION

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
        if head["version"] not in (1, VERSION):
            raise InputError(
                f"{path} has version {head['version']}, and this release reads up to {VERSION}"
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
        with self._writing("ab") as file:
            file.write(text.encode())
        self.refresh()

    @contextmanager
    def _writing(self, mode: str) -> Iterator[IO[bytes]]:
        assert self.path is not None
        try:
            with self.path.open(mode, buffering=0) as file:
                yield file
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"{self.path} cannot be written: {error.strerror}") from None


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
