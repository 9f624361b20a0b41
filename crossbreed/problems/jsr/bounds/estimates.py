"""Schemes that approximate an extremal norm. They discretise it, so they give no bounds."""

from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Floats
from crossbreed.errors import InputError, unknown
from crossbreed.problems.jsr.matrices import as_matrices
from crossbreed.problems.jsr.reduction import reduce_set

ESTIMATES = ("protasov", "lr", "mr")
"""The names of the estimates."""
LARGEST = 4
_DIRECTIONS = 720
_ITERATIONS = 150


def estimate(matrices: Any, name: str, *, seconds: float = 10.0) -> tuple[float, float]:
    """A low and a high estimate of the joint spectral radius, which may both miss it.

    "protasov" is Protasov's iteration of polytopes; "lr" and "mr" are Kozyakin's linear and
    maximum relaxations towards a Barabanov norm. Irreducible blocks may be at most 4 x 4.
    """
    if (name := name.lower()) not in ESTIMATES:
        raise unknown("estimate", name, ESTIMATES)
    blocks, found = reduce_set(as_matrices(matrices)).blocks, []
    if (n := max(block.matrices.shape[1] for block in blocks)) > LARGEST:
        raise InputError(f"{name} works up to size {LARGEST}, not {n}; try the bound polytope")
    for block in blocks:
        last = (float(abs(block.matrices).max()),) * 2
        if block.matrices.shape[1] > 1:
            deadline = clock.now() + seconds / len(blocks)
            steps = (
                _protasov(block.matrices) if name == "protasov" else _relax(block.matrices, name)
            )
            for last in islice(steps, _ITERATIONS):
                if clock.now() > deadline or last[1] - last[0] < 1e-10 * last[1]:
                    break
        found.append(np.ldexp(last, block.scale))
    low, high = np.max(found, axis=0)
    return float(low), float(high)


def _directions(n: int) -> Floats:
    if n == 2:
        angles = np.linspace(0, np.pi, _DIRECTIONS, endpoint=False)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    points = np.random.default_rng(0).standard_normal((_DIRECTIONS, n))
    return np.asarray(points / np.linalg.norm(points, axis=1, keepdims=True))


def _protasov(matrices: Floats) -> Iterator[tuple[float, float]]:
    """Map a polytope by every matrix, keep the extreme points, and see how fast it swells."""
    n = matrices.shape[1]
    vertices, directions, swelling = np.eye(n), _directions(n), deque[float](maxlen=60)
    while True:
        images = (vertices @ matrices.transpose(0, 2, 1)).reshape(-1, n)
        vertices = images[np.unique(abs(directions @ images.T).argmax(axis=1))]
        radius = np.linalg.norm(vertices, axis=1).max() + 1e-300
        vertices /= radius
        swelling.append(np.log(radius))
        rates = [np.exp(np.mean(list(swelling)[-span:])) for span in (24, 36, 60)]
        if len(swelling) > 24:
            yield min(rates), max(rates)


def _relax(matrices: Floats, name: str) -> Iterator[tuple[float, float]]:
    """The norm is known in a set of directions, and is that of their hull between them."""
    from scipy.spatial import ConvexHull

    directions = _directions(matrices.shape[1])
    norms = np.ones(len(directions))
    while True:
        ball = directions / norms[:, None]
        facets = ConvexHull(np.vstack([ball, -ball]), qhull_options="QJ").equations
        duals = (facets[:, :-1] / -facets[:, -1:]).T
        pushed = np.max(
            [(directions @ matrix.T @ duals).max(axis=1) for matrix in matrices], axis=0
        )
        low, high = (pushed / norms).min(), (pushed / norms).max()
        yield low, high
        if name == "lr":
            norms = (norms + pushed / pushed.max()) / 2
        else:
            norms = np.maximum(norms, pushed / ((low + high) / 2))
        norms /= norms.max()
