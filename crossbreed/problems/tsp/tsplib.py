"""TSPLIB files (G. Reinelt, "TSPLIB 95"): instances of types TSP and ATSP, and tours."""

import re
from dataclasses import dataclass

import numpy as np

from crossbreed.arrays import Floats, Ints
from crossbreed.errors import InputError, unknown
from crossbreed.files import FilePath, parse_numbers, read_text, write_atomically
from crossbreed.files.numerals import is_infinity

_METRIC_AND_AXES = {
    "EUC_2D": ("euc", 2),
    "EUC_3D": ("euc", 3),
    "MAN_2D": ("man", 2),
    "MAN_3D": ("man", 3),
    "MAX_2D": ("max", 2),
    "MAX_3D": ("max", 3),
    "CEIL_2D": ("ceil", 2),
    "ATT": ("att", 2),
    "GEO": ("geo", 2),
}
# A triangle listed by columns is the opposite triangle listed by rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}
_SECTIONS = {"NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "TOUR_SECTION"}
_REMARK = re.compile(r"(?m)^[ \t]*(#|```).*")
_INFINITY = re.compile(r"(?i)(?<![^\s;])\+?inf(inity)?(?![^\s;])")
_KEYWORD = re.compile(r"(?im)^[^\S\n]*(?:(\w+_SECTION|EOF)\b[^\S\n]*:?|([A-Z_]+)[^\S\n]*:(.*))")


@dataclass(frozen=True)
class Instance:
    """What a file says: coordinates and a metric, or a matrix and perhaps points to draw."""

    metric: str
    sites: Floats
    display: Floats | None = None


class _Parts:
    """The `KEY: value` lines and the sections of a file."""

    def __init__(self, text: str, source: FilePath) -> None:
        self.source = source
        self.fields: dict[str, str] = {}
        self.sections: dict[str, tuple[int, str]] = {}
        text = _REMARK.sub("", text)
        marks = list(_KEYWORD.finditer(text))
        for mark, end in zip(marks, [m.start() for m in marks[1:]] + [len(text)], strict=False):
            key = (mark[1] or mark[2]).upper()
            if key != "COMMENT" and (key in self.fields or key in self.sections):
                raise InputError(f"{source}: {key} occurs twice")
            if key == "EOF":
                break
            if mark[1]:
                self.sections[key] = text.count("\n", 0, mark.end()) + 1, text[mark.end() : end]
            else:
                self.fields[key] = (mark[3].upper().replace(";", " ").split() or [""])[0]

    def field(self, key: str) -> str:
        if key not in self.fields:
            raise InputError(f"{self.source} has no {key} line")
        return self.fields[key]

    def dimension(self) -> int:
        text = self.field("DIMENSION")
        if not re.fullmatch(r"0*[1-9][0-9]{0,17}", text):
            raise InputError(f"{self.source}: DIMENSION is {text!r}, not a number of cities")
        return int(text)

    def numbers(self, section: str, count: int | None = None) -> Floats:
        if section not in self.sections:
            raise InputError(f"{self.source} has no {section}")
        line, text = self.sections[section]
        if section == "EDGE_WEIGHT_SECTION" and "inf" in text.lower():  # there is no such road
            values = parse_numbers(_INFINITY.sub("0", text), self.source, line)
            values[[is_infinity(word) for word in text.replace(";", " ").split()]] = np.inf
        else:
            values = parse_numbers(text, self.source, line)
        if count not in (None, len(values)):
            raise InputError(
                f"{self.source}, line {line}: {section} holds {len(values):,} numbers, "
                f"but DIMENSION {self.dimension():,} needs {count:,}"
            )
        return values

    def points(self, section: str, axes: int) -> Floats:
        n = self.dimension()
        rows = self.numbers(section, n * (axes + 1)).reshape(n, axes + 1)
        order = np.argsort(rows[:, 0])
        if rows[:, 0].min() not in (0, 1) or (np.diff(rows[order, 0]) != 1).any():
            raise InputError(f"{self.source}: {section} must number its cities 1 to {n}, once each")
        return rows[order, 1:]


def is_tsplib(text: str) -> bool:
    """Whether a text is meant as a TSPLIB file, and not as a plain table."""
    return bool(re.search(r"(?im)^[ \t]*(DIMENSION[ \t]*:|\w+_SECTION\b)", text))


def parse_tsplib(text: str, source: FilePath) -> Instance:
    """The instance in the text of a TSPLIB file."""
    parts = _Parts(text, source)
    if (kind := parts.fields.get("TYPE", "TSP")) not in ("TSP", "ATSP"):
        raise InputError(f"{source} is of TYPE {kind}; only TSP and ATSP are supported")
    if "FIXED_EDGES_SECTION" in parts.sections:
        raise InputError(f"{source}: fixed edges are not supported; delete FIXED_EDGES_SECTION")
    for section in sorted(parts.sections.keys() - _SECTIONS):
        raise InputError(f"{source}: {section} is not supported; delete it to solve a plain TSP")
    weights = parts.field("EDGE_WEIGHT_TYPE")
    if weights == "EXPLICIT":
        drawn = "DISPLAY_DATA_SECTION" in parts.sections
        display = parts.points("DISPLAY_DATA_SECTION", 2) if drawn else None
        return Instance("matrix", _explicit(parts), display)
    if weights not in _METRIC_AND_AXES:
        choices = ["EXPLICIT", *_METRIC_AND_AXES]
        raise InputError(f"{source}: {unknown('EDGE_WEIGHT_TYPE', weights, choices)}")
    if "EDGE_WEIGHT_SECTION" in parts.sections:
        raise InputError(f"{source} lists distances, so its EDGE_WEIGHT_TYPE must be EXPLICIT")
    metric, axes = _METRIC_AND_AXES[weights]
    return Instance(metric, parts.points("NODE_COORD_SECTION", axes))


def _explicit(parts: _Parts) -> Floats:
    n, form = parts.dimension(), parts.field("EDGE_WEIGHT_FORMAT")
    if form == "FULL_MATRIX":
        return parts.numbers("EDGE_WEIGHT_SECTION", n * n).reshape(n, n)
    if form not in _TRIANGLES:
        choices = ["FULL_MATRIX", *_TRIANGLES]
        raise InputError(f"{parts.source}: {unknown('EDGE_WEIGHT_FORMAT', form, choices)}")
    indices, offset = _TRIANGLES[form]
    weights = parts.numbers("EDGE_WEIGHT_SECTION", n * (n - 1 if offset else n + 1) // 2)
    rows, columns = indices(n, offset)
    matrix = np.zeros((n, n))
    matrix[rows, columns] = matrix[columns, rows] = weights
    return matrix


def read_tour(path: FilePath) -> Ints:
    """The first tour of a TSPLIB tour file, with cities numbered from 0."""
    parts = _Parts(read_text(path), path)
    cities = parts.numbers("TOUR_SECTION")
    cities = cities[: np.argmax(np.append(cities, -1) == -1)]
    n = parts.dimension() if "DIMENSION" in parts.fields else len(cities)
    if not 0 < n == len(cities) or not np.array_equal(np.sort(cities), np.arange(1, n + 1)):
        raise InputError(f"{path}: TOUR_SECTION must list each city from 1 to n once")
    return cities.astype(np.int64) - 1


def write_tour(path: FilePath, tour: Ints) -> None:
    """Save a tour of cities numbered from 0 as a TSPLIB tour file, which numbers them from 1."""
    cities = [str(city + 1) for city in tour]
    lines = ["TYPE: TOUR", f"DIMENSION: {len(tour)}", "TOUR_SECTION", *cities, "-1", "EOF", ""]
    with write_atomically(path) as file:
        file.write("\n".join(lines).encode())
