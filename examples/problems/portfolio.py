"""A portfolio of at most k assets, none sold short, with the most return for its risk.

python examples/problems/portfolio.py [FILE [K]]      (FILE as in the OR-Library)
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


@cb.compiled
def weights(assets, mean, covariance):
    """The best mix of these assets, in which a short sale is replaced by none."""
    return np.maximum(np.linalg.solve(covariance[assets][:, assets], mean[assets]), 1e-12)


@cb.compiled
def sharpe_ratio(assets, mean, covariance):
    w = weights(assets, mean, covariance)
    return w @ mean[assets] / np.sqrt(w @ covariance[assets][:, assets] @ w)


def model(mean, covariance, k):
    space = cb.SubsetsUpTo(len(mean), k, least=1)
    return cb.Problem(space, sharpe_ratio, data=(mean, covariance), maximize=True)


def instance(file=None, k=5):
    """The assets' mean returns, their covariance, and the most that may be held."""
    if file is None:
        rng = np.random.default_rng(1)
        exposure = rng.normal(0.015, 0.015, (40, 3))
        own_risk = np.diag(rng.uniform(0.02, 0.05, 40) ** 2)
        return rng.uniform(0, 0.01, 40), exposure @ exposure.T + own_risk, k
    count, *numbers = map(float, Path(file).read_text().split())
    n = int(count)
    mean, deviation = np.reshape(numbers[: 2 * n], (n, 2)).T
    correlation = np.zeros((n, n))
    for i, j, value in np.reshape(numbers[2 * n :], (-1, 3)):
        correlation[int(i) - 1, int(j) - 1] = correlation[int(j) - 1, int(i) - 1] = value
    return mean.copy(), correlation * np.outer(deviation, deviation), int(k)


def draw(axes, assets, mean, covariance, k):
    w, risk = weights(assets, mean, covariance), np.sqrt(covariance.diagonal())
    w /= w.sum()
    axes.scatter(risk, mean, color="lightgrey", label="assets")
    axes.scatter(risk[assets], mean[assets], s=600 * w, label="held, by weight")
    together = np.sqrt(w @ covariance[assets][:, assets] @ w), w @ mean[assets]
    axes.plot(*together, "r*", markersize=14, label="the portfolio")
    axes.set(xlabel="standard deviation", ylabel="mean return")
    axes.legend()


if __name__ == "__main__":
    data = instance(*sys.argv[1:])
    result = cb.solve(model(*data), seconds=2, seed=1)
    print("assets", result.x, f"have a Sharpe ratio of {result.value:.4f}")
    draw(plt.gca(), result.x, *data)
    plt.savefig("portfolio.png")
