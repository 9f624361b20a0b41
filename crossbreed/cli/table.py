"""An answer as a short table for a person to read."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

import numpy as np

import crossbreed as cb

WIDTH = 100
_LABEL, _MOST_ROWS = 16, 6
_LOWER, _UPPER = ("lower", "lower_bound"), ("upper", "upper_bound")
_SAVE = "To save it whole, add: --json > answer.json"


def as_table(report: dict[str, Any], result: cb.Result) -> str:
    """One row for each field of the report, and one that says what is proved."""
    rows, is_cut = [], False
    for name, value in report.items():
        if name == "exact":
            continue
        lines, cut = (
            ([_bound(value, name in _UPPER)], False) if name in _LOWER + _UPPER else _lines(value)
        )
        is_cut |= cut
        rows += [(name, lines[0]), *(("", line) for line in lines[1:])]
        if name == "value":
            rows.append(("proved", _verdict(report, result)))
    table = "\n".join(f"{label:{_LABEL - 1}} {text}" for label, text in rows)
    return table + f"\n\nSome of the answer is left out. {_SAVE}" * is_cut


def _verdict(report: dict[str, Any], result: cb.Result) -> str:
    """An adapter that says whether its answer is `exact` has the last word."""
    low, high = (
        next((report[n] for n in names if n in report), None) for names in (_LOWER, _UPPER)
    )
    if not result.feasible and "exact" not in report:
        return "no: nothing feasible was found"
    if low is None and high is None and "exact" not in report:
        low, high = (
            (None, result.bound) if result.problem.maximize is True else (result.bound, None)
        )
    if (low is None and high is None) or result.standard_error is not None:
        return (
            "yes: optimal" if report.get("exact") else "no: the best that was found, with no bound"
        )
    low, high = (report["value"] if end is None else end for end in (low, high))
    gap, size = high - low, max(abs(low), abs(high))
    if report.get("exact", gap == 0):
        return "yes: optimal" + f", to within {_bound(gap, True, 2)}" * bool(gap > 0)
    if not 0 < gap < math.inf:
        return "no"
    return f"no: the gap to the bound is {_bound(gap, True, 3)}, or {100 * gap / size:.3g}%"


def _bound(number: float, upper: bool, digits: int = 7) -> str:
    """Rounded outwards, so that it stays true."""
    if not math.isfinite(number):
        return str(number)
    rounded = Context(digits, ROUND_CEILING if upper else ROUND_FLOOR).create_decimal(float(number))
    return f"{float(rounded):.{digits}g}"


def _lines(value: Any) -> tuple[list[str], bool]:
    """A matrix, a list of lists or a dict takes a line for each of its first rows. Is any cut?"""
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if isinstance(value, dict) and value:
        width = max(len(_text(key)) for key in value)
        rows = [[f"{_text(key):{width}} =", *_words(item)] for key, item in value.items()]
        most = 5 * _MOST_ROWS
    elif isinstance(value, list | tuple) and value and all(map(_is_list, value)):
        rows, most = [_words(row) for row in value[: _MOST_ROWS + 1]], _MOST_ROWS
        if len({len(row) for row in rows}) == 1:
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            rows = [list(map(str.rjust, row, widths)) for row in rows]
    else:
        return ([_text(value)], False) if not _is_list(value) else _fitted([_words(value)], 1, 1)
    return _fitted(rows, most, len(value))


def _fitted(rows: list[list[str]], most: int, count: int) -> tuple[list[str], bool]:
    lines, cut, room = [], count > most, WIDTH - _LABEL
    for row in rows[:most]:
        line = " ".join(row) or "none"
        if len(line) > room:
            line, cut = f"{line[: room - 22].rpartition(' ')[0]} ... ({len(row):,} in all)", True
        lines.append(line)
    return lines + [f"... ({count:,} rows in all)"] * (count > most), cut


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or np.ndim(value) > 0


def _words(value: Any) -> list[str]:
    return [_text(item) for item in value] if _is_list(value) else [_text(value)]


def _text(value: Any) -> str:
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if isinstance(value, list | tuple):
        return f"[{' '.join(map(_text, value))}]"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value + 0.0:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value + 0.0:.6g}"
    return value if isinstance(value, str) and value.isprintable() else repr(value)
