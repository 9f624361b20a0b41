"""Numbers as people write them: decimal commas, grouped digits, Fortran exponents, fractions."""

import math
import re
from collections.abc import Iterable

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.files.source import FilePath

_SPACES = " \u00a0\u202f\u2009'\u2019"
_SPELLING = str.maketrans("\u2212\u2013\uff0d\uff0eDdE", "---.eee")
_NUMBER = {
    decimal: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{group}{_SPACES}]\d{{3}})+|\d+)(?:[{decimal}]\d*)?"
        rf"|[{decimal}]\d+)(?:e[+-]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}
_PLAIN = {
    ".": str.maketrans("", "", "," + _SPACES),
    ",": str.maketrans(",", ".", "." + _SPACES),
}
_FRACTION = re.compile(r"([+-]?\d+)/(0*[1-9]\d*)")
_MISSING = {"", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "?", "-"}
_ERROR = re.compile(r"#[A-Z/0]+[!?]|Err:\d+")
_QUANTITY = re.compile(
    r"[-+]?[$€£¥(<>~≈'=]\s*[-+]?\.?\d[\d.,]*\)?|[-+]?inf(inity)?|#[A-Z/0]+[!?]|Err:\d+"
    r"|\(?[-+]?[\d.e]+\s*[-+]\s*[\d.e+-]+[ij]\)?|[-+]?[\d.]+e[-+]?\d+"
    r"|[-+]?\d[\d.,]*(\s*[-%$€£°]|\s*°[CFNSEW]|\s*([kcmµn]?m|[km]?g|ms|ft|in)|\s[a-z]{1,3})"
    r"|[-+]?\d+[.,]\d+\s*[a-z*]{1,3}"
    r"|[\[({'\"]*[-+]?\d*\.?\d++(e[-+]?\d+)?([\s,;]+[-+]?\d*\.?\d++)*+[\])};,'\"*]*",
    re.IGNORECASE,
)


def to_number(text: str, decimal: str) -> float | None:
    """The finite number that `text` spells with this decimal mark, if it spells one."""
    text = text.strip().translate(_SPELLING)
    if _NUMBER[decimal].fullmatch(text):
        value = float(text.translate(_PLAIN[decimal]))
    elif fraction := _FRACTION.fullmatch(text):
        value = float(fraction[1]) / float(fraction[2])
    else:
        return None
    return value if math.isfinite(value) else None


def is_infinity(text: str) -> bool:
    return text.strip().lower() in ("inf", "+inf", "infinity", "+infinity")


def is_number(text: str) -> bool:
    """Whether `text` spells a number with either decimal mark."""
    return to_number(text, ".") is not None or to_number(text, ",") is not None


def is_quantity(text: str) -> bool:
    """Whether `text` is meant as a number, though perhaps as 12 mm, $5, (2.5) or #DIV/0!."""
    return is_number(text) or (len(text) < 100 and bool(_QUANTITY.fullmatch(text)))


def is_missing(text: str) -> bool:
    """Whether `text` is one of the usual ways to say that there is no value."""
    return text.lower() in _MISSING


def is_gap(text: str) -> bool:
    """Whether `text` stands where a number should, as NA and #DIV/0! do. A dash may be a unit."""
    return text not in ("", "-") and (is_missing(text) or bool(_ERROR.fullmatch(text)))


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of the first number that can be read in one way only, such as 0,5."""
    for text in texts:
        if "," in text or "." in text:
            marks = [mark for mark in ".," if to_number(text, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None


def parse_number(text: str, where: str = "", decimal: str | None = None) -> float:
    """The finite number that `text` spells. An error starts with `where`.

    With no `decimal` mark given, a point is one, and so is a comma unless it could just as well
    group thousands: 1,234 is refused.
    """
    text = text.strip()
    mark = decimal or (decimal_mark([text]) if "," in text else ".")
    value = to_number(text, mark) if mark else None
    if value is None:
        raise InputError(f"{where}{': ' if where else ''}{complaint(text, mark)}")
    return value


def parse_numbers(text: str, source: FilePath = "", first_line: int = 1) -> Floats:
    """All the numbers of a text in which white space or semicolons separate them, as one array.

    An error names `source` and the line, counted from `first_line`.
    """
    text = text.replace(";", " ")
    try:
        values = np.array(text.split(), dtype=np.float64)
        if np.isfinite(values).all() and "_" not in text:
            return values
    except ValueError:
        pass
    decimal = decimal_mark(text.split())
    prefix = f"{source}, " if source else ""
    return np.array(
        [
            parse_number(word, f"{prefix}line {number}", decimal)
            for number, line in enumerate(text.split("\n"), first_line)
            for word in re.findall(r"[^ \t\f\v]+", line)
        ]
    )


def complaint(text: str, decimal: str | None, way_out: str = "") -> str:
    """Why `text` is not taken as a number with this decimal mark (None: the mark is unknown)."""
    shown = repr(text if len(text) <= 40 else text[:40] + "...")
    if is_missing(text):
        return f"the value is missing ({shown})" if text else "the value is missing"
    if not is_number(text):
        advice = "; write it bare, as in -1234.5" if is_quantity(text) and not is_gap(text) else ""
        return f"{shown} is not a finite number{advice * any(map(str.isdigit, text))}"
    if decimal is None:
        return (
            f"{shown} is ambiguous: it may be {to_number(text, ',')} or {to_number(text, '.')}; "
            f"{way_out or 'write numbers with a decimal point and no thousands separator'}"
        )
    return f"{shown} does not have the decimal mark {decimal!r} of the other numbers"
