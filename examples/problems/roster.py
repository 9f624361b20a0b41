"""A nurse roster, with the rules of Curtois and Qu's benchmark.

python examples/problems/roster.py [FILE]      (FILE in their format)
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb

OFF = 0


@cb.compiled
def staffing(shifts, day, wanted, under, over):
    """What it costs that a day's shifts have too few nurses, or too many."""
    cost = 0
    for shift in range(1, wanted.shape[1]):
        surplus = -wanted[day, shift]
        for each in shifts:
            surplus += each == shift
        cost += max(surplus * over[day, shift], -surplus * under[day, shift])
    return cost


@cb.compiled
def breaches(shifts, nurse, terms, quota, minutes, clashes, barred):
    """By how much one nurse's row breaks her contract, in about as many shifts."""
    most, least, longest, shortest, rest, weekends = terms[nurse]
    broken, worked, start = barred[nurse, 0, shifts[0]], minutes[shifts[0]], 0
    for day in range(1, len(shifts)):
        before, shift = shifts[day - 1], shifts[day]
        worked += minutes[shift]
        broken += barred[nurse, day, shift] + clashes[before, shift]
        if (shift == OFF) != (before == OFF):  # a run ends, and only the first may be short
            broken += max((shortest if shift == OFF else rest) - day + start, 0) if start else 0
            start = day
        broken += shift != OFF and day - start >= longest
    for saturday in range(5, len(shifts), 7):
        weekends -= shifts[saturday] != OFF or shifts[saturday + 1] != OFF
    for shift in range(1, len(minutes)):
        surplus = -quota[nurse, shift]
        for day in range(len(shifts) if 0 < quota[nurse, shift] < len(shifts) else 0):
            surplus += shifts[day] == shift
        broken += max(surplus, 0)
    return broken + max(-weekends, 0) + max(worked - most, least - worked, 0) / 480


def model(wishes, cover, contracts):
    parts = {"cover": cb.SumOverColumns(staffing, data=cover), "wishes": cb.SumOfCosts(wishes)}
    rules = {"contract": cb.SumOverRows(breaches, data=contracts)}
    return cb.Problem(cb.Grid(*wishes.shape), parts, constraints=rules)


def instance(file=None):
    """What each cell's choices cost; what each day's shifts need; and the nurses' contracts."""
    sections, rows = {}, []
    for line in (EXAMPLE if file is None else Path(file).read_text()).splitlines():
        if line.startswith("SECTION_"):
            rows = sections[line.strip().removeprefix("SECTION_")] = []
        elif line.strip() and not line.startswith("#"):
            rows.append(line.strip().split(","))
    shift = {row[0]: number for number, row in enumerate(sections["SHIFTS"], 1)}
    nurse = {row[0]: number for number, row in enumerate(sections["STAFF"])}
    shape = len(nurse), int(sections["HORIZON"][0][0]), len(shift) + 1
    wishes, barred, cover = np.zeros(shape), np.zeros(shape, int), np.zeros((3, *shape[1:]), int)
    clashes, quota = np.zeros((shape[2], shape[2]), bool), np.full(shape[::2], shape[1])
    for name, _, later in sections["SHIFTS"]:
        clashes[shift[name], [shift[each] for each in later.split("|") if each]] = True
    for name, limits, *_ in sections["STAFF"]:
        for kind, most in (each.split("=") for each in limits.split("|")):
            quota[nurse[name], shift[kind]], barred[nurse[name], :, shift[kind]] = most, most == "0"
    for name, *days in sections["DAYS_OFF"]:
        barred[nurse[name], np.array(days, int), 1:] = 1
    for name, day, kind, weight in sections["SHIFT_ON_REQUESTS"]:
        wishes[nurse[name], int(day)] += int(weight) * (np.arange(shape[2]) != shift[kind])
    for name, day, kind, weight in sections["SHIFT_OFF_REQUESTS"]:
        wishes[nurse[name], int(day), shift[kind]] += int(weight)
    for day, kind, *numbers in sections["COVER"]:
        cover[:, int(day), shift[kind]] = numbers
    terms = np.array([row[2:] for row in sections["STAFF"]], int)
    minutes = np.array([0] + [row[1] for row in sections["SHIFTS"]], int)
    return wishes, tuple(cover), (terms, quota, minutes, clashes, barred)


EXAMPLE = "\n".join(
    [
        *("SECTION_HORIZON", "14", "SECTION_SHIFTS", "E,480,", "L,480,E", "N,480,E|L"),
        *("SECTION_STAFF", *(f"{n},N={2 + n % 3},4800,3360,5,2,2,1" for n in range(10))),
        *("SECTION_DAYS_OFF", *(f"{n},{3 * n % 14}" for n in range(10))),
        *("SECTION_SHIFT_ON_REQUESTS", *(f"{n},{5 * n % 13},E,2" for n in range(10))),
        *("SECTION_SHIFT_OFF_REQUESTS", *(f"{n},{n},L,3" for n in range(10))),
        "SECTION_COVER",
        *(f"{day},{kind},{2 - (day % 7 > 4)},100,1" for day in range(14) for kind in "ELN"),
    ]
)


def draw(axes, roster, wishes, cover, contracts):
    colours = plt.get_cmap("viridis_r", wishes.shape[2]).with_extremes(under="white")
    axes.imshow(roster, cmap=colours, vmin=0.5, vmax=wishes.shape[2] - 0.5)
    axes.set(xlabel="day", ylabel="nurse")


if __name__ == "__main__":
    data = instance(*sys.argv[1:])
    result = cb.solve(model(*data), evaluations=2_000_000, seed=1)
    print(result.explain())
    draw(plt.gca(), result.x, *data)
    plt.savefig("roster.png")
