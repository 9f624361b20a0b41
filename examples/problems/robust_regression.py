"""Least median of squares: a regression that almost half of the data cannot mislead.

python examples/problems/robust_regression.py
"""

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


def median_square(coefficients, regressors, y):
    return np.median((y - regressors @ coefficients) ** 2)


def model(regressors, y):
    space = cb.Reals(-10, 10, regressors.shape[1])
    return cb.Problem(space, median_square, data=(regressors, y))


def instance(count=61):
    """Points on the line y = 1 + 2 x, of which a third are replaced by a cloud of outliers."""
    rng = np.random.default_rng(1)
    x = rng.uniform(0, 5, count)
    y = 1 + 2 * x + rng.normal(0, 0.3, count)
    x[: count // 3], y[: count // 3] = rng.normal([[7], [2]], 0.6, (2, count // 3))
    return np.column_stack([np.ones(count), x]), y


def draw(axes, coefficients, regressors, y):
    x = regressors[:, 1]
    axes.scatter(x, y, color="grey")
    axes.plot(x, regressors @ coefficients, label="least median of squares")
    axes.plot(x, regressors @ np.linalg.lstsq(regressors, y)[0], label="least squares")
    axes.set(xlabel="x", ylabel="y")
    axes.legend()


if __name__ == "__main__":
    data = instance()
    result = cb.solve(model(*data), evaluations=5000, seed=1)
    print("intercept and slope:", result.x.round(2))
    draw(plt.gca(), result.x, *data)
    plt.savefig("robust_regression.png")
