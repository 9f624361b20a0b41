"""Ask and tell through a CSV file that a person fills in: a column a variable, then the values."""

import csv
import io
import math
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from crossbreed.arrays import Array
from crossbreed.errors import InputError, unknown
from crossbreed.files import Cells, Row, read_cells, read_text, write_atomically
from crossbreed.files.writing import as_text_cell
from crossbreed.framework.model.access import goals_of
from crossbreed.framework.running.ask_tell.ask_tell import AskTell
from crossbreed.framework.running.ask_tell.journal import Told
from crossbreed.framework.spaces.integers.encoding import Categories, Integers
from crossbreed.framework.spaces.product.encoding import Product

VALUE = "value"
_FAILED = ("failed", "fail", "nan", "na", "n/a")
_DIGITS = 7
_Rows = list[tuple[Array, Any]]


class Reading(NamedTuple):
    """How many rows of a sheet told something new."""

    told: int = 0
    corrected: int = 0
    withdrawn: int = 0


class SheetSearch(AskTell):
    """A search with a ``checkpoint``, on a `Product` of single numbers and categories.

    A row stands for the candidate that it spells, so rows may be sorted, edited, added and deleted.
    """

    def read(self, path: Path) -> Reading:
        """Bring the journal in line with a sheet. A faulty sheet tells nothing.

        What the sheet held last time and now lacks is withdrawn. Values from other sheets stay,
        and so do those of a sheet whose file is gone.
        """
        journal, name = self._journal, self._name_of(path)
        if not path.exists():
            journal.note_sheet(name, set())
            return Reading()
        rows, waiting = self._rows(self._cells(path)), list(self._waiting())
        held = journal.sheets.get(name, set())
        unseen = dict(sorted(self._numbered().items(), key=lambda each: each[0] not in held))
        kept, news = self._pair_off([row for row in rows if row[1] is not None], unseen)
        told, corrected = [], 0
        for x, value in news:
            asked = next((at for at, row in enumerate(waiting) if self._same(row, x)), None)
            earlier = next((at for at, each in unseen.items() if self._same(each.x, x)), None)
            if asked is not None:
                told.append(Told(waiting.pop(asked), value))
            elif earlier is None:
                told.append(Told(x, value, asked=False))
            else:
                journal.correct(earlier, value)
                corrected += bool(unseen.pop(earlier))
        if not journal.sheets and len(kept) > len(unseen):  # version 1 did not note the sheet
            held = {at for at, each in unseen.items() if self._looks_mended(each, rows, told)}
        journal.withdraw(withdrawn := held & unseen.keys())
        self._catch_up()
        self._record(told)
        if self._replay.strays() and all(value is not None for _, value in rows):
            journal.start_afresh()  # other settings were tried in place of those asked for
        others = {at: each for at, each in reversed(self._numbered().items()) if at not in kept}
        journal.note_sheet(name, kept | self._pair_off(news, others)[0])
        return Reading(len(told), corrected, len(withdrawn))

    def write(self, path: Path) -> int:
        """Add a row for each waiting candidate that has none, and say how many those are."""
        names, text, separator, blank = [*self._space.fields, *self._outcomes], "", ",", []
        if path.exists():
            cells = self._cells(path)
            names, separator, text = (
                list(cells.header),
                cells.separator,
                read_text(path).rstrip("\r\n"),
            )
            blank = [x for x, value in self._rows(cells) if value is None]
        stream = io.StringIO()
        writer, added = csv.writer(stream, delimiter=separator, lineterminator="\n"), 0
        if text:
            stream.write(text + "\n")
        else:
            writer.writerow(map(as_text_cell, names))
        for row in self._waiting():
            if (
                at := next((i for i, x in enumerate(blank) if self._same(x, row)), None)
            ) is not None:
                del blank[at]
                continue
            shown = {name.lower(): each for name, each in self._space.decode(row).items()}
            writer.writerow(_spelt(shown.get(name.lower(), ""), separator) for name in names)
            added += 1
        if added or not text:
            with write_atomically(path) as file:
                file.write(stream.getvalue().encode("utf-8-sig"))
        return added

    @property
    def has_values(self) -> bool:
        return not all(np.isnan(told.value).any() for told in self._journal.entries)

    @property
    def _outcomes(self) -> tuple[str, ...]:
        goals = goals_of(self._problem)
        return (VALUE,) if goals is None else goals.names

    @property
    def _space(self) -> Product:
        return cast("Product", self._problem.encoding)

    def _name_of(self, sheet: Path) -> str:
        """Its path from the journal's folder, which may so be moved."""
        folder, sheet = cast("Path", self._journal.path).resolve().parent, sheet.resolve()
        return (sheet.relative_to(folder) if sheet.is_relative_to(folder) else sheet).as_posix()

    def _numbered(self) -> dict[int, Told]:
        return dict(zip(self._journal.numbers, self._journal.entries, strict=True))

    def _pair_off(self, rows: _Rows, entries: dict[int, Told]) -> tuple[set[int], _Rows]:
        """Take out the entry that each row spells. Give their numbers, and the rows with none."""
        numbers, others = set(), []
        for x, value in rows:
            twins = (at for at, told in entries.items() if _equal(told.value, value))
            if (number := next((at for at in twins if self._same(entries[at].x, x)), None)) is None:
                others.append((x, value))
            else:
                numbers.add(number)
                del entries[number]
        return numbers, others

    def _looks_mended(self, entry: Told, rows: _Rows, news: list[Told]) -> bool:
        """Whether its setting now stands without a value, or its value beside a new setting."""
        is_erased = any(value is None and self._same(x, entry.x) for x, value in rows)
        return is_erased or any(not new.asked and _equal(new.value, entry.value) for new in news)

    def _cells(self, path: Path) -> Cells:
        return read_cells(path, [*self._space.fields, *self._outcomes])

    def _rows(self, cells: Cells) -> _Rows:
        """Each row's candidate, and its value or None."""
        rows = []
        for row in cells.rows:
            given = {
                name: kind for name, kind in self._space.fields.items() if cells.text(row, name)
            }
            values = [_outcome(cells, row, name) for name in self._outcomes]
            if not given and set(values) == {None}:
                continue
            if math.nan in values:
                values = [math.nan] * len(values)
            value = None if None in values else values if len(values) > 1 else values[0]
            candidate = {name: _setting(cells, row, name, kind) for name, kind in given.items()}
            try:
                rows.append((self._space.encode(candidate)[0], value))
            except InputError:
                raise InputError(f"{cells.source}, line {row.line}: a setting is missing") from None
        return rows

    def _same(self, a: Array, b: Array) -> bool:
        """Whether they agree as far as a sheet shows."""
        first, second = self._space.decode(a), self._space.decode(b)
        return first.keys() == second.keys() and all(
            math.isclose(each, second[name], rel_tol=10.0 ** (1 - _DIGITS))
            if isinstance(each, float)
            else each == second[name]
            for name, each in first.items()
        )


def _outcome(cells: Cells, row: Row, name: str) -> float | None:
    text = cells.text(row, name).lower()
    return None if not text else math.nan if text in _FAILED else cells.number(row, name)


def _equal(a: Any, b: Any) -> bool:
    return bool(np.allclose(a, b, rtol=1e-9, atol=0, equal_nan=True))


def _spelt(setting: Any, separator: str) -> Any:
    if not isinstance(setting, float):
        return as_text_cell(setting)
    text = f"{setting:#.{_DIGITS}g}".rstrip(".")
    return text.replace(".", ",") if separator == ";" else text


def _setting(cells: Cells, row: Row, name: str, kind: Any) -> Any:
    place, text = f"{cells.source}, line {row.line}", cells.text(row, name)
    if isinstance(kind, Categories):
        for fold in (str, str.lower):
            for choice in kind.choices:
                if fold(text) in (fold(str(choice)), fold(str(as_text_cell(choice)))):
                    return choice
        numbers = [each for each in kind.choices if isinstance(each, int | float)]
        for choice in numbers:
            if math.isclose(choice, cells.number(row, name), rel_tol=10.0 ** (1 - _DIGITS)):
                return choice
        raise InputError(f"{place}: {unknown(name, text, map(str, kind.choices))}")
    number, low, high = cells.number(row, name), kind.lower.item(), kind.upper.item()
    inside = min(max(number, low), high)
    if not math.isclose(number, inside, rel_tol=10.0 ** (1 - _DIGITS)):
        raise InputError(f"{place}: {name} is {text}, but must lie from {low:g} to {high:g}")
    if isinstance(kind, Integers) and inside % 1:
        raise InputError(f"{place}: {name} is {text}, but must be a whole number")
    return inside
