"""What `Changes` adds to the price of putting an item into a group, for ruin and recreate.

It is an estimate, from that group alone. The candidate that comes of it is priced exactly.
"""

from typing import cast

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.compiling.kernels import kernel
from crossbreed.compiling.pointers import bind
from crossbreed.compiling.structs import Function, pinned, struct
from crossbreed.framework.model.problem import Problem, parts_of
from crossbreed.framework.spaces.groups.bundles import FIRST
from crossbreed.framework.spaces.groups.rows import NOBODY
from crossbreed.framework.spaces.groups.workspace import AFTER, GROUP, Workspace
from crossbreed.framework.spaces.plans.chains import DEAREST
from crossbreed.framework.spaces.plans.changes import Changes
from crossbreed.framework.spaces.plans.groups import GroupsDraft


@struct
class _Plan:
    work: Workspace
    homes: Ints
    ranks: Ints
    prices: Floats
    """For the first item of each bundle, that of all of them."""


@kernel
def _is_home(plan: _Plan, x: Array, item: int, group: int) -> bool:
    """With no numbers: whether half of it is of that home or, if it is empty, nobody is yet."""
    n, home, lead = plan.work.n, plan.homes[item], 0
    if plan.work.numbered or group == plan.work.outside:
        return bool(group == home)
    member = x[2 * n + group]
    for other in range(n if member == NOBODY else 0):
        if plan.homes[other] == home and x[other] != NOBODY:
            return False
    while member != NOBODY:
        lead += 1 if plan.homes[member] == home else -1
        member = x[n + member]
    return lead >= 0


@kernel
def _add_prices(plan: _Plan, x: Array, item: int, count: int) -> None:
    work, homes, ranks, last, at_home = plan.work, plan.homes, plan.ranks, NOBODY, False
    for row in range(count if plan.prices[item] else 0):
        group, after = work.places[row, GROUP], work.places[row, AFTER]
        if group != last:
            last, at_home = group, _is_home(plan, x, item, group)
        ahead = x[2 * work.n + group] if after == NOBODY else x[work.n + after]
        late = after != NOBODY and homes[after] == homes[item] and ranks[after] > ranks[item]
        early = ahead != NOBODY and homes[ahead] == homes[item] and ranks[ahead] < ranks[item]
        if late or early or not at_home:
            work.prices[row] += plan.prices[item]


def surcharge(problem: Problem, work: Workspace, compiled: bool) -> Function | None:
    """For `Workspace.surcharge`, if `Changes` is a part of the problem's one objective."""
    parts = (each.source for each in parts_of(problem) if each.rule is None)
    changes = next((each for each in parts if isinstance(each, Changes)), None)
    if changes is None or problem.objectives != 1:
        return None
    draft, prices = cast("GroupsDraft", changes.draft(problem.encoding)), np.zeros(work.n)
    np.add.at(prices, work.bundles[FIRST], changes.prices(problem.encoding))
    dearest = np.minimum(prices, DEAREST)
    plan = pinned(_Plan(work, draft.homes, draft.ranks_by(changes.order), dearest), compiled)
    return bind(_add_prices, plan, draft.homes, 0, 0)
