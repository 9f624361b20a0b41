"""Telling the values of a table from the titles, names and units above them."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from crossbreed.errors import InputError
from crossbreed.files.lines import Row
from crossbreed.files.names import is_unit, may_label_rows
from crossbreed.files.numerals import is_gap, is_missing, is_number, is_quantity, to_number

_SURELY_COUNTED = 8
"""From this width on, 0, 1, 2, ... above decimals is not taken for a coincidence."""


def usual_width(rows: Sequence[Row]) -> int:
    widths = Counter(len(row.cells) for row in rows)
    return max(widths, key=lambda width: (widths[width], width))


def first_values(rows: Sequence[Row], separator: str, header: bool | None, source: str) -> int:
    """The index of the first row that is neither a title nor the header."""
    numeric = [row for row in rows if any(map(is_number, row.cells))]
    if not numeric:
        raise InputError(f"{source}, line {rows[0].line}: found no row of numbers from here on")
    width = usual_width(numeric)
    last = next(row for row in reversed(numeric) if len(row.cells) == width)
    if header:
        index = next(i for i, row in enumerate(rows) if len(row.cells) >= width - 1) + 1
        if index == len(rows):
            raise InputError(f"{source} has no values below its header")
        if any(map(is_number, rows[index - 1].cells)) or len(rows[index - 1].cells) >= width:
            return next((i for i in range(index, len(rows)) if not _is_units(rows[i].cells)), index)
    columns = [index for index, cell in enumerate(last.cells) if is_number(cell)]
    named = _row_of_names(rows[: rows.index(last)], width)
    for index in range(named + 1, len(rows)):
        row = rows[index]
        if row is last or _has_values(row, columns, width, named >= 0):
            break
    if header is False or named >= 0 or index + 1 == len(rows):
        return index
    return index + _is_numbered_header(row, rows[index + 1 :], separator, source)


def _row_of_names(rows: Sequence[Row], width: int) -> int:
    """The first full row of words, if only titles and ``key, value`` stand above it; else -1."""
    for index, (_, cells) in enumerate(rows):
        if not any(map(is_quantity, cells)):
            filled = [cell for cell in cells[1:] if not is_missing(cell)]
            if len(cells) >= width and len(set(filled)) >= max(width - 1, 1):
                return index
        elif is_number(cells[0]) or (len(cells) > 2 and len(cells) >= width - 1):
            break
    return -1


def _has_values(row: Row, columns: Sequence[int], width: int, below_names: bool) -> bool:
    """Whether a row holds values, even faulty ones. `columns` are those meant for numbers."""
    cells = [row.cells[column] for column in columns if column < len(row.cells)]
    numbers = [cell for cell in cells if is_quantity(cell)]
    if below_names and columns[0] and row.cells[0] and not is_unit(row.cells[0].lower()):
        words = {cell for cell in cells if not is_missing(cell)}
        if len(words) < min(2, len(columns)) and not any(map(is_unit, words)):
            return True  # a label, and then gaps or one word in place of the numbers
    if len(row.cells) != width:  # "Scan 12 of 30" is a title, "1.5 2.5 oops 4" is not
        return bool(numbers) and is_number(row.cells[min(columns[0], len(row.cells) - 1)])
    if not numbers:
        return all(map(is_missing, cells)) and not set(cells) <= {"", "-"}
    return below_names or 2 * len(numbers) >= len(columns) or not all(map(str.isdigit, numbers))


def _is_numbered_header(row: Row, below: Sequence[Row], separator: str, source: str) -> bool:
    """Whether a row of numbers names the columns, as pandas' 0, 1, 2 or a row of years does."""
    cells, labels = row.cells, [other.cells[0] for other in below]
    if cells == _counting(0, len(cells)) and len(below[0].cells) == len(cells) + 1:
        return len(cells) > 1 and has_row_labels(below)  # white space hides the empty corner
    if len(cells) < 2 or len(cells) < len(below[0].cells):
        return False
    has_corner = not is_number(cells[0])
    names = cells[has_corner:]
    if has_corner and len(names) > 1 and labels[: len(names)] == names[: len(labels)]:
        return True
    if not cells[0] and all(labels):
        return names == _counting(0, len(names)) or has_row_labels(below)
    steps = _steps(names)
    rising = bool(steps) and (min(steps) > 0 or max(steps) < 0)
    if has_corner and rising and may_label_rows(cells[0]) and cells[0] not in labels:
        return True
    values = [cell for other in below[:5] for cell in other.cells[has_corner:]]
    if rising and all(map(_is_year, names)) and not any(map(_is_year, values)):
        if has_corner:
            return True
    elif names not in (_counting(0, len(names)), _counting(1, len(names))):
        is_scale = has_corner and rising and len(names) > 2 and all(map(str.isdigit, names))
        if not is_scale or any(cell.lstrip("-").isdigit() for cell in values):
            return False
    elif not any(cell.lstrip("-").isdigit() for cell in values):
        if len(names) >= _SURELY_COUNTED:
            return True
        if names[0] == "1" and len(names) < 4:
            return False
    elif _is_plain_row(names, below, separator, has_corner):
        return False
    raise InputError(
        f"{source}, line {row.line}: {', '.join(names[:3])}{', ...' * (len(names) > 3)} may be a "
        "header or values; say which with --header or --no-header"
    )


def _is_plain_row(names: list[str], below: Sequence[Row], separator: str, labelled: bool) -> bool:
    """Whether a count above whole numbers is an unremarkable row of them."""
    if len(names) < 3 or separator == " " or (names[0] == "1" and not (labelled and names[3:])):
        return True
    diagonal = [row.cells[i + labelled :][:1] for i, row in enumerate(below, 1)]
    return len(below) + 1 == len(names) and all(cell == names[:1] for cell in diagonal)


def _counting(start: int, count: int) -> list[str]:
    return [str(start + index) for index in range(count)]


def _steps(cells: Sequence[str]) -> list[float]:
    values = [to_number(cell, "," if "," in cell else ".") for cell in cells]
    numbers = [value for value in values if value is not None]
    return [b - a for a, b in pairwise(numbers)] if len(numbers) == len(cells) else []


def _is_year(cell: str) -> bool:
    return len(cell) == 4 and cell.isdecimal() and 1900 <= int(cell) <= 2100


def header_among(above: Sequence[Row], body: Sequence[Row], separator: str) -> Row | None:
    """The column names among the rows above the values. The others are titles or units."""
    width = usual_width(body)
    # A header may be longer than the rows, whose last cells are then empty.
    most = width if separator == " " else float("inf")
    if fitting := [row for row in above if width <= len(row.cells) <= most]:
        return next((row for row in reversed(fitting) if not _is_units(row.cells)), fitting[0])
    if above and len(above[-1].cells) == width - 1 > 1:
        line, cells = above[-1]
        if not all(is_number(row.cells[-1]) for row in body if len(row.cells) == width):
            return Row(line, [*cells, ""]) if separator != " " else None  # remarks have no name
        if has_row_labels(body):
            return Row(line, ["", *cells])  # as R writes it: no name above the row labels
    return None


def _is_units(cells: Sequence[str]) -> bool:
    if any(map(is_number, cells)) or 2 * sum(map(is_gap, cells)) > len(cells):
        return False
    named = [cell for cell in cells if cell]
    return 2 * len(set(named)) <= len(named) or all(map(is_unit, named))


def has_row_labels(body: Sequence[Row]) -> bool:
    labels = [row.cells[0] for row in body]
    counts = (_counting(start, len(body)) for start in (0, 1))
    return labels in counts or not any(map(is_number, labels))
