"""Rows of totals, means and the like, which are no values."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.files.names import STATISTIC, TOTAL, plain
from crossbreed.files.source import InputFile

_WAY_OUT = "say with --totals that it is left out, or with --no-totals that it counts"


class Suspect(NamedTuple):
    """A row whose label is that of a summary. NaN stands for what is no number in it."""

    place: int
    line: int
    label: str


def summary_label(cells: Sequence[str], at_end: bool) -> str | None:
    """The cell that calls a row a total or, at the table's end, another statistic."""
    for cell in cells:
        if cell and not cell[0].isdigit() and cell[0] not in "+-.":
            word = plain(cell)
            if TOTAL.fullmatch(word) or (at_end and STATISTIC.fullmatch(word)):
                return cell
    return None


def summaries(values: Floats, suspects: Sequence[Suspect], given: InputFile) -> list[Suspect]:
    """The suspects that are summaries. A total that does not add up is left to the user."""
    places = {each.place for each in suspects}
    end = len(values)
    while end - 1 in places:
        end -= 1
    doubted = [e for e in suspects if e.place >= end or TOTAL.fullmatch(plain(e.label))]
    if not doubted:
        return []
    others = np.delete(values, [each.place for each in doubted], axis=0)
    found = []
    for each in doubted:
        row = values[each.place]
        if given.totals or np.isnan(row).any() or _summarises(row, others):
            found.append(each)
        elif TOTAL.fullmatch(plain(each.label)) or found or len(doubted) > 1:
            raise InputError(
                f"{given}, line {each.line}: {each.label!r} may be a row of totals; {_WAY_OUT}"
            )
    return found


def _summarises(row: Floats, others: Floats) -> bool:
    """Whether each number is a statistic of its column, as far as its digits go."""
    if len(others) < 2:
        return False
    digits = [len(np.format_float_positional(number).partition(".")[2]) for number in row]
    slack = 10.0 ** -np.array(digits) / 2 + 1e-9 * abs(others).sum(axis=0)
    with warnings.catch_warnings(action="ignore"):
        statistics = [f(others, axis=0) for f in (np.sum, np.mean, np.median, np.min, np.max)]
        statistics += [others.std(axis=0), others.std(axis=0, ddof=1), len(others)]
    return any((abs(row - each) <= slack).all() for each in statistics)


def ends_in_sums(values: Floats, given: InputFile) -> bool:
    """Whether a last row with no telling label is to go. If it adds up, the user must say."""
    if given.totals is not None:
        return given.totals and len(values) > 1
    last, others = values[-1], values[:-1]
    with np.errstate(all="ignore"):
        adds_up = abs(last - others.sum(axis=0)) <= 1e-6 * abs(last)
    if not adds_up[1:].all() or not (adds_up[0] or len(last) > 2):  # the first may be an id
        return False
    telling = adds_up & (last != 0) & (np.count_nonzero(others, axis=0) >= 2)
    if len(others) >= 3 and telling.sum() >= 2:
        raise InputError(f"{given}: the last row holds the totals of the others; {_WAY_OUT}")
    return False
