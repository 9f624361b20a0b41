"""Sets of matrices from files."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.errors import InputError
from crossbreed.files import FilePath, binary_format, read_arrays, read_json
from crossbreed.files.columns import TableColumns
from crossbreed.files.sheets import TableText, table_text
from crossbreed.files.source import content_of, counted, listed, report
from crossbreed.problems.jsr.matrices import as_matrices

_LABEL = re.compile(r"(?m)^[ \t]*[A-Za-z_][\w ]*[=:]|^[ \t]*[A-Za-z_][\w ]*[,;\t]*$")


def read_matrices(path: FilePath) -> Array:
    """The set in an NPY, NPZ, MAT or JSON file, or in a text of square blocks one below another.

    A 3-D array counts its matrices along its first axis; in a MAT file, along its last.
    """
    file, remarks = content_of(path), list[str]()
    if kind := binary_format(file):
        found = _among_variables(read_arrays(file), file, kind == "MAT", remarks)
    elif file.suffix == ".json" or (
        not file.suffix and re.match(rb"\s*({|\[\s*\[\s*\[)", file.start)
    ):
        found = read_json(file)
        if isinstance(found, dict):
            named = [value for key, value in found.items() if key.lower() == "matrices"]
            found = named[0] if named else list(found.values())
    else:
        found = _blocks(table_text(file), remarks)
    try:
        matrices = as_matrices(found)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    count, n = matrices.shape[:2]
    report(file, f"{counted(count, 'matrix', 'matrices')} of {n} x {n}", *remarks)
    return matrices


def _among_variables(
    variables: dict[str, Any], file: FilePath, matlab: bool, remarks: list[str]
) -> Any:
    sets = {name: v for name, v in variables.items() if isinstance(v, list) or v.ndim == 3}
    if len(sets) > 1:
        raise InputError(f"{file} holds several sets ({', '.join(sets)}); save one alone")
    flat = {name: v for name, v in variables.items() if name not in sets and v.ndim == 2}
    used = sets or {name: v for name, v in flat.items() if max(v.shape) > 1} or flat
    if len(variables) > 1:
        others = [f"`{name}`" for name in variables if name not in used]
        remarks += [f"variables {listed(list(used))}", f"{listed(others)} ignored" * bool(others)]
    for found in sets.values():
        return np.moveaxis(found, 2, 0) if matlab and not isinstance(found, list) else found
    return list(used.values())


def _blocks(found: TableText, remarks: list[str]) -> Array:
    text, given = found.text, found.given
    if "[" in text:  # as typed in MATLAB, A = [1 1; 0 1]; or in Python, [[1, 1], [0, 1]]
        text = re.sub(r"\],?\s*\[(?!\[)", "\n", text) if "[[" in text else text
        text = re.sub(r"\][;,]?|;\n?", "\n", text)
    text = _LABEL.sub("", text).replace("[", "")
    # A row of a matrix may well be 0, 1, 2, or the sum of those above it.
    if given.header is None and re.match(r'\s*"?[01]\b', text):
        given = replace(given, header=False)
    if not re.search(r"[^\W\deEdD]", text):
        given = replace(given, totals=bool(given.totals))
    columns = TableColumns(replace(found, text=text, given=given))
    _, rows = columns.values()
    count, n = rows.shape
    blocks = re.split(r"\n[\s,;]*\n", re.sub(r"(?m)^(?![ \t\"]*[-+.,\d−]).*$", "", text).strip())  # noqa: RUF001
    heights = {block.count("\n") + 1 for block in blocks}
    if count % n or (len(blocks) > 1 and len(heights) == 1 and heights.isdisjoint((1, n))):
        raise InputError(f"{given}: {count} rows of {n} numbers do not make square blocks")
    remarks += [each for each in columns.remarks() if each != "no header"]
    remarks.append("labels ignored" * (n < columns.width))
    return np.asarray(rows.reshape(-1, n, n))
