"""MPS files, fixed or free. HiGHS gets a checked, plain copy, since it passes over many slips."""

import re
import tempfile
from pathlib import Path
from typing import Any, Literal

from crossbreed.errors import InputError
from crossbreed.files import FilePath

Sense = Literal["min", "max"]

_SECTIONS = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
_PREAMBLE = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME")
_BEYOND_LINEAR = re.compile(r"(?im)^(QUADOBJ|QC?MATRIX|[QC]SECTION|SOS|SETS|INDICATORS|GENCONS)\b")
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([ed][-+]?\d+)?|inf(inity)?)", re.IGNORECASE)
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_INTEGER = ("BV", "LI", "UI", "SC", "SI")
_TINY = 1e-9
"""HiGHS drops coefficients up to this size."""


class Mps:
    """The lines of a file, with every name known and every number whole."""

    def __init__(self, text: str, file: FilePath) -> None:
        self.file, self._line = file, 0
        self.objective = ""
        self.free_rows: list[str] = []
        self._rows: dict[str, int] = {}
        self._columns: dict[str, int] = {}
        self._entries: dict[tuple[str, str], float] = {}
        self._lines: dict[str, list[str]] = {name: [] for name in _SECTIONS}
        self._said: dict[str, str] = {}
        self._comments: list[str] = []
        if other := _BEYOND_LINEAR.search(text):
            raise InputError(f"{file} has a section {other[1]}, so it is not linear; use HiGHS")
        if not self._read(text.replace("\u00a0", " ")) or not self._columns:
            raise InputError(f"{file} is not a whole, readable MPS file")
        if (wanted := self._said.get("OBJNAME")) and not self.objective:
            raise InputError(f"{file}: OBJNAME is {wanted!r}, which is no row of type N")

    def maximizes(self) -> bool:
        """What OBJSENSE says, or PuLP's comment. Another comment on a maximum raises a doubt."""
        comments = "\n".join(self._comments)
        pulp = re.search(r"(?im)^\*\s*SENSE\s*:\s*(m(ax|in))", comments)
        senses = {
            said[:3].upper() for said in (self._said.get("OBJSENSE"), pulp and pulp[1]) if said
        }
        hint = re.search(r"(?i)\bmax(imi[sz]\w*|imum)?\b", comments)
        if senses in ({"MAX"}, {"MIN"}) or not (senses or hint):
            return senses == {"MAX"}
        cause = "OBJSENSE is unclear" if senses else "a comment speaks of a maximum"
        raise InputError(f"{self.file}: {cause}; say --sense max or --sense min")

    def tiny_entries(self) -> dict[tuple[int, int], float]:
        """The coefficients that HiGHS would drop, by row and column."""
        return {
            (self._rows[row], self._columns[column]): value
            for (row, column), value in self._entries.items()
            if abs(value) <= _TINY and row in self._rows
        }

    def through_highs(self) -> Any:
        """The program as a HighsLp, but for its sense and its tiny entries."""
        import highspy

        columns = {name: [f" c{index} cost 0"] for name, index in self._columns.items()}
        for (row, column), value in self._entries.items():
            line = f" c{self._columns[column]} {self._row(row)} {value!r}"
            if row == self.objective:
                columns[column][0] = line
            elif row in self._rows and abs(value) > _TINY:
                columns[column].append(line)
        lines = self._lines | {"COLUMNS": [line for each in columns.values() for line in each]}
        body = [line for name in _SECTIONS for line in (name, *lines[name])]
        solver = highspy.Highs()
        solver.setOptionValue("log_to_console", False)
        solver.setOptionValue("large_matrix_value", float("inf"))
        with tempfile.TemporaryDirectory() as folder:
            copy, log = Path(folder, "model.mps"), Path(folder, "log")
            copy.write_text("\n".join(["NAME", "ROWS", " N cost", *body[1:], "ENDATA\n"]))
            solver.setOptionValue("log_file", str(log))
            status = solver.readModel(str(copy))
            solver.setOptionValue("log_file", "")
            said = log.read_text(errors="replace")
        doubt = re.search(r"(?m)^(?:ERROR:|WARNING:(?=.*(?:ignored|[Ii]nvalid)))(.*)", said)
        if doubt or status == highspy.HighsStatus.kError:
            cause = re.sub(r"\b([rc])(\d+)\b", self._name, doubt[1].strip()) if doubt else "no MPS"
            raise InputError(f"{self.file}: {cause}")
        return solver.getLp()

    def _name(self, match: re.Match[str]) -> str:
        return list(self._rows if match[1] == "r" else self._columns)[int(match[2])]

    def _row(self, name: str) -> str:
        return f"r{self._rows[name]}" if name in self._rows else "cost"

    def _read(self, text: str) -> bool:
        """Whether the text comes to its ENDATA."""
        section = ""
        for self._line, line in enumerate(text.split("\n"), 1):
            words = line.split()
            key = words[0].upper() if words else ""
            if key.startswith(("*", "```")) or not words:
                self._comments += [line.strip()] * (section in ("", *_PREAMBLE, "ROWS"))
            elif key == "ENDATA" and len(words) == 1:
                return True
            elif key in _SECTIONS and len(words) == 1:
                section = key
            elif key in _PREAMBLE and (
                section not in _SECTIONS or (key != "NAME" and not words[2:])
            ):
                section = "OBJSENSE" if key == "OBJSENS" else key
                self._said[section] = " ".join(words[1:])
            elif section in _SECTIONS:
                self._take_either_way(section, line)
            elif section[:3] == "OBJ" and not self._said[section]:
                self._said[section] = words[0]
            else:
                self._comments.append(line)
        return False

    def _take_either_way(self, section: str, line: str) -> None:
        """By its words or else by the fixed columns, in which a name may have spaces."""
        words = line.split()
        if "'MARKER'" in line.upper() or (section == "BOUNDS" and words[0].upper() in _INTEGER):
            raise InputError(f"{self.file} has integer variables; use HiGHS")
        try:
            self._take(section, words)
        except InputError:
            fields = [field for a, b in _FIXED_FIELDS if (field := line[a:b].strip())]
            if fields == words or " ".join(fields).split() != words:
                raise
            self._take(section, fields)

    def _take(self, section: str, words: list[str]) -> None:
        if section == "ROWS":
            self._take_row(words)
        elif section == "BOUNDS":
            self._take_bound(words)
        elif section == "COLUMNS":
            pairs = self._pairs(words[1:])
            for row, value in pairs:
                if (row, words[0]) in self._entries:
                    raise self._slip(f"{words[0]!r} has a second coefficient in the row {row!r}")
                self._entries[row, words[0]] = value
            self._columns.setdefault(words[0], len(self._columns))
        else:
            pairs = self._pairs(words[len(words) % 2 :])
            self._one_set(section, words[0] if len(words) % 2 else "")
            self._lines[section] += [
                f" set {self._row(row)} {value!r}"
                for row, value in pairs
                if row not in self.free_rows
            ]

    def _take_row(self, words: list[str]) -> None:
        kind, name = words[0].upper(), words[-1]
        if len(words) != 2 or kind not in ("N", "L", "G", "E"):
            raise self._slip("a row is N, L, G or E, and then a name")
        if self._is_row(name):
            raise self._slip(f"the row {name!r} is there twice")
        if kind != "N":
            self._rows[name] = len(self._rows)
            self._lines["ROWS"].append(f" {kind} {self._row(name)}")
        elif not self.objective and self._said.get("OBJNAME", name) == name:
            self.objective = name
        else:
            self.free_rows.append(name)

    def _take_bound(self, words: list[str]) -> None:
        kind, *rest = words
        valued = kind.upper() in ("UP", "LO", "FX")
        if not valued and len(rest) == 3:  # some writers give FR, MI and PL a value too
            self._number(rest.pop())
        if kind.upper() not in ("UP", "LO", "FX", "FR", "MI", "PL") or len(rest) - valued not in (
            1,
            2,
        ):
            raise self._slip("a bound is UP, LO, FX, FR, MI or PL, a set, a column and a value")
        value = repr(self._number(rest.pop())) if valued else ""
        if rest[-1] not in self._columns:
            raise self._slip(f"the column {rest[-1]!r} is not defined")
        self._one_set("BOUNDS", rest[0] if rest[1:] else "")
        self._lines["BOUNDS"].append(f" {kind.upper()} set c{self._columns[rest[-1]]} {value}")

    def _pairs(self, words: list[str]) -> list[tuple[str, float]]:
        if not words or len(words) % 2:
            raise self._slip("expected a name, and then rows, each with a number")
        pairs = [
            (row, self._number(text)) for row, text in zip(words[::2], words[1::2], strict=True)
        ]
        for row, _ in pairs:
            if not self._is_row(row):
                raise self._slip(f"the row {row!r} is not defined")
        return pairs

    def _is_row(self, name: str) -> bool:
        return name in self._rows or name == self.objective or name in self.free_rows

    def _one_set(self, section: str, name: str) -> None:
        if name and self._said.setdefault(section, name) != name:
            raise self._slip(f"{section} has a second set, {name!r}; keep one")

    def _number(self, text: str) -> float:
        text = text.replace("\u2212", "-")
        if not _NUMBER.fullmatch(text):
            raise self._slip(f"{text!r} is no number{'; use decimal points' * (',' in text)}")
        return float(text.lower().replace("d", "e"))

    def _slip(self, cause: str) -> InputError:
        return InputError(f"{self.file}, line {self._line}: {cause}")
