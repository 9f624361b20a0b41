"""The four families of test matrices in chapter 4 of Chang's thesis."""

import numpy as np

from crossbreed.arrays import Floats


def kahan(n: int, psi: float = 0.9) -> Floats:
    """Kahan's triangle, on which pivoted QR sees only ties and keeps the worst columns."""
    steps = np.eye(n) - np.sqrt(1 - psi**2) * np.triu(np.ones((n, n)), 1)
    return np.asarray(psi ** np.arange(n)[:, None] * steps)


def gks(n: int) -> Floats:
    """Golub, Klema and Stewart's triangle with unit columns."""
    return np.asarray((np.eye(n) - np.triu(np.ones((n, n)), 1)) / np.sqrt(np.arange(1, n + 1)))


def gap(n: int, k: int, seed: int | None = None) -> Floats:
    """A random matrix with k singular values near 1e3 and the others near 1e-12."""
    rng = np.random.default_rng(seed)
    left, right = np.linalg.qr(rng.standard_normal((2, n, n)))[0]
    values = np.where(np.arange(n) < k, 1e3, 1e-12) * rng.uniform(0.9, 1.1, n)
    return np.asarray(left * values @ right)


def uniform(m: int, n: int, seed: int | None = None) -> Floats:
    """Entries drawn evenly from -1 to 1."""
    return np.random.default_rng(seed).uniform(-1, 1, (m, n))
