"""The fast way through a block of lines that holds nothing but full rows of ordinary numbers."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.files.lines import COMMENTS

_COMMENT = re.compile(r"\n\s*(?:#|%|//|```)")
_NUMBERED = re.compile(r"\n#(?=\d+[,;\t|])")
_GROUPED = re.compile(r'("-?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?")')
_TOTAL = re.compile(r"total\b|totals\b|summe\b")


def plain_numbers(
    block: str,
    separator: str,
    width: int,
    columns: Sequence[int],
    decimal: str | None,
    has_labels: bool = False,
) -> Floats | None:
    """The numbers in some of `width` columns, or None if the block needs a closer look.

    If the first column `has_labels`, then #7 is one of them.
    """
    if has_labels and "#" in block:
        block = _NUMBERED.sub("\n", "\n" + block)
    if not block.strip() or (separator == " " and not block.isascii()):  # no-break spaces group
        return None
    if any(mark[0] in block for mark in COMMENTS) and _COMMENT.search("\n" + block):
        return None
    wanted = sorted(set(columns))
    if len(wanted) < width and "total" in block.lower() and _TOTAL.search(block.lower()):
        return None
    if decimal != ".":
        block = block.replace(".", "x")
    if decimal == ",":
        block = _quoted_commas_to_points(block) if separator == "," else block.replace(",", ".")
    if separator != " " and ' "' in block and f'{separator} "' in block:
        block = block.replace(f'{separator} "', f'{separator}"')
    values = _converted(block, separator, width, wanted)
    if values is None and decimal == "." and '"' in block:
        pieces = _GROUPED.split(block)
        pieces[1::2] = [piece.replace(",", "") for piece in pieces[1::2]]
        values = _converted("".join(pieces), separator, width, wanted) if pieces[1:] else None
    if values is None or not np.isfinite(values).all():
        return None
    return values if list(columns) == wanted else values[:, np.searchsorted(wanted, columns)]


def _converted(block: str, separator: str, width: int, wanted: Sequence[int]) -> Floats | None:
    lines = block.split("\n")
    for extra in (0, 1):  # every row may end in a separator
        try:
            rows = np.loadtxt(
                lines,
                _row_type(wanted, width, extra),
                comments=None,
                delimiter=None if separator == " " else separator,
                quotechar='"',
                ndmin=1,
            )
        except ValueError:
            continue
        if '"' in block and len(rows) != len(lines) - lines.count(""):  # a quote is left open
            return None
        if extra and (rows["end"] != "").any():
            return None
        return np.hstack([rows[name] for name in rows.dtype.names or () if name[0] == "n"])
    return None


def _row_type(wanted: Sequence[int], width: int, extra: int) -> Any:
    """A field for each run of columns. NumPy then refuses a row of another width."""
    runs = groupby(range(width), set(wanted).__contains__)
    fields: list[Any] = [
        (f"n{index}", "f8", (len(list(run)),))
        if is_wanted
        else (f"t{index}", "U1", (len(list(run)),))
        for index, (is_wanted, run) in enumerate(runs)
    ]
    return np.dtype(fields + [("end", "U1")] * extra)


def _quoted_commas_to_points(block: str) -> str:
    codes = np.frombuffer(block.encode(errors="replace"), np.uint8).copy()
    codes[np.logical_xor.accumulate(codes == ord('"')) & (codes == ord(","))] = ord(".")
    return codes.tobytes().decode()
