"""A table as text, for sheets in which people fill in words as well as numbers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from crossbreed.errors import InputError
from crossbreed.files.lines import (
    SEPARATORS,
    Row,
    declared_separator,
    filled_lines,
    is_comment,
    one_line_a_row,
    split,
)
from crossbreed.files.numerals import complaint, decimal_mark, is_number, to_number
from crossbreed.files.sheets import table_text
from crossbreed.files.source import FilePath, content_of
from crossbreed.files.tables import index_by_name

_SAMPLE_LINES = 50


@dataclass(frozen=True)
class Cells:
    """A header, and the rows below it that are not blank. Each has a text for every column."""

    source: str
    header: tuple[str, ...]
    rows: tuple[Row, ...]
    separator: str = field(default=",", repr=False, kw_only=True)
    _decimal: str | None = field(default=None, repr=False, kw_only=True)

    def text(self, row: Row, column: str) -> str:
        """A row's cell in the column of that name, in any letter case."""
        return row.cells[index_by_name(self.header, column, self.source)]

    def number(self, row: Row, column: str) -> float:
        """The finite number in that cell, or an error that names the place.

        Each cell may have its own decimal mark. For 1,234 the rest of its column decides.
        """
        index = index_by_name(self.header, column, self.source)
        cell = row.cells[index]
        mark = self._decimal or decimal_mark([cell]) or self._marks[index]
        if mark is None and "," not in cell and ("." not in cell or self.separator != ";"):
            mark = "."
        if mark and (value := to_number(cell, mark)) is not None:
            return value
        place = f"{self.source}, line {row.line}, column {index + 1} ({self.header[index]!r})"
        raise InputError(f"{place}: {complaint(cell, mark)}")

    @cached_property
    def _marks(self) -> list[str | None]:
        """For each column, the decimal mark on which its numbers agree."""
        columns = zip(*(row.cells for row in self.rows), strict=True)
        marks = [{decimal_mark([cell]) for cell in column} - {None} for column in columns]
        return [each.pop() if len(each) == 1 else None for each in marks]


def read_cells(path: FilePath, expected: Sequence[str] = ()) -> Cells:
    """The header and the text cells of a CSV or TSV file, a workbook or a Parquet file.

    The header is the first row that has all the `expected` names, in any letter case; with none
    expected, the first that is as wide as the rows. Below it no row is taken for a comment or a
    total, and a cell may be empty.
    """
    found = table_text(content_of(path), missing="")
    source = str(found.given)
    lines = [each for each in filled_lines(one_line_a_row(found.text)) if each[1][:3] != "```"]
    known = found.separator or (declared_separator(lines[0][1]) if lines else None)
    if lines and declared_separator(lines[0][1]):
        del lines[0]
    options = [
        (merit, separator)
        for separator in ([known] if known else SEPARATORS[:-1])
        if (merit := _header(lines[:_SAMPLE_LINES], separator, expected))
    ]
    if not options:
        wanted = f" with the columns {', '.join(expected)}" if expected else ""
        raise InputError(f"{source} has no header{wanted}")
    (_, index), separator = max(options, key=lambda option: option[0][0])
    header, rows = split(lines[index][1], separator), []
    for number, line in lines[index + 1 :]:
        cells = split(line, separator)
        if len(cells) > len(header):
            raise InputError(
                f"{source}, line {number}: {len(cells)} cells, but the header has {len(header)}"
                + "; a decimal comma needs quotes here" * (separator == ",")
            )
        if cells:
            rows.append(Row(number, cells + [""] * (len(header) - len(cells))))
    decimal = found.given.decimal
    return Cells(source, tuple(header), tuple(rows), separator=separator, _decimal=decimal)


def _header(
    lines: Sequence[tuple[int, str]], separator: str, expected: Sequence[str]
) -> tuple[tuple[int, int], int] | None:
    """How well a separator explains the lines, and which of them is then the header."""
    rows = [split(line, separator) for _, line in lines]
    widths = Counter(len(cells) for cells in rows if cells)
    usual = max(widths, key=lambda width: (width > 1, widths[width], width), default=0)
    for index, cells in enumerate(rows):
        if expected:
            fits = {name.lower() for name in expected} <= {cell.lower() for cell in cells}
        else:
            is_remark = is_comment(lines[index][1]) and cells[0] != "#"
            fits = len(cells) >= usual > 0 and not is_remark and not all(map(is_number, cells))
        if fits:
            below = [each for each in rows[index:] if 1 < len(each) <= len(cells)]
            return (len(below) * (len(cells) > 1) - index, len(cells)), index
    return None
