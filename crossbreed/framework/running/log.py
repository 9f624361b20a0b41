"""Evaluations as a table, and the CSV file to which a run appends them."""

import csv
import io
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.errors import InputError
from crossbreed.files import FilePath
from crossbreed.files.writing import as_text_cell
from crossbreed.framework.model.access import goals_of
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.measure import Measured
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.product.encoding import Product

_OURS = ("value", "violation", "seconds", "status")


def candidate_cells(encoding: Encoding, row: Array, taken: tuple[str, ...] = ()) -> dict[str, Any]:
    """A candidate by columns: one for each number of a vector and each field; else one of JSON."""
    cells = dict(_cells(encoding, encoding.decode(row), "x"))
    return {f"x.{name}" if name in _OURS + taken else name: cell for name, cell in cells.items()}


def _cells(encoding: Encoding, candidate: Any, name: str) -> Iterator[tuple[str, Any]]:
    if isinstance(encoding, Product):
        for field, each in encoding.fields.items():
            inner = field if name == "x" else f"{name}.{field}"
            yield from _cells(each, (candidate or {}).get(field), inner)
    elif isinstance(encoding, Reals | Integers) and encoding.size > 1:
        items = [None] * encoding.size if candidate is None else candidate
        yield from ((f"{name}{place}", _cell(item)) for place, item in enumerate(items))
    else:
        single = isinstance(encoding, Reals | Integers) and isinstance(candidate, np.ndarray)
        yield name, _cell(candidate[0] if single else candidate)


def _cell(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, bool | int | float | str | None):
        return value
    return json.dumps(value, default=lambda v: v.tolist() if hasattr(v, "tolist") else repr(v))


def table_rows(problem: Problem, found: Measured) -> Iterator[dict[str, Any]]:
    """For each evaluation: the candidate, its value, its violation, its time and how it went."""
    goals, failed = goals_of(problem), found.failed
    names = ("value",) if goals is None else goals.names
    for row, x in enumerate(found.x):
        cells = candidate_cells(problem.encoding, x, names)
        cells |= zip(names, np.resize(found.values[row], len(names)).tolist(), strict=True)
        if problem.constrained:
            cells["violation"] = 0.0 if found.violation is None else float(found.violation[row])
        note = "" if found.notes is None else str(found.notes[row])
        cells["seconds"] = 0.0 if found.seconds is None else round(float(found.seconds[row]), 6)
        yield cells | {"status": note or ("failed" if failed[row] else "ok")}


class LogFile:
    """Call it with evaluations to append them. A file with other columns is refused at once."""

    def __init__(self, path: FilePath, problem: Problem) -> None:
        self.path, self.problem = Path(path).expanduser(), problem
        example = Measured(problem.encoding.sample(1, np.random.default_rng(0)), np.zeros(1), None)
        header = csv_line(next(table_rows(problem, example)))
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._file = self.path.open("a+b", buffering=0)
            self._begin(header)
        except OSError as error:
            raise InputError(f"the log {path} cannot be written: {error.strerror}") from None

    def __call__(self, found: Measured) -> None:
        self._file.write(
            b"".join(csv_line(each.values()) for each in table_rows(self.problem, found))
        )

    def close(self) -> None:
        self._file.close()

    def _begin(self, header: bytes) -> None:
        if not self.path.is_file() or not self._file.seek(0, io.SEEK_END):
            self._file.write(header)
            return
        self._file.seek(0)
        if self._file.readline().removeprefix(b"\xef\xbb\xbf").strip() != header.strip():
            self.close()
            raise InputError(f"{self.path} is no log of this problem; name another file")
        self._file.seek(-1, io.SEEK_END)
        if self._file.read(1) != b"\n":  # a run was killed in mid-line
            self._file.write(b"\n")


def csv_line(cells: Any) -> bytes:
    """One row of a file, in which a spreadsheet finds no formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(map(as_text_cell, cells))
    return text.getvalue().encode(errors="backslashreplace")
