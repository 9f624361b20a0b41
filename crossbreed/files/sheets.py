"""Workbooks and Parquet files as CSV text, so that one reader makes sense of every table."""

from dataclasses import dataclass, replace

from crossbreed.errors import InputError
from crossbreed.files.parquet import parquet_text
from crossbreed.files.source import Content, InputFile, reading
from crossbreed.files.text import WORKBOOKS, read_text
from crossbreed.files.workbooks import sheet_text


@dataclass(frozen=True)
class TableText:
    """A table's text, and what its file or its user has settled about it."""

    text: str
    given: InputFile
    separator: str | None = None
    origin: str = ""
    is_bare: bool = False
    """Whether it is a header and rows, with no titles, units or remarks."""


def table_text(file: Content, missing: str = "#N/A") -> TableText:
    """A row of nothing but missing values is spelled with `missing`, lest it pass for blank."""
    zipped = file.start.startswith(b"PK\3\4")
    if file.suffix == ".numbers":
        raise InputError(f"{file} is a Numbers document; export it as CSV or XLSX")
    if file.start.startswith(b"\xd0\xcf\x11\xe0") or zipped or file.suffix in WORKBOOKS:
        with reading(file, "Excel"):
            text, name, has_point = sheet_text(file, missing)
        # Numbers that are stored as text may have either mark; the others are written with a point.
        given = replace(file.given, decimal=".") if has_point else file.given
        return TableText(text, given, ",", f"sheet {name!r}")
    if file.given.sheet is not None:
        raise InputError(f"{file} is no workbook, so it has no sheet to choose")
    if file.start.startswith(b"PAR1\x15") or file.suffix in (".parquet", ".pq"):
        with reading(file, "Parquet"):
            text, has_index = parquet_text(file, missing)
        given = replace(file.given, header=True, decimal=".", comments=False)
        return TableText(text, given, ",", "the index left out" * has_index, is_bare=True)
    return TableText(read_text(file), file.given)
