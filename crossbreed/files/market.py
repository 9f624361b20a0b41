"""Matrix Market files. SciPy reads them; what it would misread is caught first."""

import io
import re
from typing import Any

import numpy as np

from crossbreed.errors import InputError
from crossbreed.files.source import FilePath, reading

MAX_SPARSE_SIDE = 10**8

_BANNER = re.compile(r"(?im)^[ \t]*%%?MatrixMarket(.*)")
_NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?"


def is_matrix_market(text: str) -> bool:
    return bool(_BANNER.search(text, 0, 2000))


def parse_matrix_market(text: str, file: FilePath) -> Any:
    from scipy import io as scipy_io

    above, banner, body = _BANNER.split(text.replace("\u00a0", " "), 1)
    banner = banner.lower().replace("integer", "real")  # SciPy would cut 2.5 to 2
    body = re.sub(r"(?m)^[ \t]*(%|```).*", "", body).lower().replace("d", "e")
    _check_lines(body, banner, file, above.count("\n") + 1)
    body = re.sub(r"\n\s+", "\n", body).replace(" +", " ").replace("\n+", "\n")
    content = f"%%MatrixMarket{banner}\n{body.strip()}\n".encode()
    with reading(file, "Matrix Market"):
        rows, columns, entries, *_ = scipy_io.mminfo(io.BytesIO(content))
        if entries > 4 * len(content) or max(rows, columns) > MAX_SPARSE_SIDE:
            raise InputError(
                f"{file} declares {rows:,} x {columns:,} with {entries:,} entries, which is more "
                f"than it holds, or than the limit of {MAX_SPARSE_SIDE:,} rows or columns"
            )
        matrix = scipy_io.mmread(io.BytesIO(content), spmatrix=False)
    if isinstance(matrix, np.ndarray):
        given = len(body.split()) - 2
        if "general" not in banner and "complex" not in banner:
            needed = rows * (rows - 1 if "skew" in banner else rows + 1) // 2
            if given != needed:
                raise InputError(f"{file} holds {given:,} numbers, but its triangle has {needed:,}")
        return matrix
    summed = matrix.tocsc()
    if "general" not in banner and summed.nnz < matrix.nnz:
        raise InputError(
            f"{file} is called symmetric, but gives an entry twice or in both triangles; "
            "list one triangle, or call it general"
        )
    return summed


def _check_lines(body: str, banner: str, file: FilePath, first_line: int) -> None:
    """SciPy reads a number as far as it can, so 2,5 as 2, and skips the rest of the line."""
    values = 0 if "pattern" in banner else 2 if "complex" in banner else 1
    entry = r"[ \t]++".join([r"\d++"] * 2 * ("coordinate" in banner) + [_NUMBER] * values)
    sizes = re.match(r"\s*[\d \t]*", body)
    start = sizes.end() if sizes else 0
    if wrong := re.compile(rf"\n(?![ \t]*+(?:{entry})?[ \t]*+(?:\n|\Z))(.*)").search(body, start):
        line = first_line + body.count("\n", 0, wrong.end())
        if comma := re.search(r"\S*,\S*", wrong[1]):
            raise InputError(f"{file}, line {line}: {comma[0]!r}: Matrix Market has no commas")
        raise InputError(f"{file}, line {line}: {wrong[1][:40]!r} is no entry of a{banner}")
