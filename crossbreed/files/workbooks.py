"""One sheet of a workbook as CSV text, with a line for each of its rows."""

import csv
import io
import re
import zipfile
from typing import Any

from crossbreed.errors import InputError, unknown
from crossbreed.files.source import MAX_BYTES, Content

_MOST_CELLS = 10**8
_NOTHING = "\ue000"
"""Stands for a cell that was written with no value, as pandas writes NaN."""

_CELL = rb'<(?P<x>(?:\w+:)?)c(?P<place>(?: (?!t=)[\w:]+="[^"]*")*+)'
_OTHERS = rb'(?: [\w:]+="[^"]*")*+ ?'
_AS_TEXT = rb'<\g<x>c\g<place> t="str"><\g<x>v>%s</\g<x>v></\g<x>c>'
# Calamine reads errors, formulas without a result and cells without a value as empty ones.
# Each has a sign that is quick to look for, a pattern, and its form as text.
_HIDDEN_CELLS = [
    (rb' t="e"', _CELL + rb' t="e"', rb'<\g<x>c\g<place> t="str"'),
    (
        rb"f>|<f ",
        _CELL + rb'(?: t="n")?(?: (?!t=)[\w:]+="[^"]*")*+><(?P=x)f\b[^<]*(?:</(?P=x)f>)?'
        rb"(?:<(?P=x)v ?/>|<(?P=x)v></(?P=x)v>)?</(?P=x)c>",
        _AS_TEXT % b"#UNCALCULATED!",
    ),
    (
        rb' t="(?:s|inlineStr)"[^<>]*(?:/>|></)',
        _CELL + rb' t="(?:s|inlineStr)"' + _OTHERS + rb"(?:/>|></(?P=x)c>)",
        _AS_TEXT % _NOTHING.encode(),
    ),
    (
        rb'type="error"',  # in ODS
        rb'(<table:table-cell)(?=[^<>]*:value-type="error")'
        rb'(?:[^<>]*( table:number-columns-repeated="\d+"))?[^<>]*?(/?>)',
        rb'\1\2 office:value-type="string"\3',
    ),
]


def sheet_text(file: Content, missing: str) -> tuple[str, str, bool]:
    """The text of the chosen sheet, its name, and whether any of its numbers has a fraction."""
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(_with_errors_as_text(file))
    name, rows = _chosen_sheet(book, file)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(_spelled_row(row, missing) for row in rows)
    has_point = any(type(cell) is float and cell % 1 for row in rows for cell in row)
    return text.getvalue(), name, has_point


def _with_errors_as_text(file: Content) -> io.BytesIO:
    """The workbook, with text in those cells of XLSX and ODS that would pass for empty."""
    given, changed = io.BytesIO(file.read()), {}
    if not file.start.startswith(b"PK\3\4"):
        return given
    with zipfile.ZipFile(given) as archive:
        if sum(each.file_size for each in archive.infolist()) > MAX_BYTES:
            raise InputError(f"{file} unpacks to more than 2 GB; save the numbers as NPY")
        for name in archive.namelist():
            if re.search(r"worksheets/[^/]*\.xml$|^content\.xml$", name):
                xml = archive.read(name)
                for sign, cell, as_text in _HIDDEN_CELLS:
                    if re.search(sign, xml) and (new := re.sub(cell, as_text, xml)) != xml:
                        xml = changed[name] = new
        if changed:
            with zipfile.ZipFile(given := io.BytesIO(), "w") as copy:
                for name in archive.namelist():
                    copy.writestr(name, changed.get(name) or archive.read(name))
    given.seek(0)
    return given


def _chosen_sheet(book: Any, file: Content) -> tuple[str, list[list[Any]]]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if (wanted := file.given.sheet) is None:
        names = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    elif not (names := [each.name for each in sheets if each.name.lower() == wanted.lower()]):
        raise InputError(f"{file}: {unknown('sheet', wanted, book.sheet_names)}")
    grids = {name: rows for name in names if (rows := _grid(book, name, file))}
    numeric = [name for name, rows in grids.items() if any(map(_has_number, rows))]
    if len(names := numeric or list(grids)) > 1:
        raise InputError(f"{file} has the sheets {', '.join(names)}; choose one with --sheet")
    if not names:
        raise InputError(f"{file} is empty")
    return names[0], grids[names[0]]


def _grid(book: Any, name: str, file: Content) -> list[list[Any]]:
    """The cells from A1 on. Calamine limits only the area from the first filled cell on."""
    from python_calamine import CalamineError

    too_far = InputError(
        f"{file}: the sheet {name!r} spans more than {_MOST_CELLS:,} cells; delete any stray cell "
        "far from the table (Ctrl+End goes to the last)"
    )
    try:
        sheet = book.get_sheet_by_name(name)
    except CalamineError as error:
        raise too_far if "Cell limit" in str(error) else error from None
    row, column = sheet.end or (0, 0)
    if (row + 1) * (column + 1) > _MOST_CELLS:
        raise too_far
    return list(sheet.to_python(skip_empty_area=False)) if sheet.height else []


def _has_number(row: list[Any]) -> bool:
    return any(type(cell) in (int, float) for cell in row)


def _spelled_row(row: list[Any], missing: str) -> list[str]:
    cells = list(map(_spelled, row))
    if _NOTHING not in cells:
        return cells
    gap = missing if set(cells) <= {"", _NOTHING} else ""
    return [gap if cell == _NOTHING else cell for cell in cells]


def _spelled(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return " ".join(str(cell).splitlines())  # so that a line's number is the row's
