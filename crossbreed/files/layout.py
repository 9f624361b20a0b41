"""Finding out how a table is laid out: its separator, header, labels and comments."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from crossbreed.errors import InputError
from crossbreed.files.header import first_values, header_among, usual_width
from crossbreed.files.lines import SEPARATORS, Row, declared_separator, is_comment, split
from crossbreed.files.names import is_date, is_identifier, may_label_rows
from crossbreed.files.numerals import is_missing, is_number, is_quantity, to_number
from crossbreed.files.source import InputFile

_UNNAMED = re.compile(r"(Unnamed: \d+(\.\d+)?)?", re.IGNORECASE)
_NUMBER_IN = re.compile(r"[\s,;|][-+\".]*\d|^\W*\d")
_HASH_LABEL = re.compile(r"#(\d+|[0-9a-fA-F]{6})")


@dataclass(frozen=True)
class Layout:
    """Where the values of a table are: from `first_line` on, in the cells `columns`."""

    separator: str
    first_line: int
    columns: range
    names: tuple[str, ...] | None
    declared_rows: int | None
    given: InputFile
    skipped: int
    """How many lines above the values are neither blank nor the header."""
    text: frozenset[int]
    """The cells that hold words or dates in the first rows."""
    empty: frozenset[int]
    """The cells that hold nothing in the first rows."""
    labels_repeat_names: bool
    is_bare: bool = False
    """Whether every line below the header is known to be a row."""

    def cells(self, number: int, line: str) -> list[str]:
        """The cells of a line; none if it is a comment."""
        cells = split(line, self.separator)
        if not is_comment(line):
            return cells
        if self.given.comments or not self.may_be_row(cells):
            return []
        is_label = _HASH_LABEL.fullmatch(cells[0]) and 0 in self.text
        if self.given.comments is False or is_label or cells[0] in (self.names or ()):
            return cells
        raise InputError(
            f"{self.given}, line {number}: {cells[0]!r} may start a comment or be a row's label; "
            "say which with --comments or --no-comments"
        )

    def may_be_row(self, cells: Sequence[str]) -> bool:
        """Whether a line that starts as a comment has a label and the numbers of a row."""
        first = (self.names or [""])[0]
        labelled = 0 in self.text or self.columns.start > 0 or may_label_rows(first)
        wanted = [i for i in self.columns if i and i not in self.text | self.empty]
        return (
            (labelled or self.given.comments is False)
            and bool(wanted)
            and wanted[-1] < len(cells) <= self.columns.stop
            and 2 * sum(is_number(cells[i]) for i in wanted) > len(wanted)
        )


def find_layout(
    lines: Sequence[tuple[int, str]], given: InputFile, separator: str | None, is_bare: bool
) -> Layout:
    """The layout of a table, from its first numbered lines. A bare one has only names above."""
    source = str(given)
    if declared := declared_separator(lines[0][1]):
        separator, lines = declared, lines[1:]
    kept = [(number, line) for number, line in lines if not is_comment(line)]
    if given.comments is None and not any(_NUMBER_IN.search(line) for _, line in kept):
        given = replace(given, comments=False)  # every row's label starts as a comment does
    if given.comments is False:
        kept = [(n, line) for n, line in lines if not is_comment(line) or re.match(r"[#%]\w", line)]
    separator = separator or _separator([line for _, line in kept] or [""])
    rows = [Row(number, cells) for number, line in kept if (cells := split(line, separator))]
    if not rows:
        raise InputError(f"{source} holds no rows, only comments or empty cells")
    count = None if given.header else _row_count(rows)
    rows = rows if count is None else rows[1:]
    start = first_values(rows, separator, given.header, source)
    start = 1 if is_bare else start
    above, body = rows[:start], rows[start:]
    header = header_among(above, body, separator) or _commented_header(lines, body, separator)
    if header is None and given.header is None and above and separator == ",":
        _check_commas(above[-1], body, source)
    if header is not None and count is not None and 1900 <= count <= 2100 and len(lines) < 100:
        count = None  # a year, as the title of a short table
    if header is None or given.header is False:
        header, repeats = None, False
        columns = range(min(_indent(row.cells) for row in body), _width(body, separator))
    else:
        labels = [row.cells[0] for row in body][: len(header.cells) - 1]
        repeats = len(header.cells) > 2 and labels == header.cells[1 : len(labels) + 1]
        columns = range(repeats or _unnamed_labels(header.cells, body), len(header.cells))
    names = None if header is None else tuple(header.cells[columns.start :])
    text, empty = _kinds(body, header.cells if header else [""] * columns.stop)
    skipped = sum(header is None or row.line != header.line for row in above)
    layout = Layout(
        separator, body[0].line, columns, names, count, given, skipped, text, empty, repeats
    )
    top = header.line if header else 0
    marked = (n for n, line in lines if top < n < body[0].line and is_comment(line))
    first = next((n for n in marked if layout.may_be_row(split(dict(lines)[n], separator))), None)
    return replace(layout, first_line=first or body[0].line, is_bare=is_bare)


def _separator(lines: Sequence[str]) -> str:
    """The separator that yields the most numbers in rows of one width."""

    def merit(separator: str) -> tuple[int, bool, bool]:
        numbers: Counter[int] = Counter()
        for line in lines[-20:]:
            cells = split(line[:2000], separator)
            numbers[len(cells) if len(line) < 2000 else 0] += sum(map(is_number, cells))
        return max(numbers.values()), all(map(is_number, cells)), separator in lines[-1]

    # Dates and labels such as "Plot 7" have numbers between spaces; a header shows what divides.
    for separator in SEPARATORS[:-1]:
        for index, line in enumerate(lines[:5]):
            count, below = line.count(separator), lines[index + 1 : index + 6]
            is_header = count and not any(map(is_number, re.split(r"[\s,;|]", line)))
            fits = is_header and all(each.count(separator) == count for each in below)
            if fits and any(is_number(c) for each in below for c in split(each, separator)):
                return separator
    return max(SEPARATORS, key=merit)


def _row_count(rows: Sequence[Row]) -> int | None:
    """The lone whole number with which many point files start."""
    first, *others = rows
    is_count = len(first.cells) == 1 and re.fullmatch("0*[1-9][0-9]{0,11}", first.cells[0])
    return int(first.cells[0]) if is_count and others and usual_width(others) > 1 else None


def _check_commas(top: Row, body: Sequence[Row], source: str) -> None:
    """Decimal commas without quotes make rows of whole numbers that are wider than the header."""
    width = usual_width(body)
    is_short_header = 1 < len(top.cells) < width <= 2 * len(top.cells)
    has_points = any("." in cell for row in body for cell in row.cells)
    if is_short_header and not has_points and not any(map(is_number, top.cells)):
        raise InputError(
            f"{source}, line {top.line}: {len(top.cells)} names stand above {width} cells; put "
            "decimal commas in quotes or, if this line is a title, say --no-header"
        )


def _width(body: Sequence[Row], separator: str) -> int:
    """The usual width, or more if some rows end in a remark."""
    width = usual_width(body)
    beyond = [cell for row in body for cell in row.cells[width:]]
    if separator != " " and beyond and not any(map(is_quantity, beyond)):
        return max(len(row.cells) for row in body)
    return width


def _indent(cells: Sequence[str]) -> int:
    return next(index for index, cell in enumerate(cells) if cell)


def _commented_header(
    lines: Sequence[tuple[int, str]], body: Sequence[Row], separator: str
) -> Row | None:
    """The names in a comment right above the values, where numpy.savetxt puts them."""
    number, line = next((each for each in reversed(lines) if each[0] < body[0].line), (0, ""))
    cells = split(line.lstrip("#%/ "), separator) if is_comment(line) else []
    fits = len(cells) == len(body[0].cells) and not any(map(is_number, cells))
    return Row(number, cells) if fits else None


def _unnamed_labels(header: Sequence[str], body: Sequence[Row]) -> int:
    """How many leading columns have no name, and are an index rather than measurements."""
    count = next((i for i, name in enumerate(header) if not _UNNAMED.fullmatch(name)), 0)
    for column in range(count):
        cells = [row.cells[column] for row in body if column < len(row.cells)]
        numbers = [to_number(cell, "," if "," in cell else ".") or 0.0 for cell in cells]
        if any(number % 1 for number in numbers) and numbers != sorted(set(numbers)):
            return column
    return count


def _kinds(body: Sequence[Row], names: Sequence[str]) -> tuple[frozenset[int], frozenset[int]]:
    """The columns of text, and the empty ones. A slip among numbers does not make text."""
    text, empty = set(), set()
    for column, name in enumerate(names):
        cells = [row.cells[column] for row in body if column < len(row.cells)]
        is_label = is_identifier(name) or is_date(name) or (not column and may_label_rows(name))
        if not is_label and column and cells and is_number(cells[0]):
            continue
        filled = [cell for cell in cells if not is_missing(cell)]
        words = sum(not is_quantity(cell) for cell in filled)
        is_wordy = 0 < words == len(filled) or (not column and 2 * words > len(filled))
        if not any(cells):
            empty.add(column)
        elif is_wordy or (is_label and not all(is_number(c) and "/" not in c for c in cells)):
            text.add(column)
    return frozenset(text), frozenset(empty)
