"""Sets of matrices from files."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.errors import InputError
from crossbreed.files import (
    FilePath,
    binary_format,
    existing_file,
    parse_table,
    read_arrays,
    read_json,
    read_text,
)
from crossbreed.problems.jsr.matrices import as_matrices

_LABEL = re.compile(r"(?m)^[ \t]*[A-Za-z_][\w ]*[=:]|^[ \t]*[A-Za-z_][\w ]*[,;\t]*$")


def read_matrices(path: FilePath) -> Array:
    """The set in an NPY, NPZ, MAT or JSON file, or in a text of square blocks one below another.

    A 3-D array counts its matrices along its first axis; in a MAT file, along its last.
    """
    file = existing_file(path)
    if kind := binary_format(file):
        found = _among_variables(read_arrays(file), file, kind == "MAT")
    elif file.suffix.lower() == ".json":
        found = read_json(file)
        if isinstance(found, dict):
            named = [value for key, value in found.items() if key.lower() == "matrices"]
            found = named[0] if named else list(found.values())
    else:
        found = _blocks(read_text(file), file)
    try:
        return as_matrices(found)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _among_variables(variables: dict[str, Any], file: Path, matlab: bool) -> Any:
    sets = {name: v for name, v in variables.items() if isinstance(v, list) or v.ndim == 3}
    if len(sets) > 1:
        raise InputError(f"{file} holds several sets ({', '.join(sets)}); save one alone")
    for found in sets.values():
        return np.moveaxis(found, 2, 0) if matlab and not isinstance(found, list) else found
    matrices = [value for value in variables.values() if value.ndim == 2]
    return [each for each in matrices if max(each.shape) > 1] or matrices


def _blocks(text: str, file: Path) -> Array:
    if "[" in text:  # as typed in MATLAB: A = [1 1; 0 1];
        text = re.sub(r"\];?", "\n", text).replace(";\n", "\n").replace(";", "\n")
    text = _LABEL.sub("", text).replace("[", "")
    rows = parse_table(text, file).numbers()
    count, n = rows.shape
    blocks = re.split(r"\n[\s,;]*\n", re.sub(r"(?m)^(?![ \t\"]*[-+.,\d−]).*$", "", text).strip())  # noqa: RUF001
    heights = {block.count("\n") + 1 for block in blocks}
    if count % n or (len(blocks) > 1 and len(heights) == 1 and heights.isdisjoint((1, n))):
        raise InputError(f"{file}: {count} rows of {n} numbers do not make square blocks")
    return rows.reshape(-1, n, n)
