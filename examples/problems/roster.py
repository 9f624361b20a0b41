"""A nurse roster: cover each shift, keep the rules on rest, and share the work fairly.

python examples/problems/roster.py
"""

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb

OFF, EARLY, LATE, NIGHT = range(4)


@cb.compiled
def unfairness(roster, cover):
    return (roster != OFF).sum(axis=1).var() + (roster == NIGHT).sum(axis=1).var()


@cb.compiled
def broken_rules(roster, cover):
    short = sum([np.maximum(cover[s] - (roster == s).sum(axis=0), 0).sum() for s in range(1, 4)])
    no_rest = ((roster[:, :-1] == NIGHT) & (roster[:, 1:] == EARLY)).sum()
    six_days = sum([own[d : d + 6].all() for own in roster for d in range(len(own) - 5)])
    return np.array([short, no_rest, six_days])


def model(nurses, days, cover):
    return cb.Problem(cb.Grid(nurses, days, 4), unfairness, constraints=broken_rules, data=(cover,))


def instance(nurses=10, days=14):
    """How many nurses each shift needs: none to be off, three early, two late and two at night."""
    return nurses, days, np.array([0, 3, 2, 2])


def draw(axes, roster, nurses, days, cover):
    colours = plt.matplotlib.colors.ListedColormap(["white", "gold", "C1", "navy"])
    key = axes.figure.colorbar(axes.imshow(roster, cmap=colours, vmin=-0.5, vmax=3.5), shrink=0.5)
    key.set_ticks(range(4), labels=["off", "early", "late", "night"])
    axes.set(xlabel="day", ylabel="nurse")


if __name__ == "__main__":
    data = instance()
    result = cb.solve(model(*data), evaluations=200_000, seed=1)
    print("broken rules:", result.constraint_values, f"unfairness: {result.value:.2f}")
    draw(plt.gca(), result.x, *data)
    plt.savefig("roster.png")
