"""Between random keys and what they stand for."""

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng


def in_order(keys: Floats) -> Ints:
    """For each row, its columns from the lowest key to the highest."""
    return keys.argsort(axis=1, kind="stable")


def keys_for(ranks: Array, rng: Rng) -> Floats:
    """Random keys that rank as these numbers do. Ties are broken at random."""
    order = np.lexsort((rng.random(ranks.shape), ranks))
    return np.take_along_axis(np.sort(rng.random(ranks.shape)), order.argsort(axis=1), axis=1)


def membership(x: Array, n: int) -> Array:
    """For each subset, whether it holds each of `n` items. Blanks are passed by."""
    inside = np.zeros((len(x), n + 1), bool)
    np.put_along_axis(inside, x, True, axis=1)
    return inside[:, :n]


def level_of(keys: Floats, count: int | Array) -> Ints:
    """In which of `count` equal parts of the range each key lies."""
    return np.asarray(np.minimum(keys * count, count - 1).astype(np.int64))


def key_in(levels: Array, count: int | Array, rng: Rng) -> Floats:
    """A random key in each of these parts, clear of its ends."""
    return np.asarray((levels + rng.uniform(0.001, 0.999, levels.shape)) / count)
