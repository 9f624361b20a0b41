"""A nurse falls ill. Mend the roster with as few changes as possible, and none in the past.

python examples/problems/mended_roster.py
"""

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb

OFF, EARLY, LATE, NIGHT = range(4)


@cb.compiled
def short(shifts, day, needed, away, most):
    """How many nurses a day lacks."""
    return sum([max(needed - (shifts == each).sum(), 0) for each in (EARLY, LATE, NIGHT)])


@cb.compiled
def breaches(shifts, nurse, needed, away, most):
    """Shifts while she is away, beyond her contract, or earlier than that of the day before."""
    works = shifts != OFF
    too_soon = works[1:] & (shifts[1:] < shifts[:-1])
    return (works & away[nurse]).sum() + max(works.sum() - most, 0) + too_soon.sum()


def model(plan, *ward):
    rules = {"cover": cb.SumOverColumns(short), "contract": cb.SumOverRows(breaches)}
    changes = {"changes": cb.Changes(plan)}
    return cb.Problem(cb.Grid(*plan.shape, 4), changes, constraints=rules, data=ward)


def instance(nurses=12, days=14, ill=((2, range(5, 10)),)):
    """The roster; how many nurses a shift needs; who is away when; and the most shifts for one."""
    rota = [EARLY] * 3 + [LATE] * 3 + [OFF] + [NIGHT] * 3 + [OFF] * 2
    plan = np.array([np.resize(np.roll(rota, nurse), days) for nurse in range(nurses)])
    away = np.zeros(plan.shape, bool)
    for nurse, when in ill:
        away[nurse, when] = True
    return plan, nurses // 4, away, (plan != OFF).sum(axis=1).max()


def draw(axes, roster, plan, needed, away, most):
    """A changed shift is framed, and a cross is a day of illness."""
    axes.imshow(roster, cmap="Blues", vmax=5)
    for (nurse, day), shift in np.ndenumerate(roster):
        axes.text(day, nurse, " ELN"[shift], ha="center", va="center")
    axes.scatter(*np.nonzero((roster != plan).T), 330, "none", marker="s", edgecolors="red", lw=2)
    axes.scatter(*np.nonzero(away.T), color="red", marker="x")
    axes.set(xlabel="day", ylabel="nurse")


if __name__ == "__main__":
    data = instance()
    past = np.tile(np.arange(14) < 5, (12, 1))
    result = cb.solve(model(*data), fixed=past, evaluations=200_000, seed=1)
    print(result.explain())
    draw(plt.gca(), result.x, *data)
    plt.savefig("mended_roster.png")
