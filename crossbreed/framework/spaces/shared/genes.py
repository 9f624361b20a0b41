"""Which genes a mutation changes."""

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.run import Run


def chosen_genes(run: Run, shape: tuple[int, ...], rate: float | None) -> Array:
    """Each gene with chance `rate`, and at least one a row. With no rate, mostly just that one."""
    chosen = run.rng.random(shape, np.float32) < (0.5 / shape[1] if rate is None else rate)
    empty = np.flatnonzero(~chosen.reshape(len(chosen), -1).any(axis=1))
    chosen[empty, run.rng.integers(shape[1], size=len(empty))] = True
    return chosen
