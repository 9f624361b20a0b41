"""Workbooks and Parquet files as CSV text, so that one reader makes sense of every table."""

import csv
import io
from dataclasses import dataclass, replace
from typing import Any

from crossbreed.errors import InputError, unknown
from crossbreed.files.source import Content, InputFile, reading
from crossbreed.files.text import WORKBOOKS, read_text


@dataclass(frozen=True)
class TableText:
    """A table's text, and what its file or its user has settled about it."""

    text: str
    given: InputFile
    separator: str | None = None
    origin: str = ""


def table_text(file: Content) -> TableText:
    zipped = file.start.startswith(b"PK\3\4")
    if file.suffix == ".numbers":
        raise InputError(f"{file} is a Numbers document; export it as CSV or XLSX")
    if file.start.startswith(b"\xd0\xcf\x11\xe0") or zipped or file.suffix in WORKBOOKS:
        with reading(file, "Excel"):
            return _workbook(file)
    if file.given.sheet is not None:
        raise InputError(f"{file} is no workbook, so it has no sheet to choose")
    if file.start.startswith(b"PAR1\x15") or file.suffix in (".parquet", ".pq"):
        with reading(file, "Parquet"):
            return _parquet(file)
    return TableText(read_text(file), file.given)


def _workbook(file: Content) -> TableText:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(file.read()))
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if (wanted := file.given.sheet) is None:
        shown = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
        names = [name for name in shown if book.get_sheet_by_name(name).height]
    elif not (names := [each.name for each in sheets if each.name.lower() == wanted.lower()]):
        raise InputError(f"{file}: {unknown('sheet', wanted, book.sheet_names)}")
    grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    numeric = [name for name in names if any(_has_number(row) for row in grids[name])]
    if len(names := numeric or names) > 1:
        raise InputError(f"{file} has the sheets {', '.join(names)}; choose one with --sheet")
    if not names:
        raise InputError(f"{file} is empty")
    rows, text = grids[names[0]], io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_spelled, row) for row in rows)
    # Numbers that are stored as text may have either mark; the others are written with a point.
    has_point = any(type(cell) is float and cell % 1 for row in rows for cell in row)
    given = replace(file.given, decimal=".") if has_point else file.given
    return TableText(text.getvalue(), given, ",", f"sheet {names[0]!r}")


def _has_number(row: list[Any]) -> bool:
    return any(type(cell) in (int, float) for cell in row)


def _spelled(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return " ".join(str(cell).splitlines())  # so that a line's number is the row's


def _parquet(file: Content) -> TableText:
    import pyarrow as pa
    from pyarrow import csv as arrow_csv
    from pyarrow import parquet

    table = parquet.ParquetFile(pa.BufferReader(file.read())).read(use_threads=False)
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    names, columns = [], []
    for name, column in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_nested(column.type) or "binary" in str(column.type):
            column = pa.repeat("(not plain)", len(column))
        if name not in index:
            names.append(name)
            columns.append(column.cast("float64") if pa.types.is_floating(column.type) else column)
    text = io.BytesIO()
    arrow_csv.write_csv(pa.table(columns, names), text)
    given = replace(file.given, header=True, decimal=".", comments=False)
    return TableText(text.getvalue().decode(), given, ",", "the index left out" * _is_stored(index))


def _is_stored(index: list[Any]) -> bool:
    return any(isinstance(each, str) for each in index)
