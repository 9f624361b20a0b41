"""Model selection: which of many regressors explain y? Schwarz's criterion decides.

python examples/problems/regressors.py
"""

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


def schwarz(chosen, regressors, y):
    columns = regressors[:, chosen == 1]
    residuals = y - columns @ np.linalg.lstsq(columns, y)[0]
    return len(y) * np.log(np.mean(residuals**2)) + chosen.sum() * np.log(len(y))


def model(regressors, y):
    return cb.Problem(cb.Bits(regressors.shape[1]), schwarz, data=(regressors, y))


def instance(count=30):
    """Correlated regressors, of which the numbers 1, 4 and 6 matter."""
    rng = np.random.default_rng(1)
    regressors = rng.normal(size=(300, count)) + rng.normal(size=(300, 1))
    return regressors, regressors[:, [1, 4, 6]] @ [1, -0.7, 0.5] + rng.normal(size=300)


def draw(axes, chosen, regressors, y):
    kept = np.flatnonzero(chosen)
    axes.bar(range(len(chosen)), np.linalg.lstsq(regressors, y)[0], color="lightgrey", label="all")
    axes.plot(kept, np.linalg.lstsq(regressors[:, kept], y)[0], "o", label="the chosen ones")
    axes.set(xlabel="regressor", ylabel="coefficient")
    axes.legend()


if __name__ == "__main__":
    data = instance()
    result = cb.solve(model(*data), evaluations=3000, seed=1)
    print("regressors", np.flatnonzero(result.x))
    draw(plt.gca(), result.x, *data)
    plt.savefig("regressors.png")
