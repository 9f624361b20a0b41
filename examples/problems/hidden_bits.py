"""Gilli's riddle: find a number of 52 bits, knowing only how far off each guess is.

python examples/problems/hidden_bits.py
"""

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


def distance(bits, hidden):
    return abs(bits @ 2 ** np.arange(52) - hidden)


def model(hidden):
    return cb.Problem(cb.Bits(52), distance, data=(hidden,), vectorized=True, bound=0)


# A guess of 0111... for 1000... is near in value, but far in bits. Only a new start helps there.
GENETIC = cb.Restarts(cb.Genetic(200, survive=cb.FittestOverall(), stop=cb.Stall(30)))


def instance():
    """The number. Counting up to it would take years."""
    return (2**50 + 2**25 + 2**20 + 2**5 + 2**0,)


def draw(axes, bits, hidden):
    axes.imshow([hidden >> np.arange(52) & 1, bits], cmap="Blues", aspect=4)
    axes.set(xlabel="bit (dark if set)", yticks=[0, 1], yticklabels=["hidden", "found"])


if __name__ == "__main__":
    data = instance()
    result = cb.solve(model(*data), GENETIC, evaluations=5_000_000, seed=1)
    print(f"off by {result.value:.0f} after {result.evaluations:,} guesses")
    draw(plt.gca(), result.x, *data)
    plt.savefig("hidden_bits.png")
