"""The bounds of real and whole variables."""

import numpy as np
from numpy.typing import ArrayLike

from crossbreed.arrays import Floats
from crossbreed.errors import InputError


def read_bounds(lower: ArrayLike, upper: ArrayLike, size: int | None) -> tuple[Floats, Floats]:
    """Two finite vectors of one length, in order."""
    try:
        given = np.asarray(lower, float), np.asarray(upper, float), np.empty(size or 1)
        low, high, _ = np.broadcast_arrays(*given)
    except (ValueError, TypeError):
        raise InputError("the bounds must be numbers, as many lower ones as upper ones") from None
    if low.ndim != 1 or not low.size or size == 0:
        raise InputError("the bounds must be flat lists, with at least one variable")
    for wrong, what in (
        (~np.isfinite(high - low), "are not finite"),
        (low > high, "are in the wrong order"),
    ):
        if wrong.any():
            at = wrong.argmax()
            raise InputError(f"the bounds of variable {at}, ({low[at]:g}, {high[at]:g}), {what}")
    return low.copy(), high.copy()
