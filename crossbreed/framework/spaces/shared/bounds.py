"""The bounds of real and whole variables."""

import numpy as np
from numpy.typing import ArrayLike

from crossbreed.arrays import Array, Floats
from crossbreed.errors import InputError


def read_bounds(lower: ArrayLike, upper: ArrayLike, size: int | None) -> tuple[Floats, Floats]:
    """Two finite vectors of one length, in order."""
    try:
        given = np.asarray(lower, float), np.asarray(upper, float), np.empty(size or 1)
        low, high, _ = np.broadcast_arrays(*given)
    except (ValueError, TypeError):
        raise InputError("the bounds must be numbers, as many lower ones as upper ones") from None
    if low.ndim > 1:
        raise InputError(
            f"the bounds must be flat lists, and the size a number; for a table of choices use"
            f" Grid, and else take {low.size} variables and reshape them in your function"
        )
    if not low.size or size == 0:
        raise InputError("the bounds must be flat lists, with at least one variable")
    for wrong, what in (
        (~np.isfinite(high - low), "are not finite"),
        (low > high, "are in the wrong order"),
    ):
        if wrong.any():
            at = wrong.argmax()
            raise InputError(f"the bounds of variable {at}, ({low[at]:g}, {high[at]:g}), {what}")
    return low.copy(), high.copy()


def read_log(log: ArrayLike, lower: Array) -> Array | None:
    """Which variables have a logarithmic scale; None if none has."""
    flags = np.asarray(log)
    if flags.dtype != bool or flags.shape not in ((), lower.shape):
        raise InputError(
            f"log is True or False, or one of those for each variable, not {log!r:.60}"
        )
    if (wrong := flags & (lower <= 0)).any():
        at = wrong.argmax()
        raise InputError(
            f"a log scale needs bounds above zero, but variable {at} has {lower[at]:g}"
        )
    return np.broadcast_to(flags, lower.shape).copy() if flags.any() else None


def to_share(x: Array, lower: Array, upper: Array, log: Array | None) -> Floats:
    """How far each number lies from its lower bound to its upper one, from 0 to 1."""
    if log is not None:
        x, lower, upper = (np.log(each, out=1.0 * each, where=log) for each in (x, lower, upper))
    return np.asarray((x - lower) / np.where(upper > lower, upper - lower, 1.0))


def from_share(share: Floats, lower: Array, upper: Array, log: Array | None) -> Floats:
    """The inverse of `to_share`."""
    if log is None:
        return np.asarray(lower + share * (upper - lower))
    ratio = np.divide(upper, lower, out=np.ones(len(log)), where=log)
    even = lower + share * (upper - lower)
    return np.asarray(np.where(log, lower * ratio ** share.clip(0, 1), even))
