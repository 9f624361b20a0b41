"""Finding out how a table is laid out: its separator, title, header and row labels."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from crossbreed.errors import InputError
from crossbreed.files.numerals import is_missing, is_number

# In order of preference, for when two explain the rows equally well. " " is any white space.
SEPARATORS = ("\t", ";", ",", "|", " ")
COMMENTS = ("#", "%", "//", "```")

_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_UNNAMED = re.compile(r"(Unnamed: \d+(\.\d+)?)?", re.IGNORECASE)


class Row(NamedTuple):
    """The cells on one line of a file, whose first line is number 1."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class Layout:
    """Where the values of a table are: from `first_line` on, in the cells `columns`."""

    separator: str
    first_line: int
    columns: range
    names: tuple[str, ...] | None
    declared_rows: int | None


def split(line: str, separator: str) -> list[str]:
    """The trimmed cells of a line, without the empty ones at its end; none for a comment."""
    if is_comment(line):
        return []
    if separator == " ":
        cells = [quoted or bare for quoted, bare in _WORD.findall(line.partition(" #")[0])]
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_comment(line: str) -> bool:
    """Whether a line is a remark. A spreadsheet's error value, such as #N/A, is not one."""
    line = line.lstrip()
    return line.startswith(COMMENTS) and not re.match(r"#(N/A|[A-Z/0]+[!?])", line)


def find_layout(lines: Sequence[tuple[int, str]], source: str) -> Layout:
    """The layout of a table, from its first numbered lines."""
    separator = _separator([line for _, line in lines])
    rows = [Row(number, cells) for number, line in lines if (cells := split(line, separator))]
    if not rows:
        raise InputError(f"{source} holds no rows, only comments or empty cells")
    count = _row_count(rows)
    rows = rows if count is None else rows[1:]
    start = _first_values(rows, source)
    above, body = rows[:start], rows[start:]
    header = _header(above, body, separator) or _commented_header(lines, body[0], separator)
    if header is None:
        columns = range(min(_indent(row.cells) for row in body), _usual_width(body))
        return Layout(separator, body[0].line, columns, None, count)
    columns = range(_label_columns(header, body), len(header))
    return Layout(separator, body[0].line, columns, tuple(header[columns.start :]), count)


def _separator(lines: Sequence[str]) -> str:
    """The separator that yields the most numbers in rows of one width."""
    if declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE):
        return declared[1]

    def merit(separator: str) -> tuple[int, bool, bool]:
        numbers: Counter[int] = Counter()
        for line in lines[-20:]:
            cells = split(line[:2000], separator)
            numbers[len(cells) if len(line) < 2000 else 0] += sum(map(is_number, cells))
        return max(numbers.values()), all(map(is_number, cells)), separator in lines[-1]

    return max(SEPARATORS, key=merit)


def _row_count(rows: Sequence[Row]) -> int | None:
    """The lone whole number with which many point files start."""
    first, *others = rows
    is_count = len(first.cells) == 1 and re.fullmatch("[0-9]{1,12}", first.cells[0])
    return int(first.cells[0]) if is_count and others and _usual_width(others) > 1 else None


def _usual_width(rows: Sequence[Row]) -> int:
    widths = Counter(len(row.cells) for row in rows)
    return max(widths, key=lambda width: (widths[width], width))


def _indent(cells: Sequence[str]) -> int:
    return next(index for index, cell in enumerate(cells) if cell)


def _first_values(rows: Sequence[Row], source: str) -> int:
    """The index of the first row that is neither a title nor the header."""
    numeric = [row for row in rows if any(map(is_number, row.cells))]
    if not numeric:
        raise InputError(f"{source}, line {rows[0].line}: found no row of numbers from here on")
    width = _usual_width(numeric)
    last = next(row for row in reversed(numeric) if len(row.cells) == width)
    columns = [index for index, cell in enumerate(last.cells) if is_number(cell)]
    index = next(i for i, row in enumerate(rows) if row is last or _has_values(row, columns, width))
    return index + _is_numbered_header(rows[index], rows[index + 1 :], index > 0, source)


def _has_values(row: Row, columns: Sequence[int], width: int) -> bool:
    """Whether a row holds values, even faulty ones. `columns` are those meant for numbers."""
    cells = [row.cells[column] for column in columns if column < len(row.cells)]
    numbers = [cell for cell in cells if is_number(cell)]
    if len(row.cells) != width:  # "Scan 12 of 30" is a title, "1.5 2.5 oops 4" is not
        return bool(numbers) and is_number(row.cells[min(columns[0], len(row.cells) - 1)])
    if not numbers:
        return all(map(is_missing, cells)) and not set(cells) <= {"", "-"}
    return 2 * len(numbers) >= len(columns) or not all(map(str.isdigit, numbers))


def _is_numbered_header(row: Row, below: Sequence[Row], titled: bool, source: str) -> bool:
    """Whether a row of numbers names the columns, as pandas' 0, 1, 2 or a row of years does."""
    counting = [str(index) for index in range(len(row.cells))]
    if below and row.cells == counting and len(below[0].cells) == len(counting) + 1:
        return len(counting) > 1 and _has_row_labels(below)  # white space hides the empty corner
    if not below or len(row.cells) != len(below[0].cells) or len(row.cells) < 2:
        return False
    if not row.cells[0] and all(other.cells[0] for other in below):
        labels = [other.cells[0] for other in below]
        return (
            row.cells[1:] == counting[:-1]
            or labels == [str(index) for index in range(len(labels))]
            or not any(map(is_number, labels))
        )
    if row.cells != counting or titled:
        return False
    if not any(cell.lstrip("-").isdigit() for other in below[:5] for cell in other.cells):
        return True
    if len(counting) > 3:
        raise InputError(
            f"{source}, line {row.line}: 0, 1, 2, ... may be a header or values; "
            "delete the line, or put a line of column names above it"
        )
    return False


def _header(above: Sequence[Row], body: Sequence[Row], separator: str) -> list[str] | None:
    """The column names among the rows above the values. The others are titles or units."""
    width = _usual_width(body)
    rows = [row.cells for row in above]
    # A header may be longer than the rows, whose last cells are then empty.
    fitting = [row for row in rows if len(row) == width or (len(row) > width and separator != " ")]
    if fitting:
        return next((row for row in reversed(fitting) if not _is_units(row)), fitting[0]).copy()
    if rows and len(rows[-1]) == width - 1 > 1 and _has_row_labels(body):
        return ["", *rows[-1]]  # as R writes it: no name above the row labels
    return None


def _is_units(cells: Sequence[str]) -> bool:
    return len(set(cells)) < len(cells) or all(cell[:1] in "([-" for cell in cells)


def _has_row_labels(body: Sequence[Row]) -> bool:
    labels = [row.cells[0] for row in body]
    counts = ([str(start + index) for index in range(len(body))] for start in (0, 1))
    return labels in counts or not any(map(is_number, labels))


def _commented_header(
    lines: Sequence[tuple[int, str]], first: Row, separator: str
) -> list[str] | None:
    """The names in a comment right above the values, where numpy.savetxt puts them."""
    line = dict(lines).get(first.line - 1, "")
    cells = split(line.lstrip("#%/ "), separator) if is_comment(line) else []
    return cells if len(cells) == len(first.cells) and not any(map(is_number, cells)) else None


def _label_columns(header: Sequence[str], body: Sequence[Row]) -> int:
    """How many leading columns are not values: unnamed ones, or the names over again."""
    labels = [row.cells[0] for row in body]
    if len(header) > 2 and labels == list(header[1 : len(labels) + 1]):
        return 1
    return next((i for i, name in enumerate(header) if not _UNNAMED.fullmatch(name)), 0)
