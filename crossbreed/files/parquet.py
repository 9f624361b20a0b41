"""A Parquet file as CSV text, with a header and a filled line for each of its rows."""

import io
from functools import reduce
from typing import Any

from crossbreed.files.source import Content


def parquet_text(file: Content, missing: str) -> tuple[str, bool]:
    """The text, and whether an index that pandas stored was left out."""
    import pyarrow as pa
    from pyarrow import csv, parquet

    table = parquet.ParquetFile(pa.BufferReader(file.read())).read(use_threads=False)
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    names, columns = [], []
    for place, (field, column) in enumerate(zip(table.schema, table.columns, strict=True)):
        if field.name not in index:
            names.append(field.name.strip() or f"Unnamed: {place}")
            columns.append(_plain(column, b"ARROW:extension:name" in (field.metadata or {})))
    text = io.BytesIO()
    csv.write_csv(pa.table(_without_blank_rows(columns, missing), names), text)
    return text.getvalue().decode(), any(isinstance(each, str) for each in index)


def _plain(column: Any, is_extension: bool = False) -> Any:
    """Numbers, text and dates as they are; for any other type a word, which makes it a label.

    A duration or a period is stored as an integer, which means nothing without its unit. An
    extension type that no imported library knows arrives as its storage, with a note in its field.
    """
    import pyarrow as pa
    from pyarrow import types

    kind = column.type
    if isinstance(kind, pa.BaseExtensionType):
        storage = pa.chunked_array([each.storage for each in column.chunks], kind.storage_type)
        return _plain(storage, is_extension=True)
    if types.is_dictionary(kind):
        return _plain(column.cast(kind.value_type), is_extension)
    if types.is_floating(kind):
        return column.cast("float64")
    if str(kind) in ("string", "large_string"):
        return column
    if types.is_string_view(kind):
        return pa.array(column.to_pylist(), "large_string")
    is_number = types.is_integer(kind) or types.is_decimal(kind)
    is_time = types.is_timestamp(kind) or types.is_date(kind) or types.is_time(kind)
    if is_extension or not (is_number or is_time or types.is_boolean(kind) or types.is_null(kind)):
        return pa.repeat("(a duration)" if types.is_duration(kind) else "(not plain)", len(column))
    try:
        return column if is_number else column.cast("string")
    except pa.ArrowException:  # a time zone that this computer does not know
        return column.cast(pa.timestamp(kind.unit)).cast("string")


def _without_blank_rows(columns: list[Any], missing: str) -> list[Any]:
    """Where a row has nothing, put `missing` in the first column that has anything."""
    from pyarrow import compute

    blanks = [
        compute.equal(compute.utf8_trim_whitespace(each), "").fill_null(True)
        if "string" in str(each.type)
        else each.is_null()
        for each in columns
    ]
    if not blanks or not compute.any(is_blank := reduce(compute.and_, blanks)).as_py():
        return columns
    at = next((at for at, each in enumerate(blanks) if not compute.all(each).as_py()), 0)
    filled = compute.if_else(is_blank, missing, columns[at].cast("large_string"))
    return [*columns[:at], filled, *columns[at + 1 :]]
