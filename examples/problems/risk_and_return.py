"""Risk against return, for portfolios of at most k assets, none sold short.

python examples/problems/risk_and_return.py [FILE [K]]      (FILE as in the OR-Library)
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


@cb.compiled
def weights(scores, k):
    """The k assets of the highest scores are held, by how far each is above all that are not."""
    ranked = np.sort(np.append(scores, 0.0))
    held = np.maximum(scores - ranked[max(len(scores) - k, 0)], 0)
    return held / held.sum() if held.any() else 1.0 * (np.arange(len(scores)) == scores.argmax())


@cb.compiled
def risk_and_return(scores, mean, covariance, k):
    w = weights(scores, k)
    return np.sqrt(w @ covariance @ w), w @ mean


def model(mean, covariance, k):
    goals = {"objectives": ["risk", "return"], "maximize": [False, True]}
    return cb.Problem(
        cb.Reals(0, 1, len(mean)), risk_and_return, data=(mean, covariance, k), **goals
    )


def instance(file=None, k=10):
    """The assets' mean returns, their covariance, and the most that may be held."""
    if file is None:
        rng = np.random.default_rng(1)
        exposure = rng.normal(0.015, 0.015, (30, 3))
        own_risk = np.diag(rng.uniform(0.02, 0.05, 30) ** 2)
        return rng.uniform(0, 0.01, 30), exposure @ exposure.T + own_risk, k
    numbers = np.array(Path(file).read_text().split(), float)
    n = int(numbers[0])
    mean, deviation = numbers[1 : 2 * n + 1].reshape(n, 2).T
    pairs, correlation = numbers[2 * n + 1 :].reshape(-1, 3), np.zeros((n, n))
    i, j = pairs[:, :2].T.astype(int) - 1
    correlation[i, j] = correlation[j, i] = pairs[:, 2]
    return mean.copy(), correlation * np.outer(deviation, deviation), int(k)


def draw(axes, front, mean, covariance, k):
    axes.scatter(np.sqrt(covariance.diagonal()), mean, color="lightgrey", label="assets")
    axes.plot(*front.values.T, ".", label=f"portfolios of at most {k}")
    axes.plot(*front.knee().values, "r*", markersize=14, label="the knee")
    axes.set(xlabel="standard deviation", ylabel="mean return")
    axes.legend()


if __name__ == "__main__":
    data = instance(*sys.argv[1:])
    front = cb.solve(model(*data), evaluations=100_000, seed=1).front
    w = weights(front.knee().x, data[2])
    print("the knee holds the assets", np.flatnonzero(w), "with the weights", w[w > 0].round(3))
    draw(plt.gca(), front, *data)
    plt.savefig("risk_and_return.png")
