"""Bounds from eigenvalue interlacing: spectral, diagonal, Lagrangian and masked."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from crossbreed.arrays import Array, Floats
from crossbreed.problems.entropy.bounds.relaxation import Effort
from crossbreed.problems.entropy.instance import EPSILON, Instance

TINY = float(np.finfo(np.float64).tiny)


def largest(eigenvalues: Array, count: int) -> Floats:
    """The `count` largest of computed eigenvalues, ascending, raised by their possible error."""
    values = np.sort(eigenvalues)
    error = len(values) * EPSILON * values[-1]
    return np.asarray(np.maximum(values[len(values) - count :] + error, TINY))


def spectral(instance: Instance, effort: Effort) -> float:
    """Ko, Lee and Queyranne: the product of the s largest eigenvalues."""
    return instance.offset + float(np.log(largest(instance.eigenvalues, instance.size)).sum())


def diagonal(instance: Instance, effort: Effort) -> float:
    """Hadamard's inequality: the product of the s largest variances."""
    variances = np.sort(np.diag(instance.covariance))[::-1][: instance.size]
    return instance.offset + float(np.log(np.maximum(variances, TINY)).sum())


def _lowest(
    bound: Callable[[Floats], tuple[float, Floats]],
    start: Floats,
    effort: Effort,
    box: list[tuple[float, float]] | None = None,
) -> float:
    """The lowest value that L-BFGS-B meets of a function whose every value is a bound."""
    values = []

    def recorded(point: Floats) -> tuple[float, Floats]:
        value, gradient = bound(point)
        values.append(value)
        return value, gradient

    def check(_: Floats) -> None:
        if effort.spent(min(values)):
            raise StopIteration

    options = {"maxfun": effort.steps, "ftol": 1e-7}
    minimize(
        recorded, start, jac=True, method="L-BFGS-B", bounds=box, callback=check, options=options
    )
    return min(values)


def lagrangian(instance: Instance, effort: Effort) -> float:
    """Lee: the spectral bound, with the variables scaled by prices on the side constraints."""
    rows, limits, size = instance.rows, instance.limits, instance.size
    if not len(limits):
        return spectral(instance, effort)

    def bound(prices: Floats) -> tuple[float, Floats]:
        scales = np.exp(-prices @ rows / 2)
        values, vectors = np.linalg.eigh(instance.covariance * scales * scales[:, None])
        value = instance.offset + np.log(largest(values, size)).sum() + prices @ limits
        return float(value), limits - rows @ (vectors[:, -size:] ** 2).sum(axis=1)

    highest_price = 200 / len(limits)  # The rows have unit length, so no scale overflows.
    return _lowest(bound, np.zeros(len(limits)), effort, [(0.0, highest_price)] * len(limits))


def masked(instance: Instance, effort: Effort) -> float:
    """Anstreicher and Lee: the spectral bound of C times a correlation matrix, entry by entry.

    The mask is VV' with unit rows in V, so every V gives a bound (Oppenheim's inequality). The
    search starts halfway between the masks of the diagonal and the spectral bounds.
    """
    covariance, size, n = instance.covariance, instance.size, len(instance)

    def bound(flat: Floats) -> tuple[float, Floats]:
        lengths = np.linalg.norm(flat.reshape(n, n), axis=1, keepdims=True)
        root = flat.reshape(n, n) / lengths
        values, vectors = np.linalg.eigh(covariance * (root @ root.T))
        top, vectors = largest(values, size), vectors[:, -size:]
        gradient = 2 * (covariance * ((vectors / top) @ vectors.T)) @ root
        gradient -= root * (gradient * root).sum(axis=1, keepdims=True)
        return instance.offset + float(np.log(top).sum()), (gradient / lengths).ravel()

    found = _lowest(bound, (np.eye(n) + n**-0.5).ravel(), effort)
    return min(found, spectral(instance, effort), diagonal(instance, effort))
