"""Lower bounds on the joint spectral subradius. Each is proved for the floats as given."""

import itertools
import math
from typing import Any

import numpy as np
from scipy.optimize import linprog

from crossbreed import clock
from crossbreed.arrays import Array, Floats
from crossbreed.problems.jsr.checking.balls import TINY, UNIT, up
from crossbreed.problems.jsr.checking.rationals import Rationals
from crossbreed.problems.jsr.checking.spectra import LARGEST_EXACT, affordable
from crossbreed.problems.jsr.products import Word, multiply, pack

_GAPS = 2e-9, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 0.3, 0.6
"""How far below the best product's rate the bound is sought."""


def by_determinants(blocks: list[Array]) -> float:
    """A product's radius is at least each diagonal block's mean eigenvalue, and any mean of those.

    The logarithm of that mean is a sum over the factors, so it is least for a single matrix. A
    linear program finds the best weights. For triangular matrices this is the subradius itself.
    """
    from flint import arb

    logs = []
    for block in blocks:
        n = block.shape[1]
        if n <= LARGEST_EXACT and affordable(exact := Rationals.of(block)):
            sizes = [abs(each.det()) for each in exact.integers()]
            if all(sizes):
                logs.append([arb(each).log() / n - arb(exact.denominator).log() for each in sizes])
    if not logs:
        return 0.0
    table, ones = np.array(logs, float).T, np.ones((1, len(logs)))
    rows = np.column_stack([-(table - table.min()), np.ones(len(table))])
    found = linprog(
        -np.eye(len(logs) + 1)[-1], rows, 0 * table[:, 0], np.append(ones, [[0]], 1), [1]
    )
    weights = [
        arb(max(each, 0.0)) for each in (found.x[:-1] if found.success else ones[0]).tolist()
    ]
    means: Any = (
        sum(map(arb.__mul__, weights, each)) / sum(weights) for each in zip(*logs, strict=True)
    )
    return min(math.nextafter(float(mean.exp().lower()), 0) for mean in means)


def by_antinorm(matrices: Floats, word: Word, rate: float, known: float, deadline: float) -> float:
    """For nonnegative matrices, whose slowest known product `word` grows at this `rate`.

    If each matrix maps a set "all that lies above some vertices" into r times itself, every product
    grows at least at the rate r. See Guglielmi and Protasov, "Exact computation of joint spectral
    characteristics of linear operators". Returns the best such r above `known`, or else that.
    """
    sides = (matrices, word), (matrices.mT.copy(), word[::-1])  # often only one of them closes
    for most in (20 * 3**turn for turn in range(6)):
        for gap, (side, letters) in itertools.product(_GAPS, sides):
            if rate * (1 - 1.01 * gap) <= known or clock.now() >= deadline:
                break
            known = max(known, _closed(side, letters, rate * (1 - gap), gap, most, deadline))
    return known


def _closed(
    matrices: Floats, word: Word, rate: float, gap: float, most: int, deadline: float
) -> float:
    """Add the images that lie outside as vertices. The rate that is proved if that ends, else 0."""
    values, vectors = np.linalg.eig(multiply(matrices, pack([word]))[0][0])
    vertices, proved = [_trimmed(abs(vectors[:, values.real.argmax()]), gap)], math.inf
    for vertex in vertices:  # the list grows meanwhile
        for matrix in matrices:
            image = matrix @ vertex
            if not 1e-100 < image.max() < 1e100 or len(vertices) > most or clock.now() > deadline:
                return 0.0
            least = np.maximum(image * (1 - 2 * (len(image) + 2) * UNIT) - TINY, 0)
            if (height := _height(np.array(vertices), least, rate)) < rate:
                vertices.append(_trimmed(image / rate, gap))
                height = _height(vertices[-1][None], least, 0)
            proved = min(proved, height)
    return proved


def _trimmed(vertex: Floats, gap: float) -> Floats:
    """Tiny entries become zero, or an orbit that nears a face of the cone would never end."""
    return np.where(vertex > 0.1 * gap * vertex.max(), vertex, 0.0)


def _height(vertices: Floats, point: Floats, enough: float) -> float:
    """At most the largest sum of weights for which the vertices' combination is under the point."""
    used = point > 0
    ratios = vertices[~vertices[:, ~used].any(axis=1)][:, used] / point[used]
    if not len(ratios):
        return 0.0
    weights = np.eye(1, len(ratios), ratios.max(axis=1).argmin())[0]
    if enough * (weights @ ratios).max() > 1 and len(ratios) > 1:
        found = linprog(
            -np.ones(len(ratios)), (enough * ratios).T.clip(max=1e9), np.ones(used.sum())
        )
        weights = found.x.clip(0) if found.success and found.x.max() > 0 else weights
    return float(weights.sum() / up((weights @ ratios).max(), 2 * len(ratios) + 4))
