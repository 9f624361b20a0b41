"""Which columns of a table or an array are values, and which only label its rows."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError, unknown
from crossbreed.files.names import TOTAL, is_date, is_identifier, may_label_rows, plain
from crossbreed.files.numerals import is_number
from crossbreed.files.sheets import TableText
from crossbreed.files.source import InputFile, listed, report
from crossbreed.files.tables import Body, index_by_name, table_of
from crossbreed.files.totals import summary_label


class Columns:
    """The columns of an array. `TableColumns` are those of a table."""

    names: tuple[str, ...] | None
    labels_repeat_names = False

    def __init__(
        self, values: Any, names: tuple[str, ...] | None, given: InputFile, origin: str = ""
    ) -> None:
        self._values, self.names, self.given, self._origin = values, names, given, origin
        self.width: int = values.shape[1]

    def numbers(self, indices: Sequence[int], gaps: bool = False) -> Any:
        """Some columns. With `gaps`, a missing number is NaN and no error, nor is infinity."""
        is_all = list(indices) == list(range(self.width))
        return self._values if is_all else self._values[:, list(indices)]

    def numeric(self) -> list[int]:
        """The columns that are neither text nor empty."""
        return list(range(self.width))

    def remarks(self) -> list[str]:
        return [self._origin]

    def chosen(self, keys: Sequence[int | str]) -> list[int]:
        """The columns that a user has given by number, name or range."""
        return [index for key in keys for index in self._indices(str(key).strip())]

    def values(self, gaps: bool = False) -> tuple[list[int], Any]:
        """The columns that the user chose, or else all but the labels; and their numbers."""
        if self.given.columns is not None:
            indices = self.chosen(self.given.columns)
            return indices, self.numbers(indices, gaps)
        indices = self.numeric()
        values = self.numbers(indices, gaps)
        if not self._may_have_labels() or self.labels_repeat_names or _is_symmetric(values):
            keep = list(range(len(indices)))
        else:
            names = [self.names[index] if self.names else "" for index in indices]
            keep = [i for i, name in enumerate(names) if not _labels(name, values[:, i], not i)]
        if self.names and keep and self._ends_in_totals(self.names[indices[keep[-1]]]):
            keep.pop()
        if not keep or len(keep) == len(indices):
            return indices, values
        return [indices[i] for i in keep], np.ascontiguousarray(values[:, keep])

    def report(self, what: str, used: Sequence[int], *more: str) -> None:
        """Say what was read, from which columns, and what was not."""
        others = [self._shown(index) for index in sorted(set(range(self.width)) - set(used))]
        is_plain = self.names is None and not others
        report(
            self.given,
            what,
            "" if is_plain else f"columns {listed([self._shown(index) for index in used])}",
            f"{listed([f'`{name}`' for name in others])} ignored" if others else "",
            *self.remarks(),
            *more,
        )

    def _may_have_labels(self) -> bool:
        return self.names is not None

    def _ends_in_totals(self, name: str) -> bool:
        return False

    def _shown(self, index: int) -> str:
        return (self.names[index] if self.names else "") or str(index)

    def _indices(self, key: str) -> Sequence[int]:
        names = self.names or ()
        if key.isdecimal() and int(key) < self.width:
            return [int(key)]
        if (span := re.fullmatch(r"(\d+)-(\d*)", key)) and key not in names:
            first, last = int(span[1]), int(span[2] or self.width - 1)
            if first <= last < self.width:
                return range(first, last + 1)
        if not names:
            raise InputError(f"{self.given}: {unknown('column', key, map(str, range(self.width)))}")
        return [index_by_name(names, key, str(self.given))]


class TableColumns(Columns):
    def __init__(self, found: TableText) -> None:
        table = table_of(found)
        self._body, self._origin = Body(table), found.origin
        self._layout = self._body.layout
        self.names, self.width, self.given = table.names, table.width, self._body.given
        self._in_row_order = self._columns_named_as_rows()
        self.labels_repeat_names = bool(self._in_row_order)

    def numbers(self, indices: Sequence[int], gaps: bool = False) -> Floats:
        return self._body.convert(indices, gaps)

    def numeric(self) -> list[int]:
        layout = self._layout
        numeric = [
            index
            for index, column in enumerate(layout.columns)
            if column not in layout.text
            and (column not in layout.empty or any(map(is_number, self._body.texts(column))))
        ]
        named = set(self._in_row_order)
        return self._in_row_order + [index for index in numeric if index not in named]

    def _columns_named_as_rows(self) -> list[int]:
        """In a table labelled alike on both sides, the column that goes with each row."""
        places = {name: index for index, name in enumerate(self.names or ())}
        if "0" in places:  # as pandas numbers both sides of any table
            return []
        for column in sorted({*range(self._layout.columns.start), *self._layout.text}):
            order = []
            for label in self._body.texts(column):
                if label in places:
                    order.append(places[label])
                elif not summary_label([label], at_end=False):
                    break
            else:
                names = self.names or ()
                order = [index for index in order if not summary_label([names[index]], False)]
                if len(set(order)) == len(order) > 1:
                    return order
        return []

    def remarks(self) -> list[str]:
        labels = set(range(self._layout.columns.start)) - self._layout.empty
        return [
            "no header" * (self.names is None),
            "row labels ignored" * bool(labels),
            "columns put in the order of the rows"
            * (self._in_row_order != sorted(self._in_row_order)),
            self._origin,
            *self._body.left_out,
        ]

    def _may_have_labels(self) -> bool:
        return True

    def _ends_in_totals(self, name: str) -> bool:
        """Whether the last column is the margin that goes with a row of totals."""
        return self._body.has_totals and bool(TOTAL.fullmatch(plain(name)))


def _is_symmetric(values: Floats) -> bool:
    return len(values) == values.shape[1] > 1 and np.allclose(values, values.T, equal_nan=True)


def _are_dates(column: Floats) -> bool:
    """Whether all are written as 20240131."""
    year, month, day = column // 10**4, column // 100 % 100, column % 100
    fits = (abs(year - 2000) <= 100) & (abs(month - 6.5) < 6) & (abs(day - 16) <= 15)
    return len(column) > 1 and bool((fits & (column % 1 == 0)).all())


def _labels(name: str, column: Floats, is_first: bool) -> bool:
    """Whether a column of numbers only tells the rows apart, by its name and by its numbers."""
    if np.isinf(column).any():
        return False
    if is_date(name) or (is_first and _are_dates(column)):
        return True
    if is_identifier(name) and not (column % 1).any():
        return "id" in plain(name) or len(np.unique(column)) == len(column)
    if not (is_first and may_label_rows(name)):
        return False
    is_distinct = not (column % 1).any() and len(np.unique(column)) == len(column)
    return is_distinct or bool((np.diff(column) > 0).all())
