"""What it costs to put an item into a group, and which items are near each other.

All of it is worked out from the user's cost of one group.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.compiling.kernels import kernel, machine_code
from crossbreed.compiling.pointers import evaluate
from crossbreed.errors import check_memory
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.limits import probe_limits
from crossbreed.framework.spaces.groups.rows import NOBODY, before, read

NEAREST = 100
"""The length of an item's list of near items."""
GROUP, AFTER = 0, 1
_MODULUS, _MULTIPLIER = 2**31 - 1, 48271


class Workshop(NamedTuple):
    """What the kernels that take groups apart and rebuild them know, and their room to work in."""

    cost: Any
    sign: float
    n: int
    ordered: bool
    numbered: bool
    order_can_forbid: bool
    """If not, a group that is forbidden with an item in one place is so in every place."""
    near: Ints
    """For each item the nearest others, or `NOBODY` until they are first asked for."""
    alone: Floats
    """The cost of each item by itself."""
    bulk: Floats
    """How much room each item takes: see `probe_limits`."""
    members: Ints
    flags: Ints
    places: Ints
    """For each place that was priced, its `GROUP` and the item that it is `AFTER`."""
    prices: Floats
    filled: Floats
    """For each group that was priced, the `bulk` of its items."""
    dice: Ints
    """The state of `roll`."""


def workshop(problem: Problem, functions: Functions, compiled: bool) -> Workshop:
    """With no `SumOverGroups`, every group costs nothing."""
    space, whole = cast("Groups", problem.encoding), np.int64
    n, priced = space.items, functions.structure is not None
    if "groups" not in functions.notes:
        cost = functions.piece.python if priced else _free
        alone = problem.sign * np.array([cost(np.array([item]), 0) for item in range(n)])
        check_memory("the lists of near items", n * NEAREST, "use Annealing")
        near = np.full((n, min(NEAREST, n - 1)), NOBODY)
        by_order, bulk = probe_limits(cost, space)
        functions.notes["groups"] = by_order, near, np.where(np.isfinite(alone), alone, 0.0), bulk
    (by_order, near, alone, bulk), room = functions.notes["groups"], n + space.most + 1
    return Workshop(
        cost=functions.piece.handle(compiled) if priced else _free,
        sign=problem.sign,
        n=n,
        ordered=space.ordered,
        numbered=space.numbered,
        order_can_forbid=by_order,
        near=near,
        alone=alone,
        bulk=bulk,
        members=np.zeros(n + 1, whole),
        flags=np.zeros(room, whole),
        places=np.zeros((room, 2), whole),
        prices=np.zeros(room),
        filled=np.zeros(space.most),
        dice=np.ones(1, whole),
    )


def _free(group: Array, number: int) -> float:
    return 0.0


@kernel
def roll(shop: Workshop) -> float:
    """A random number below 1, by Park and Miller's generator. A move is its seed."""
    shop.dice[0] = shop.dice[0] * _MULTIPLIER % _MODULUS
    return float(shop.dice[0] / _MODULUS)


def seeds(rng: Rng, count: int) -> Ints:
    return rng.integers(1, _MODULUS, count)


@kernel
def cost_of_group(shop: Workshop, size: int, group: int) -> float:
    """The cost of the first `size` of ``shop.members``: infinite if they are forbidden."""
    cost = shop.sign * evaluate(shop.cost, shop.members[:size], group) if size else 0.0
    return cost if math.isfinite(cost) else math.inf


@kernel
def find_nearest(shop: Workshop, item: int) -> None:
    """Fill ``shop.near[item]``, once. That overwrites ``shop.members`` and ``shop.prices``.

    The distance of two items is what they cost together, less the mean of what they cost alone.
    For a round trip from a depot, that is the length of the road between them.
    """
    near = shop.near[item]
    if not len(near) or near[-1] != NOBODY:
        return
    pair, distances, count = shop.members, shop.prices, 0
    for offset in range(1, shop.n):
        other = (item + offset) % shop.n
        pair[0], pair[1] = min(item, other), max(item, other)
        together = cost_of_group(shop, 2, 0)
        if shop.ordered:
            pair[0], pair[1] = pair[1], pair[0]
            together = min(together, cost_of_group(shop, 2, 0))
        distance = together - shop.alone[other] / 2
        if count < len(near) or distance < distances[count - 1]:
            count = min(count + 1, len(near))
            place = count - 1
            while place and distance < distances[place - 1]:
                near[place], distances[place] = near[place - 1], distances[place - 1]
                place -= 1
            near[place], distances[place] = other, distance


@kernel
def _price_group(
    x: Array, shop: Workshop, item: int, group: int, all_places: bool, count: int
) -> int:
    """Add the places in one group: all, or only its ends and those beside a flagged item."""
    members, flags = shop.members, shop.flags
    size, first = read(x, shop.n, group, members), count
    members[size] = item
    for place in range(size, -1, -1):  # the item slides from the back to the front
        after = members[place - 1] if place else NOBODY
        if shop.ordered:
            at_an_end = place == 0 or place == size
            wanted = all_places or at_an_end or flags[after] > 0 or flags[members[place + 1]] > 0
        else:
            wanted = after < item
        if wanted:
            cost = cost_of_group(shop, size + 1, group)
            if cost < math.inf:
                shop.places[count, GROUP], shop.places[count, AFTER] = group, after
                shop.prices[count] = cost
                count += 1
            if not shop.ordered or not (cost < math.inf or shop.order_can_forbid):
                break
        if place:
            members[place - 1], members[place] = item, after
    if count > first:
        now = cost_of_group(shop, read(x, shop.n, group, members), group)
        for index in range(first, count):
            shop.prices[index] -= now
        shop.filled[group] = 0.0
        for place in range(size):
            shop.filled[group] += shop.bulk[members[place]] + 1 / shop.n
    return count


@kernel
def price_places(x: Array, shop: Workshop, item: int, near: int) -> int:
    """Fill ``shop.places`` and ``shop.prices`` for an item that is in no group; return how many.

    Given a number of `near` items, only the places beside those are priced, the ends of their
    groups, and empty groups. If no place is allowed, the one listed does the least harm.
    """
    n, flags, count, opened = shop.n, shop.flags, 0, False
    if near:
        find_nearest(shop, item)
    neighbors = shop.near[item][:near]
    for other in neighbors:
        flags[other] = 1
    for other in neighbors:
        if x[other] != NOBODY and not flags[n + x[other]]:
            flags[n + x[other]] = 1
            count = _price_group(x, shop, item, x[other], False, count)
    everywhere = not count
    for group in range(len(x) - 2 * n):
        if x[2 * n + group] == NOBODY:
            if shop.numbered or not opened:
                count, opened = _price_group(x, shop, item, group, True, count), True
                if not (everywhere or shop.numbered):
                    break
        elif everywhere and (shop.order_can_forbid or not flags[n + group]):
            count = _price_group(x, shop, item, group, True, count)
    for other in neighbors:
        flags[other] = flags[n + max(x[other], 0)] = 0
    return count if count else _least_harm(x, shop, item)


@kernel
def _least_harm(x: Array, shop: Workshop, item: int) -> int:
    """The place that adds the fewest items to those in forbidden groups."""
    n, fewest, chosen = shop.n, math.inf, 0
    for group in range(len(x) - 2 * n):
        size = read(x, n, group, shop.members)
        harm = size + 0.5 if cost_of_group(shop, size, group) < math.inf else 0.0
        if harm < fewest:
            fewest, chosen = harm, group
    shop.places[0, GROUP] = chosen
    shop.places[0, AFTER] = before(x, n, chosen, item, shop.ordered)
    shop.prices[0] = 0.0
    return 1


def in_workshop(run: Run) -> tuple[Workshop, Callable[[Any], Any]]:
    """For Python code: the run's workshop, and what gives a kernel in the form that suits it."""
    functions = run.session.functions(run.problem)
    compiled = functions.structure is not None and functions.piece.block is not None
    shop = run.session.derived(
        run.problem, "workshop", lambda: workshop(run.problem, functions, compiled)
    )
    shop.dice[:] = seeds(run.rng, 1)
    return shop, machine_code if compiled else lambda function: function
