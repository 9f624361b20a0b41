"""Finds out what forbids a group, by filling random groups to their limit."""

import math
from collections.abc import Callable

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.spaces.groups.encoding import Groups

_PROBES = 100
_SHUFFLED = 30
_MOST_CALLS = 50_000


def probe_limits(cost: Callable[[Array, int], float], space: Groups) -> tuple[bool, Floats]:
    """Whether the order of its items can forbid a group, and the bulk of each item.

    The bulk is how many items must leave a full group, on average, before this one may join.
    Under a capacity, that is about in proportion to the item's size.
    """
    rng, n = np.random.default_rng(0), space.items
    by_order, displaced, trials, calls = False, np.zeros(n), np.zeros(n), 0

    def allowed(group: Array) -> bool:
        return math.isfinite(cost(group if space.ordered else np.sort(group), probe % space.most))

    for probe in range(_PROBES):
        items = rng.permutation(n)
        size = _longest_start(items, allowed)
        if space.ordered and probe < _SHUFFLED and not by_order:
            groups = (items[:size], items[: size + 1]) * 4
            by_order = any(allowed(rng.permutation(each)) != allowed(each) for each in groups)
        refused = items[size:]
        if calls < _MOST_CALLS:
            trials[refused] += 1
        while len(refused) and size and calls < _MOST_CALLS:
            joined = np.column_stack([np.tile(items[:size], (len(refused), 1)), refused])
            refused, size = refused[[not allowed(each) for each in joined]], size - 1
            displaced[refused] += 1
            calls += len(joined)
    return by_order, displaced / np.maximum(trials, 1)


def _longest_start(items: Array, allowed: Callable[[Array], bool]) -> int:
    """How many of the first items make an allowed group, by doubling and bisection."""
    low, high = 1, 2
    while high <= len(items) and allowed(items[:high]):
        low, high = high, 2 * high
    high = min(high, len(items) + 1)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if allowed(items[:middle]) else (low, middle)
    return low
