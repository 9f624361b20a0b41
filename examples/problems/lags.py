"""A vector autoregression: which past values of which series does each equation need?

python examples/problems/lags.py
"""

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


def schwarz(chosen, equation, past, present):
    y, own = present[:, equation], chosen.reshape(present.shape[1], -1)[equation] == 1
    residuals = y - past[:, own] @ np.linalg.lstsq(past[:, own], y)[0]
    return len(y) * np.log(np.mean(residuals**2)) + own.sum() * np.log(len(y))


def model(series, lags):
    past = np.hstack([series[lags - lag : -lag] for lag in range(1, lags + 1)])
    bits = np.arange(series.shape[1] * past.shape[1]).reshape(series.shape[1], -1)
    equations = cb.SumOfTerms(schwarz, bits)  # each reads its own row of bits
    return cb.Problem(cb.Bits(bits.size), equations, data=(past, series[lags:]))


def instance(lags=4):
    """Three series, with five true links at the lags 1 to 3."""
    series = np.random.default_rng(1).normal(size=(1000, 3))
    for t in range(3, len(series)):
        one, two, three = series[t - 3 : t][::-1]
        series[t] += 0.5 * one[0] - 0.3 * two[1], 0.4 * three[0], 0.6 * one[2] + 0.3 * one[1]
    return series, lags


def draw(axes, chosen, series, lags):
    count = series.shape[1]
    axes.imshow(chosen.reshape(count, -1), cmap="Blues")
    names = [f"y{j}(t-{lag})" for lag in range(1, lags + 1) for j in range(count)]
    axes.set_xticks(range(len(names)), names, rotation=90)
    axes.set(xlabel="regressor (dark if chosen)", ylabel="equation", yticks=range(count))


if __name__ == "__main__":
    data = instance()
    result = cb.solve(model(*data), evaluations=3000, seed=1)
    print(result.x.reshape(3, -1))
    draw(plt.gca(), result.x, *data)
    plt.savefig("lags.png")
