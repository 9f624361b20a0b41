"""Fit a noisy simulation: Kirman's traders, who copy each other's opinions.

python examples/problems/agent_model.py
"""

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


@cb.compiled
def optimists(own_mind, imitation, luck):
    """The share of 30 traders that is optimistic, after each meeting."""
    share, path = 0.5, np.empty(len(luck))
    for t, draw in enumerate(luck):
        up, down = (
            (1 - share) * (own_mind + imitation * share),
            share * (own_mind + imitation * (1 - share)),
        )
        share = path[t] = share + (int(draw < up) - int(draw > 1 - down)) / 30
    return path


def moments(x, rng, meetings=20_000):
    path = optimists(x[0], x[1], rng.random(meetings))
    return np.log([path.var(), np.diff(path).var()])  # how far opinion swings, and how fast


def model(observed, rng):
    space = cb.Reals([0.001, 0.01], [0.3, 0.7], log=True)
    return cb.Problem(space, lambda x: ((moments(x, rng) - observed) ** 2).sum(), noisy=True)


def instance():
    """The moments of a market with the parameters 0.02 and 0.4, and the simulation's generator."""
    rng = np.random.default_rng(1)
    return moments([0.02, 0.4], rng, 500_000), rng


def draw(axes, x, observed, rng):
    for label, parameters in {"true parameters": [0.02, 0.4], "fitted": x}.items():
        path = optimists(parameters[0], parameters[1], rng.random(300_000))
        axes.hist(path, np.arange(-0.5, 31) / 30, density=True, histtype="step", label=label)
    axes.set(xlabel="share of optimists", ylabel="density")
    axes.legend()


if __name__ == "__main__":
    data = instance()
    result = cb.solve(model(*data), evaluations=1000, seed=1)
    print("own mind and imitation:", result.x.round(3))
    draw(plt.gca(), result.x, *data)
    plt.savefig("agent_model.png")
