"""Tables of numbers in text: CSV, TSV and columns separated by spaces."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError, unknown
from crossbreed.files.layout import COMMENTS, Layout, Row, find_layout, split
from crossbreed.files.numerals import complaint, decimal_mark, to_number
from crossbreed.files.text import FilePath, read_text

_SAMPLE_LINES = 200
_BLOCK_CHARACTERS = 2**18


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
        every = self._layout.columns
        chosen = list(every) if columns is None else [every[self._index(key)] for key in columns]
        decimal = self._decimal(chosen)
        blocks = []
        for first_line, block in self._blocks():
            plain = self._plain_numbers(block, chosen, decimal)
            blocks.append(
                self._careful_numbers(block, first_line, chosen, decimal)
                if plain is None
                else plain
            )
        values = np.ascontiguousarray(np.concatenate(blocks))
        if self._layout.declared_rows not in (None, len(values)):
            raise InputError(
                f"{self.source} starts with the lone number {self._layout.declared_rows}, which is "
                f"neither a full row nor the number of rows ({len(values)})"
            )
        return values

    def _index(self, column: int | str) -> int:
        if not isinstance(column, str):
            if not -self.width <= column < self.width:
                raise InputError(f"{self.source} has only {self.width} columns")
            return column
        names = self.names or ()
        found = [index for index, name in enumerate(names) if name == column]
        found = found or [i for i, name in enumerate(names) if name.lower() == column.lower()]
        if len(found) > 1:
            raise InputError(f"{self.source} has {len(found)} columns named {column!r}")
        if not found:
            raise InputError(f"{self.source}: {unknown('column', column, names)}")
        return found[0]

    def _blocks(self) -> Iterator[tuple[int, str]]:
        """The lines below the header, in blocks, each with the number of its first line."""
        text, line, start = self._text, self._layout.first_line, 0
        for _ in range(line - self._text_line):
            start = text.index("\n", start) + 1
        while start < len(text):
            end = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
            yield line, text[start:end]
            line += text.count("\n", start, end)
            start = end

    def _rows(self, block: str, first_line: int) -> Iterator[Row]:
        for number, line in enumerate(block.split("\n"), first_line):
            if cells := split(line, self._layout.separator):
                yield Row(number, cells)

    def _decimal(self, columns: Sequence[int]) -> str | None:
        """The decimal mark, or None if nothing in the table tells 1,234 from 1.234."""
        separator = self._layout.separator
        comma = re.compile(r'"[-+\d.]*,\d' if separator == "," else ",")
        if separator != ";" and not any(comma.search(block) for _, block in self._blocks()):
            return "."
        return decimal_mark(
            row.cells[column]
            for first_line, block in self._blocks()
            if "," in block or "." in block
            for row in self._rows(block, first_line)
            for column in columns
            if column < len(row.cells)
        )

    def _plain_numbers(self, block: str, columns: list[int], decimal: str | None) -> Floats | None:
        """The fast way, for a block that holds nothing but full rows of ordinary numbers."""
        separator, width = self._layout.separator, self._layout.columns.stop
        if block.isspace() or any(mark in block for mark in COMMENTS):
            return None
        if separator == " " and not block.isascii():  # a no-break space groups digits
            return None
        if decimal != "." and ("." in block or separator == ","):
            return None
        if decimal == ",":
            block = block.replace(",", ".")
        lines = block.replace(separator + "\n", "\n").split("\n")
        try:
            if separator == " ":
                values = np.loadtxt(lines, ndmin=2)
                is_full = values.shape[1] == width
                values = values[:, columns] if is_full else values
            else:
                values = np.loadtxt(lines, delimiter=separator, usecols=columns, ndmin=2)
                is_full = all(line.count(separator) == width - 1 for line in lines if line)
        except ValueError:
            return None
        return values if is_full and np.isfinite(values).all() else None

    def _careful_numbers(
        self, block: str, first_line: int, columns: Sequence[int], decimal: str | None
    ) -> Floats:
        width = self._layout.columns.stop
        values = []
        for line, cells in self._rows(block, first_line):
            if len(cells) > width or (len(cells) < width and self._layout.separator == " "):
                raise InputError(
                    f"{self.source}, line {line}: {len(cells)} cells, but the table has {width} "
                    "columns"
                )
            cells += [""] * (width - len(cells))
            values += [self._number(cells[column], line, column, decimal) for column in columns]
        return np.array(values, dtype=np.float64).reshape(-1, len(columns))

    def _number(self, cell: str, line: int, column: int, decimal: str | None) -> float:
        value = to_number(cell, decimal or ".")
        suspect = "," in cell or ("." in cell and self._layout.separator == ";")
        if value is not None and (decimal or not suspect):
            return value
        name = f" ({self.names[column - self._layout.columns.start]!r})" if self.names else ""
        place = f"{self.source}, line {line}, column {column + 1}{name}"
        raise InputError(f"{place}: {complaint(cell, decimal)}")


def parse_table(text: str, source: FilePath = "the table", first_line: int = 1) -> Table:
    """The table in a text. Errors name `source`, and count lines from `first_line`."""
    lines = enumerate((match[0] for match in re.finditer(r"(?m)^.*", text)), first_line)
    sample = list(islice(((n, line) for n, line in lines if line.strip()), _SAMPLE_LINES))
    if not sample:
        raise InputError(f"{source} is empty")
    return Table(str(source), text, first_line, find_layout(sample, str(source)))


def read_table(path: FilePath) -> Table:
    """The table in a CSV, TSV or space-separated file. See `Table.numbers` for its values."""
    return parse_table(read_text(path), path)
