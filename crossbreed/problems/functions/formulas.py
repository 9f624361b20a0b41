"""The functions, each for a batch with one row a point."""

from typing import Any

import numpy as np

from crossbreed.arrays import Floats

_WELLS = np.array(
    [[4, 4], [1, 1], [8, 8], [6, 6], [3, 7], [2, 9], [5, 5], [8, 1], [6, 2], [7, 3.6]]
)[:, [0, 1, 0, 1]]
_WELLS[6, 2:] = 3
_WIDTHS = np.array([0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5])


def shekel(x: Floats) -> Any:
    """Ten narrow wells, in up to four dimensions. The deepest is near (4, 4, 4, 4)."""
    squares = ((x[:, None] - _WELLS[:, : x.shape[1]]) ** 2).sum(axis=2)
    return -(1 / (squares + _WIDTHS)).sum(axis=1)


def ackley(x: Floats) -> Any:
    """A rippled plain with one funnel, down to 0 at the origin."""
    funnel = np.exp(-0.2 * np.sqrt((x * x).mean(axis=1)))
    return 20 * (1 - funnel) + np.e - np.exp(np.cos(2 * np.pi * x).mean(axis=1))


def rastrigin(x: Floats) -> Any:
    """A bowl with a pit at each whole point; 0 at the origin."""
    return (x * x + 10 * (1 - np.cos(2 * np.pi * x))).sum(axis=1)


def rosenbrock(x: Floats) -> Any:
    """A bent, narrow valley; 0 at (1, ..., 1)."""
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)


def himmelblau(x: Floats) -> Any:
    """Four minima of value 0, one of them at (3, 2)."""
    return (x[:, 0] ** 2 + x[:, 1] - 11) ** 2 + (x[:, 0] + x[:, 1] ** 2 - 7) ** 2
