"""What it costs to put an item into a group, and which items are near each other.

All of it is worked out from the user's cost of one group.
"""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.compiling.kernels import kernel, machine_code
from crossbreed.compiling.pointers import MachineCode, call
from crossbreed.compiling.structs import Function, pinned, struct
from crossbreed.errors import check_memory
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.problem import Problem, functions_of
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.limits import probe_limits
from crossbreed.framework.spaces.groups.rows import NOBODY, before, read
from crossbreed.framework.spaces.groups.structure import group_cost

NEAREST = 100
"""The length of an item's list of near items."""
GROUP, AFTER = 0, 1
_MODULUS, _MULTIPLIER = 2**31 - 1, 48271


@struct
class Workspace:
    """What the kernels that take groups apart and rebuild them know, and their room to work in."""

    cost: Function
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
    dice: int = 1
    """The state of `roll`."""


def workspace(problem: Problem, compiled: bool) -> Workspace:
    """With no `SumOverGroups`, every group costs nothing."""
    space, whole, functions = cast("Groups", problem.encoding), np.int64, functions_of(problem)
    n, cost = space.items, group_cost(problem) or _free
    if "groups" not in functions.notes:
        alone = problem.sign * np.array([cost(np.array([item]), 0) for item in range(n)])
        check_memory("the lists of near items", n * NEAREST, "use Annealing")
        near = np.full((n, min(NEAREST, n - 1)), NOBODY)
        by_order, bulk = probe_limits(cost, space)
        functions.notes["groups"] = by_order, near, np.where(np.isfinite(alone), alone, 0.0), bulk
    (by_order, near, alone, bulk), room = functions.notes["groups"], n + space.most + 1
    work = Workspace(
        cost=cost,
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
    )
    return pinned(work, compiled)


def _free(group: Array, number: int) -> float:
    return 0.0


@kernel
def roll(work: Workspace) -> float:
    """A random number below 1, by Park and Miller's generator. A move is its seed."""
    work.dice = work.dice * _MULTIPLIER % _MODULUS
    return float(work.dice / _MODULUS)


def seeds(rng: Rng, count: int) -> Ints:
    return rng.integers(1, _MODULUS, count)


@kernel
def cost_of_group(work: Workspace, size: int, group: int) -> float:
    """The cost of the first `size` of ``work.members``: infinite if they are forbidden."""
    cost = work.sign * call(work.cost, work.members[:size], group) if size else 0.0
    return cost if math.isfinite(cost) else math.inf


@kernel
def find_nearest(work: Workspace, item: int) -> None:
    """Fill ``work.near[item]``, once. That overwrites ``work.members`` and ``work.prices``.

    The distance of two items is what they cost together, less the mean of what they cost alone.
    For a round trip from a depot, that is the length of the road between them.
    """
    near = work.near[item]
    if not len(near) or near[-1] != NOBODY:
        return
    pair, distances, count = work.members, work.prices, 0
    for offset in range(1, work.n):
        other = (item + offset) % work.n
        pair[0], pair[1] = min(item, other), max(item, other)
        together = cost_of_group(work, 2, 0)
        if work.ordered:
            pair[0], pair[1] = pair[1], pair[0]
            together = min(together, cost_of_group(work, 2, 0))
        distance = together - work.alone[other] / 2
        if count < len(near) or distance < distances[count - 1]:
            count = min(count + 1, len(near))
            place = count - 1
            while place and distance < distances[place - 1]:
                near[place], distances[place] = near[place - 1], distances[place - 1]
                place -= 1
            near[place], distances[place] = other, distance


@kernel
def _price_group(
    x: Array, work: Workspace, item: int, group: int, all_places: bool, count: int
) -> int:
    """Add the places in one group: all, or only its ends and those beside a flagged item."""
    members, flags = work.members, work.flags
    size, first = read(x, work.n, group, members), count
    members[size] = item
    for place in range(size, -1, -1):  # the item slides from the back to the front
        after = members[place - 1] if place else NOBODY
        if work.ordered:
            at_an_end = place == 0 or place == size
            wanted = all_places or at_an_end or flags[after] > 0 or flags[members[place + 1]] > 0
        else:
            wanted = after < item
        if wanted:
            cost = cost_of_group(work, size + 1, group)
            if cost < math.inf:
                work.places[count, GROUP], work.places[count, AFTER] = group, after
                work.prices[count] = cost
                count += 1
            if not work.ordered or not (cost < math.inf or work.order_can_forbid):
                break
        if place:
            members[place - 1], members[place] = item, after
    if count > first:
        now = cost_of_group(work, read(x, work.n, group, members), group)
        for index in range(first, count):
            work.prices[index] -= now
        work.filled[group] = 0.0
        for place in range(size):
            work.filled[group] += work.bulk[members[place]] + 1 / work.n
    return count


@kernel
def price_places(x: Array, work: Workspace, item: int, near: int) -> int:
    """Fill ``work.places`` and ``work.prices`` for an item that is in no group; return how many.

    Given a number of `near` items, only the places beside those are priced, the ends of their
    groups, and empty groups. If no place is allowed, the one listed does the least harm.
    """
    n, flags, count, opened = work.n, work.flags, 0, False
    if near:
        find_nearest(work, item)
    neighbors = work.near[item][:near]
    for other in neighbors:
        flags[other] = 1
    for other in neighbors:
        if x[other] != NOBODY and not flags[n + x[other]]:
            flags[n + x[other]] = 1
            count = _price_group(x, work, item, x[other], False, count)
    everywhere = not count
    for group in range(len(x) - 2 * n):
        if x[2 * n + group] == NOBODY:
            if work.numbered or not opened:
                count, opened = _price_group(x, work, item, group, True, count), True
                if not (everywhere or work.numbered):
                    break
        elif everywhere and (work.order_can_forbid or not flags[n + group]):
            count = _price_group(x, work, item, group, True, count)
    for other in neighbors:
        flags[other] = flags[n + max(x[other], 0)] = 0
    return count if count else _least_harm(x, work, item)


@kernel
def _least_harm(x: Array, work: Workspace, item: int) -> int:
    """The place that adds the fewest items to those in forbidden groups."""
    n, fewest, chosen = work.n, math.inf, 0
    for group in range(len(x) - 2 * n):
        size = read(x, n, group, work.members)
        harm = size + 0.5 if cost_of_group(work, size, group) < math.inf else 0.0
        if harm < fewest:
            fewest, chosen = harm, group
    work.places[0, GROUP] = chosen
    work.places[0, AFTER] = before(x, n, chosen, item, work.ordered)
    work.prices[0] = 0.0
    return 1


def workspace_of(run: Run) -> tuple[Workspace, Callable[[Any], Any]]:
    """For Python code: the run's workspace, and what gives a kernel in the form that suits it."""
    compiled = isinstance(group_cost(run.problem), MachineCode)
    work = run.session.derived(run.problem, Workspace, lambda: workspace(run.problem, compiled))
    work.dice = int(seeds(run.rng, 1)[0])
    return work, machine_code if compiled else lambda function: function
