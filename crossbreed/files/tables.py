"""Tables of numbers: CSV, TSV, columns separated by spaces, workbooks and Parquet."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError, unknown
from crossbreed.files.blocks import plain_numbers
from crossbreed.files.layout import Layout, find_layout
from crossbreed.files.lines import Row, filled_lines, is_comment, one_line_a_row, split
from crossbreed.files.numerals import (
    complaint,
    decimal_mark,
    is_gap,
    is_infinity,
    is_missing,
    is_number,
    is_quantity,
    to_number,
)
from crossbreed.files.sheets import TableText, table_text
from crossbreed.files.source import FilePath, InputFile, content_of, counted
from crossbreed.files.totals import Suspect, ends_in_sums, summaries, summary_label

_SAMPLE_LINES = 200
_BLOCK_CHARACTERS = 2**18
_LAST_LINES = 12


@dataclass(frozen=True)
class Table:
    """A table whose layout is known. Cells are converted on demand, a block of lines at a time."""

    source: str
    _text: str = field(repr=False)
    _text_line: int
    _layout: Layout

    @property
    def names(self) -> tuple[str, ...] | None:
        """The names of the columns, if there is a header."""
        return self._layout.names

    @property
    def width(self) -> int:
        """The number of columns, row labels aside."""
        return len(self._layout.columns)

    def numbers(self, columns: Sequence[int | str] | None = None) -> Floats:
        """The finite numbers in all columns, or in those given by index or name (in any case)."""
        keys = range(self.width) if columns is None else columns
        return Body(self).convert([self._index(key) for key in keys])

    def _index(self, column: int | str) -> int:
        if not isinstance(column, str):
            if not -self.width <= column < self.width:
                raise InputError(f"{self.source} has only {self.width} columns")
            return column
        return index_by_name(self.names or (), column, self.source)


def index_by_name(names: Sequence[str], wanted: str, source: str) -> int:
    found = [index for index, name in enumerate(names) if name == wanted]
    found = found or [i for i, name in enumerate(names) if name.lower() == wanted.lower()]
    if len(found) > 1:
        raise InputError(f"{source} has {len(found)} columns named {wanted!r}")
    if not found:
        raise InputError(f"{source}: {unknown('column', wanted, names)}")
    return found[0]


class Body:
    """The rows of a table. `left_out` says which of them the last conversion passed over."""

    def __init__(self, table: Table) -> None:
        self.table, self.layout, self.given = table, table._layout, table._layout.given
        self.left_out: list[str] = []
        self.has_totals = False
        self._comments = self._empty = 0
        self._start = 0
        for _ in range(self.layout.first_line - table._text_line):
            self._start = table._text.index("\n", self._start) + 1
        self._end, self._footer = self._without_footer()

    def convert(self, indices: Sequence[int], gaps: bool = False) -> Floats:
        """The numbers in some columns. With `gaps`, a missing one is NaN and no error."""
        layout, columns = self.layout, [self.layout.columns[index] for index in indices]
        if not columns:
            raise InputError(f"{self.given} has no column of numbers")
        decimal = self.given.decimal or self._decimal(columns)
        parts: list[Floats] = []
        suspects: list[Suspect] = []
        self._comments = self._empty = 0
        for line, block, is_last in self._blocks():
            plain = None if is_last else self._plain(block, columns, decimal)
            if plain is None:
                rows, done = self._rows(block, line), sum(map(len, parts))
                plain = self._careful(rows, columns, decimal, gaps, is_last, suspects, done)
            parts.append(plain)
        values = self._without_totals(np.concatenate(parts), suspects)
        self.has_totals = bool(self.left_out)
        if not len(values):
            raise InputError(f"{self.given} holds no row of values")
        if layout.declared_rows not in (None, len(values)):
            raise InputError(
                f"{self.given} starts with the lone number {layout.declared_rows}, which is "
                f"neither a full row nor the number of rows ({len(values)})"
            )
        lines = {
            "above": layout.skipped,
            "of comment among": self._comments,
            "of empty cells among": self._empty,
            "below": self._footer,
        }
        self.left_out += [
            f"{counted(count, 'line')} {where} the values skipped"
            for where, count in lines.items()
            if count
        ]
        return np.ascontiguousarray(values)

    def texts(self, column: int) -> Iterator[str]:
        """The cell at one place of each row."""
        for line, block, _ in self._blocks():
            for _, cells in self._rows(block, line):
                yield cells[column] if column < len(cells) else ""

    def _without_totals(self, values: Floats, suspects: list[Suspect]) -> Floats:
        found = summaries(values, suspects, self.given)
        self.left_out = [f"line {each.line} ({each.label!r}) left out" for each in found]
        if found:
            return np.delete(values, [each.place for each in found], axis=0)
        if len(values) and ends_in_sums(values, self.given):
            self.left_out = ["the last row left out as totals"]
            return values[:-1]
        return values

    def _without_footer(self) -> tuple[int, int]:
        """Where the rows end, and how many lines such as "Source: ..." stand below them."""
        text, separator = self.table._text, self.layout.separator
        end = at = len(text)
        count = passed = 0
        while at > self._start and self.table.width > 1 and not self.layout.is_bare:
            start = text.rfind("\n", 0, at - 1) + 1
            line, at = text[start:at].rstrip("\n"), start
            cells = split(line, separator)
            if not cells:
                end, count = start, passed  # a blank line sets off whatever is below it
            elif not is_comment(line):
                if separator == " ":
                    is_prose = not is_number(cells[0]) and 2 * sum(map(is_number, cells)) < len(
                        cells
                    )
                else:
                    is_prose = len(cells) < 3 and not any(map(is_number, cells))
                is_prose = is_prose and not all(is_gap(cell) for cell in cells if cell)
                if not is_prose or passed > _LAST_LINES or start <= self._start:
                    break
                passed += 1
                if passed == count + 1 and self._is_remark(cells[0]):
                    end, count = start, passed
            elif self.layout.may_be_row(cells):
                break
        return end, count

    def _is_remark(self, cell: str) -> bool:
        has_labels = 0 in self.layout.text or self.layout.columns.start > 0
        return bool(re.search(r"[^\W\d]:", cell)) or (cell.count(" ") > 1 and not has_labels)

    def _blocks(self) -> Iterator[tuple[int, str, bool]]:
        """The rows in blocks, each with the number of its first line. The last is short."""
        text, line, start = self.table._text, self.layout.first_line, self._start
        tail = self._end
        for _ in range(_LAST_LINES if self.table.width < 1000 else 2):
            tail = max(start, text.rfind("\n", start, max(tail - 1, 0)) + 1)
        while start < tail:
            end = text.find("\n", start + _BLOCK_CHARACTERS, tail) + 1 or tail
            yield line, text[start:end], False
            line += text.count("\n", start, end)
            start = end
        yield line, text[tail : self._end], True

    def _rows(self, block: str, first_line: int) -> Iterator[Row]:
        for number, line in enumerate(block.split("\n"), first_line):
            if cells := self.layout.cells(number, line):
                yield Row(number, cells)
            elif is_comment(line):
                self._comments += "```" not in line
            elif line.strip(" "):
                self._empty += 1

    def _decimal(self, columns: Sequence[int]) -> str | None:
        """The decimal mark, or None if nothing in the table tells 1,234 from 1.234."""
        separator, text = self.layout.separator, self.table._text
        is_settled = separator != ";" and text.find(",", self._start) < 0
        if is_settled or (separator == "," and '"' not in text):
            return "."
        has_comma = separator == ";"
        for line, block, _ in self._blocks():
            if ("," in block or "." in block) and self._plain(block, columns, None) is None:
                for _, cells in self._rows(block, line):
                    chosen = [cells[column] for column in columns if column < len(cells)]
                    if mark := decimal_mark(chosen):
                        return mark
                    has_comma = has_comma or any("," in cell for cell in chosen)
        return None if has_comma else "."

    def _plain(self, block: str, columns: Sequence[int], decimal: str | None) -> Floats | None:
        layout = self.layout
        has_labels = 0 in layout.text and not self.given.comments
        return plain_numbers(
            block, layout.separator, layout.columns.stop, columns, decimal, has_labels
        )

    def _careful(
        self,
        rows: Iterator[Row],
        columns: Sequence[int],
        decimal: str | None,
        gaps: bool,
        is_last: bool,
        suspects: list[Suspect],
        done: int,
    ) -> Floats:
        width, values = self.layout.columns.stop, []
        for place, (line, cells) in enumerate(rows, done):
            fits = len(cells) == width or (len(cells) < width and self.layout.separator != " ")
            label = None if self.given.totals is False else summary_label(cells, is_last)
            padded = cells + [""] * (width - len(cells))
            if label and not self._is_name(label):
                suspects.append(Suspect(place, line, label))
                if self._is_set_apart(label, padded, columns, fits):
                    values += [math.nan] * len(columns)
                    continue
            if not fits:
                raise InputError(
                    f"{self.given}, line {line}: {len(cells)} cells, but the table has {width} "
                    "columns"
                )
            values += [
                math.inf
                if gaps and is_infinity(padded[column])
                else math.nan
                if gaps and (is_missing(padded[column]) or padded[column].lower() == "x")
                else self._number(padded[column], line, column, decimal)
                for column in columns
            ]
        return np.array(values, dtype=np.float64).reshape(-1, len(columns))

    def _is_name(self, label: str) -> bool:
        """In a table labelled alike on both sides, a variable may be called Max or Mean."""
        is_named = self.layout.labels_repeat_names and label in (self.table.names or ())
        return is_named and not summary_label([label], False)

    @staticmethod
    def _is_set_apart(label: str, cells: list[str], columns: Sequence[int], fits: bool) -> bool:
        """Whether a row called a total lacks the numbers to be anything else."""
        is_full = fits and all(is_number(cells[column]) for column in columns)
        return not is_full and summary_label([label], False) is not None

    def _number(self, cell: str, line: int, column: int, decimal: str | None) -> float:
        value = to_number(cell, decimal or ".")
        suspect = "," in cell or ("." in cell and self.layout.separator == ";")
        if value is not None and (decimal or not suspect):
            return value
        names = self.table.names
        name = f" ({names[column - self.layout.columns.start]!r})" if names else ""
        cause = complaint(cell, decimal, "name the decimal mark with --decimal . or --decimal ,")
        if not is_quantity(cell) and not is_missing(cell):
            cause += "; if the column holds labels, choose the others with --columns"
        raise InputError(f"{self.given}, line {line}, column {column + 1}{name}: {cause}")


def table_of(found: TableText, first_line: int = 1) -> Table:
    text = one_line_a_row(found.text)
    sample = list(islice(filled_lines(text, first_line), _SAMPLE_LINES))
    if not sample:
        raise InputError(f"{found.given} is empty")
    layout = find_layout(sample, found.given, found.separator, found.is_bare)
    return Table(str(found.given), text, first_line, layout)


def parse_table(text: str, source: FilePath = "the table", first_line: int = 1) -> Table:
    """The table in a text. Errors name `source`, and count lines from `first_line`."""
    given = source if isinstance(source, InputFile) else InputFile(source)
    return table_of(TableText(text, given), first_line)


def read_table(path: FilePath) -> Table:
    """The table in a text file, a workbook or a Parquet file. `Table.numbers` has its values."""
    return table_of(table_text(content_of(path)))
