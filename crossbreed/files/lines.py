"""From the text of a table to its lines, and from a line to its cells."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

# In order of preference, for when two explain the rows equally well. " " is any white space.
SEPARATORS = ("\t", ";", ",", "|", " ")
COMMENTS = ("#", "%", "//", "```")

_BREAK = "\u2028"
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_ERROR_VALUE = re.compile(r"#(N/A|NV\b|[A-Z/0]+[!?])")
# A quote that a separator follows is a ditto mark, unless it is closed on its own line.
_QUOTED = re.compile(
    r'(?m)(?:^|(?<=[,;\t|])) *"(?:(?:[^"\n]|"")*+"|(?![,;\t|])(?:[^"]|""){1,20000}+")'
    r"(?= *(?:[,;\t|]|$))"
)
_OTHER_BYTES = bytes(set(range(256)) - set(b'"\n'))


class Row(NamedTuple):
    """The cells on one line of a file, whose first line is number 1."""

    line: int
    cells: list[str]


def split(line: str, separator: str) -> list[str]:
    """The trimmed cells of a line, without the empty ones at its end."""
    if separator == " ":
        words = _WORD.findall(line.lstrip().partition(" #")[0])
        cells = [quoted or bare for quoted, bare in words]
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:
        cells = line.split(separator)
    if _BREAK in line:
        cells = [cell.replace(_BREAK, "\n") for cell in cells]
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_comment(line: str) -> bool:
    """Whether a line starts as a remark does. A spreadsheet's #N/A does not."""
    line = line.lstrip()
    return line.startswith(COMMENTS) and not _ERROR_VALUE.match(line)


def declared_separator(line: str) -> str | None:
    """The separator that a first line such as ``sep=;`` tells Excel."""
    declared = re.fullmatch(r'"?sep=(.)"?\W*', line, re.IGNORECASE)
    return declared[1] if declared else None


def filled_lines(text: str, first_line: int = 1) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers."""
    lines = enumerate((match[0] for match in re.finditer(r"(?m)^.*", text)), first_line)
    return ((number, line) for number, line in lines if line.strip())


def one_line_a_row(text: str) -> str:
    """Join the lines of each quoted cell. Blank lines below keep the numbers of the others."""
    if '"' not in text:
        return text
    marks = text.encode(errors="replace").translate(None, _OTHER_BYTES)
    if b'"' not in marks.replace(b'""', b""):
        return text
    joined = _QUOTED.sub(lambda cell: cell[0].replace("\n", _BREAK), text)
    return "\n".join(line + "\n" * line.count(_BREAK) for line in joined.split("\n"))
