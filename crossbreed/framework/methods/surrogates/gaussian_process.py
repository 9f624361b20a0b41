"""Gaussian process regression, on SciPy's linear algebra.

scikit-learn's takes ten times as long to fit, which is more than one proposal may cost.
"""

from typing import Any

import numpy as np

from crossbreed.arrays import Floats, Rng
from crossbreed.framework.methods.surrogates.models import Model, Predictor
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import NonNegative

_ITERATIONS = 12


@register
class GaussianProcess(Model):
    """A Matérn kernel with a length for each feature, plus a quadratic one, plus noise.

    Their sizes are the likeliest, given the objective's values. See Rasmussen and Williams,
    "Gaussian processes for machine learning".
    """

    optimism: NonNegative = 1.5
    """So many standard deviations are taken off the predicted objective."""

    def fit(self, features: Floats, values: Floats, rng: Rng) -> Predictor:
        from scipy.optimize import minimize

        middle, mean = features.mean(axis=0), values.mean(axis=0)
        reach = np.sqrt(features.var(axis=0).sum()) or 1.0
        z, y, size = (features - middle) / reach, values - mean, features.shape[1]
        usual = np.array([*[0.0] * size, -2.0, -10.0])  # logarithms: lengths, quadratic, noise
        bounds = [*[(-4.0, 4.0)] * size, (-12.0, 10.0), (-16.0, 1.0)]
        logs, options = usual, {"maxfun": _ITERATIONS}
        if y[:, 0].any():
            given = z, y[:, 0], usual
            logs = minimize(
                _misfit, usual, given, "L-BFGS-B", True, bounds=bounds, options=options
            ).x
        root = _inverse_root(sum(_kernels(z, z, logs)[:2]), logs)
        whitened = root @ y
        weights, variance = root.T @ whitened, np.mean(whitened[:, 0] ** 2)

        def predict(rows: Floats) -> Floats:
            at = (rows - middle) / reach
            near = sum(_kernels(at, z, logs)[:2])
            prior = 1 + np.exp(logs[-2]) * (1 + (at * at).sum(axis=1)) ** 2
            unknown = (prior - ((near @ root.T) ** 2).sum(axis=1)).clip(0)
            predicted: Floats = mean + near @ weights
            predicted[:, 0] -= self.optimism * np.sqrt(variance * unknown)
            return predicted

        return predict


def _kernels(a: Floats, b: Floats, logs: Floats) -> tuple[Any, Any, Any]:
    """The Matérn part, the quadratic part, and the first's fall with half the squared distance."""
    quadratic = np.exp(logs[-2]) * (1 + a @ b.T) ** 2
    a, b = a * np.exp(-logs[:-2]), b * np.exp(-logs[:-2])
    r = np.sqrt(5 * ((a * a).sum(axis=1)[:, None] + (b * b).sum(axis=1) - 2 * a @ b.T).clip(0))
    decay = np.exp(-r)
    return (1 + r + r * r / 3) * decay, quadratic, 5 / 3 * (1 + r) * decay


def _inverse_root(covariance: Any, logs: Floats) -> Floats:
    """The inverse of the Cholesky factor, with the noise added."""
    from scipy.linalg import cholesky, lapack

    noise = np.exp(logs[-1]) + 1e-11 * np.trace(covariance)
    factor = cholesky(covariance + noise * np.eye(len(covariance)), lower=True, check_finite=False)
    return np.asarray(lapack.dtrtri(factor, lower=1)[0])


def _misfit(logs: Floats, z: Floats, y: Floats, usual: Floats) -> tuple[float, Floats]:
    """Minus the logarithm of the likelihood and of a normal prior, and its gradient."""
    matern, quadratic, slope = _kernels(z, z, logs)
    root = _inverse_root(matern + quadratic, logs)
    weights = root.T @ (root @ y)
    variance = y @ weights / len(y)
    pull = (root.T @ root - np.outer(weights, weights) / variance) / 2
    along, scaled = pull * slope, z * np.exp(-logs[:-2])
    lengths = 2 * (along.sum(axis=1) @ scaled**2 - (scaled * (along @ scaled)).sum(axis=0))
    gradient = np.array([*lengths, (pull * quadratic).sum(), np.exp(logs[-1]) * np.trace(pull)])
    firmness = np.array([*[1.0] * len(lengths), 0.04, 0.02])
    misfit = len(y) / 2 * np.log(variance) - np.log(root.diagonal()).sum()
    return misfit + firmness @ (logs - usual) ** 2 / 2, gradient + firmness * (logs - usual)
