"""An order that keeps both its precedences and the items at some of its positions."""

import numpy as np

from crossbreed.arrays import Ints
from crossbreed.errors import InputError
from crossbreed.framework.spaces.plans.chains import NOWHERE


def fill_slots(plan: Ints, wanted: Ints, pairs: Ints) -> Ints:
    """Fill the positions at which the plan has `NOWHERE`, much in the `wanted` order.

    Failing that, each gets the item whose deadline is earliest, which finds an order if there is
    one. See Garey and Johnson, "Two-processor scheduling with start-times and deadlines".
    """
    size, (earlier, later) = len(plan), pairs.T
    fixed, deadlines = np.flatnonzero(plan != NOWHERE), np.full(size, size - 1)
    deadlines[plan[fixed]] = fixed
    for _ in range(size):
        if (deadlines[earlier] < deadlines[later]).all():
            break
        np.minimum.at(deadlines, earlier, deadlines[later] - 1)
    for ranks in (wanted.argsort(), deadlines):
        order = _by_rank(plan, ranks, deadlines, pairs)
        if not (unfilled := order == NOWHERE).any():
            return order
    raise InputError(f"the precedences allow nothing at position {unfilled.argmax()}")


def _by_rank(plan: Ints, ranks: Ints, deadlines: Ints, pairs: Ints) -> Ints:
    """Each slot gets the first item that may come next, and that leaves room for those due soon."""
    size, (earlier, later) = len(plan), pairs.T
    order, waits_for = np.full(size, NOWHERE), np.bincount(later, minlength=size)
    unplaced, slots = ~np.isin(np.arange(size), plan), (plan == NOWHERE).cumsum()
    for place, item in enumerate(plan.tolist()):
        ready = waits_for == 0
        if item == NOWHERE:
            due = np.bincount(deadlines[unplaced].clip(0), minlength=size).cumsum()
            tight = place + (due > slots - slots[place])[place:].argmax()
            ready &= unplaced & (deadlines <= tight)
            item = np.where(ready, ranks, size).argmin()
        if not ready[item]:
            break
        order[place], unplaced[item] = item, False
        np.subtract.at(waits_for, later[earlier == item], 1)
    return order
