"""Three concave relaxations of the log-determinant: factorization, linx and NLP."""

import numpy as np
from scipy.linalg import lapack

from crossbreed.arrays import Floats
from crossbreed.problems.entropy.bounds.relaxation import Plane, Relaxation
from crossbreed.problems.entropy.instance import EPSILON, WORST_CONDITION, Instance


class Factorization(Relaxation):
    """Nikolov's bound, on C - tI = FF' with t the least eigenvalue of C.

    The objective is the sum of log(t + eigenvalue) over the s largest eigenvalues of F'XF. The
    relaxation spreads the small eigenvalues evenly over the last of these s places. Any t from 0
    up is valid, and the largest is the tightest.
    """

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        values = instance.eigenvalues
        self.noise = len(values) * EPSILON * abs(values[-1])
        least = values[0] - self.noise  # If negative, C is raised a little, and the bound too.
        self.shifted = instance.covariance - least * np.eye(len(values))
        self.shift = max(least, 0.0)

    def tangent(self, x: Floats) -> Plane | None:
        size, support = self.instance.size, np.flatnonzero(x > 0)
        roots = np.sqrt(x[support])
        cross = self.shifted[support] * roots[:, None]
        # F'XF has the non-zero eigenvalues of this matrix, which is small when x is sparse.
        values, vectors = np.linalg.eigh(cross[:, support] * roots)
        values, vectors = values[::-1], vectors[:, ::-1]
        means = values[::-1].cumsum()[::-1][:size] / np.arange(size, 0, -1)
        kept = int(np.argmax(means >= values[:size]))
        level = max(means[kept], self.noise)
        kept = min(kept, int((values > level).sum()))
        if level + self.shift <= 0:
            return None
        weights = 1 / (np.concatenate([values[:kept], np.full(size - kept, level)]) + self.shift)
        discounts = (weights[-1] - weights[:kept]) / values[:kept]
        slopes = (
            weights[-1] * np.diag(self.shifted) - discounts @ (vectors[:, :kept].T @ cross) ** 2
        )
        height = float((self.shift * weights - np.log(weights) - 1).sum())
        height += 2 * size * self.noise * float(weights[-1])  # the slopes are differences
        return Plane(self.instance.offset + height, slopes)


class Linx(Relaxation):
    """Anstreicher's bound, log det(C X C + I - X) / 2, with two scale factors a variable.

    For any u, v > 0 the matrix C diag(ux) C + diag(v - vx) has, at a subset S, the determinant
    det C[S, S] squared times the u inside S and the v outside. The usual scale factor is the case
    of equal u and equal v; `retune` moves them separately, which can only be tighter.
    """

    def __init__(self, instance: Instance, scales: Floats | None = None) -> None:
        super().__init__(instance)
        if scales is None:
            values = instance.eigenvalues
            typical = max(values[-instance.size], 1e-6 * values[-1], 1e-100)
            scales = np.array([[1 / typical], [typical]]) * np.ones(len(instance))
        self.scales = scales

    def _whiten(self, x: Floats) -> tuple[float, Floats] | None:
        """Half the log-determinant, and the squared norms of the columns of C and I under it."""
        covariance = self.instance.covariance
        inside, outside = self.scales
        matrix = (covariance * (inside * x)) @ covariance
        matrix.flat[:: len(x) + 1] += outside * (1 - x)
        factor, failed = lapack.dpotrf(matrix, lower=True)
        if failed:
            return None
        whitener, _ = lapack.dtrtri(factor, lower=True)
        deviations = self.instance.deviations
        rounding = len(x) * EPSILON * np.linalg.norm(abs(whitener) @ deviations) * deviations
        lengths = np.linalg.norm(whitener @ covariance, axis=0) + rounding
        norms = [lengths**2, (whitener**2).sum(axis=0)]
        return -float(np.log(np.diag(whitener)).sum()), np.array(norms)

    def tangent(self, x: Floats) -> Plane | None:
        if (whitened := self._whiten(x)) is None:
            return None
        # The plane is valid for any whitener, so the rounding of the factorization is harmless.
        inside, outside = (self.scales * whitened[1] - np.log(self.scales) - 1) / 2
        height = whitened[0] + float(outside.sum() + len(x) * EPSILON * abs(outside).sum())
        return Plane(self.instance.offset + height, inside - outside)

    def retune(self, x: Floats) -> bool:
        """One step of Tyler's fixed-point iteration, which never raises the function at x."""
        if (whitened := self._whiten(x)) is None:
            return False
        ratios = np.clip(self.scales * whitened[1], 0.1, 10.0)
        self.scales = self.scales / ratios
        return bool((np.array([x, 1 - x]) * (ratios - np.log(ratios) - 1)).sum() > 1e-4)


class Nlp(Relaxation):
    """The bound of Anstreicher, Fampa, Lee and Williams, log det(X^p (C - D) + D^x).

    `ceiling` is the diagonal of a matrix D that dominates C; both are multiplied by `scale`. The
    exponents p are the least that make the function concave.
    """

    def __init__(self, instance: Instance, ceiling: Floats, scale: float) -> None:
        super().__init__(instance)
        self.offset = instance.offset - instance.size * float(np.log(scale))
        self.deficit = scale * (instance.covariance - np.diag(ceiling))
        self.logs = np.log(scale * ceiling)
        self.powers = (1 + np.sqrt(1 + 4 * np.maximum(self.logs, 0))) ** 2 / 4

    def tangent(self, x: Floats) -> Plane | None:
        diagonal = np.exp(self.logs * x)
        matrix = (x**self.powers)[:, None] * self.deficit + np.diag(diagonal)
        sign, value = np.linalg.slogdet(matrix)
        if sign <= 0:
            return None
        inverse = np.linalg.inv(matrix)
        slopes = self.powers * x ** (self.powers - 1) * (self.deficit * inverse.T).sum(axis=1)
        slopes += self.logs * diagonal * np.diag(inverse)
        if np.abs(inverse).max() * max(np.abs(matrix).max(), diagonal.max()) > WORST_CONDITION:
            return None  # The slopes are too inaccurate to bound with.
        return Plane(self.offset + float(value - slopes @ x), slopes)


class Complementary(Relaxation):
    """A relaxation of the complementary problem, read as one of the problem itself."""

    def __init__(self, instance: Instance, inner: Relaxation) -> None:
        super().__init__(instance)
        self.inner = inner

    def tangent(self, x: Floats) -> Plane | None:
        plane = self.inner.tangent(1 - x)
        if plane is None:
            return None
        rounding = len(x) * EPSILON * abs(plane.slopes).sum()
        return Plane(plane.height + float(plane.slopes.sum() + rounding), -plane.slopes)
