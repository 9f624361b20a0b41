"""A pool of priced groups, and the integer program that picks a split of the items from it."""

import math
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.methods.exact.highs import Program
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.left_out import prices_of_leaving_out
from crossbreed.framework.spaces.groups.structure import group_cost


@stored("pooled-group")
@dataclass(eq=False)
class PooledGroup:
    members: list[int]
    """In the cheapest order that was met."""
    number: int
    cost: float
    rank: float
    """The cost of the best candidate that held these members."""


@stored("group-pool")
@dataclass
class GroupPool:
    groups: dict[tuple[int, ...], PooledGroup] = field(default_factory=dict)
    """By their number and their sorted members."""

    def add(self, problem: Problem, row: Array, rank: float) -> list[PooledGroup]:
        """Take in the allowed groups of a candidate, and return them as the pool has them."""
        space, cost_of, taken = cast("Groups", problem.encoding), group_cost(problem), []
        assert cost_of is not None
        for place, group in enumerate(Groups.decode(space, row)):
            members, number = group.tolist(), place * space.numbered
            known = self.groups.get(key := (number, *sorted(members)))
            if members and (known is None or known.members != members):
                cost = problem.sign * float(cost_of(group, number))
                if math.isfinite(cost) and (known is None or cost < known.cost):
                    lowest = rank if known is None else known.rank
                    known = self.groups[key] = PooledGroup(members, number, cost, lowest)
            if known is not None:
                known.rank = min(known.rank, rank)
                taken.append(known)
        return taken

    def trim(self, size: int) -> list[PooledGroup]:
        """Keep the groups of the best candidates, and return them, those first."""
        self.groups = dict(sorted(self.groups.items(), key=lambda each: each[1].rank)[:size])
        return list(self.groups.values())


def partitioning(problem: Problem, groups: list[PooledGroup], held: list[PooledGroup]) -> Program:
    """There is a variable for each group, and then one for each item that may be left out.

    Each item has a row, which holds it once. The further rows take each number at most once or,
    if the groups have no numbers, limit how many there are. It starts from the `held` groups.
    """
    from scipy.sparse import csc_array

    space, prices = cast("Groups", problem.encoding), prices_of_leaving_out(problem)
    optional = np.flatnonzero(np.isfinite(prices) & space.optional)
    n, limits = space.items, np.ones(space.most) if space.numbered else np.array([space.most])
    columns = [[*each.members, n + each.number] for each in groups] + optional[:, None].tolist()
    rows, starts = np.concatenate(columns), np.cumsum([0, *map(len, columns)])
    taken, left_out = set(held), space.left_out(each.members for each in held)
    start = np.append([each in taken for each in groups], np.isin(optional, left_out))
    return Program(
        costs=np.append([each.cost for each in groups], prices[optional]),
        matrix=csc_array((np.ones(len(rows)), rows, starts), (n + len(limits), len(columns))),
        low=np.append(np.ones(n), np.full(len(limits), -np.inf)),
        high=np.append(np.ones(n), limits),
        lower=np.zeros(len(columns)),
        upper=np.ones(len(columns)),
        start=start.astype(float),
    )


def as_candidate(space: Groups, chosen: list[PooledGroup]) -> Array:
    """The row that has these groups. It is valid even if they are no split of the items."""
    labels, ranks = np.full(space.items, max(space.outside, 0)), np.zeros(space.items)
    for place, group in enumerate(chosen[: space.most]):
        labels[group.members] = group.number if space.numbered else place
        ranks[group.members] = np.arange(len(group.members))
    return space.row(labels, ranks)
