"""Plans that are groups. A decision is an item's group, and its order among the others there."""

from typing import Any

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import copy_into, kernel
from crossbreed.errors import InputError
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.condition import Condition, Mending
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.pieces import PartState
from crossbreed.framework.spaces.groups.bundles import FIRST, bundle_table
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.rows import NOBODY, read
from crossbreed.framework.spaces.plans.chains import NOWHERE, find_chains, keep_chain
from crossbreed.framework.spaces.plans.charging import begin, charge, fill_places, propose_places
from crossbreed.framework.spaces.plans.draft import Comparison, Draft, as_item, entries_of
from crossbreed.framework.spaces.plans.held import Held, hold
from crossbreed.framework.spaces.plans.matching import NEXT_EDGE, OWNER, match

_BEST_CHAIN = NEXT_EDGE + 1
"""One more row of the matching's room."""


class GroupsDraft(Draft):
    """Items that are in no group are inserted or, if they are optional, left out.

    Attributes:
        homes, ranks: For each item, its group in the plan or `NOWHERE`, and its place there.
    """

    depth = 2

    def __init__(self, space: Groups, plan: Any) -> None:
        super().__init__(space)
        n, groups = space.items, list(map(entries_of, entries_of(plan)))
        self.homes, self.ranks = np.full(n, NOWHERE), np.arange(n) + n
        listed = [(number, each) for number, each in enumerate(groups) if each or space.numbered]
        if len(listed) > space.most:
            raise InputError(f"there are {len(listed)} groups, and the most is {space.most}")
        for home, (number, group) in enumerate(listed):
            for place, entry in enumerate(group):
                item = as_item(entry, n, where := f"position {place} of group {number}")
                if self.homes[item] != NOWHERE:
                    raise InputError(f"{where} holds the item {item} a second time")
                self.homes[item], self.ranks[item] = home, place
        self.given = (self.homes != NOWHERE) | (space.optional and plan is not None)
        self.firsts = bundle_table(space.together, n)[FIRST]
        labels = np.full(n, NOWHERE)
        np.maximum.at(labels, self.firsts, self.homes)
        self.pinned = labels[self.firsts] != NOWHERE
        new = np.unique(self.firsts[~self.pinned])
        parking = (len(listed) + np.arange(len(new))) % space.most
        labels[new] = space.outside if space.optional else parking
        self.row = space.row(labels[self.firsts], self.ranks)

    def start(self) -> Array:
        for stated in self.space.together:
            listed = [item for item in stated if self.homes[item] != NOWHERE]
            for item in (item for item in listed if self.homes[item] != self.homes[listed[0]]):
                raise InputError(
                    f"the items {listed[0]} and {item} are in different groups, but the set"
                    f" {stated!r:.200} must stay together"
                )
        return self.row

    def holding(self, fixed: Array) -> Encoding:
        plan = np.where(fixed, [self.row[: len(fixed)], self.space.ranks(self.row)], NOWHERE)
        items = np.flatnonzero(fixed & (plan[0] != self.space.outside))
        items = items[np.lexsort(plan[::-1, items])]
        chains = np.split(items, np.flatnonzero(np.diff(plan[0, items])) + 1) if len(items) else []
        more = {"anchored": fixed, "chains": chains, "firsts": self.firsts}
        return hold(HeldGroups, self.space, fixed, plan, **more)

    def built(self, run: Run, row: Array) -> Array | None:
        """The items that the plan lacks stand last, so that no kept component names one."""
        construction = run.problem.construction()
        if construction is None or not construction.informed:
            return None
        if len(components := construction.components(run.problem, row)) != len(self.given):
            return None
        return construction.greedy(run, components[self.given], 0.0)

    def options(self, row: Array, gap: Any, rng: Rng) -> Array:
        space, mates = self.space, self.firsts == self.firsts[gap]
        labels, ranks = row[: space.items], space.ranks(row)
        used = np.bincount(labels, minlength=space.most)
        groups = np.flatnonzero((used > 0) | space.numbered | (np.cumsum(used == 0) == 1))
        options = []
        for group in labels[[gap]] if self.pinned[gap] else groups:
            for rank in np.arange(-used[group] * space.ordered, 1) + 0.5:
                moved = np.where(mates, group, labels), ranks.astype(float)
                moved[1][gap] = rank
                options.append(space.row(*moved))
        return np.array(options)

    def ranks_by(self, order: bool | None) -> Ints:
        """`ranks`, which are all equal if the order does not count."""
        return self.ranks * (self.space.ordered and order is not False)

    def comparison(self, order: bool | None) -> Comparison:
        space, ranks, counted = self.space, self.ranks_by(order), self.homes != NOWHERE
        if space.numbered and not ranks.any():
            return Comparison(fill_places, propose_places, (self.homes,), counted)
        n, most = space.items, space.most
        room = np.zeros(2 * n), np.zeros(most), *np.zeros((3, n), np.int64)
        links = np.zeros(most, np.int64), np.zeros((_BEST_CHAIN + 1, 2 * max(n, most)), np.int64)
        tables = space.numbered, self.homes, ranks, *room, *links
        return Comparison(_fill_moved, None, tables, counted)


@kernel
def _fill_moved(part: PartState, _: int) -> None:
    """Charge the cheapest items whose moving makes the candidate of the plan."""
    prices, most, numbered, homes, ranks, worth, gains, back, kept, members, firsts, room = (
        part.tables
    )
    n, owner, dearest = len(homes), room[OWNER], room[_BEST_CHAIN]
    for home in range(len(firsts)):
        owner[home] = NOWHERE
    for group in range(len(firsts)):
        size, firsts[group] = read(part.trial, n, group, members), NOWHERE
        find_chains(members, size, homes, ranks, prices, worth, back)
        for item in members[:size]:  # for each home, the dearest chain is an edge
            home = homes[item]
            if home != NOWHERE and (home == group or not numbered) and worth[item] > gains[home]:
                gains[home], dearest[home] = worth[item], item
        for item in members[:size]:
            if homes[item] != NOWHERE and gains[homes[item]] and dearest[homes[item]] == item:
                room[NEXT_EDGE, item], firsts[group], gains[homes[item]] = firsts[group], item, 0.0
        if size:
            match(firsts[group], firsts, part.trial, homes, worth, room, gains)
    for item in range(n):
        kept[item] = 0
    for home in range(len(firsts)):
        keep_chain(owner[home], back, kept)
    begin(part, most)
    for item in range(n):
        charge(part, most, item, 0.0 if kept[item] else prices[item])


@kernel
def _is_kept(x: Array, homes: Ints, ahead: Ints, outside: int, numbered: bool) -> bool:
    """Whether each fixed item follows the fixed one that is `ahead` of it in the plan, if any."""
    n = len(homes)
    for group in range(len(x) - 2 * n):
        item, last = x[2 * n + group], NOBODY
        while item != NOBODY:
            if homes[item] != NOWHERE:
                by_number = numbered or group == outside or homes[item] == outside
                if (by_number and group != homes[item]) or (
                    group != outside and ahead[item] != last
                ):
                    return False
                last = item
            item = x[n + item]
    return True


@kernel
def _take_back(mending: Mending, count: int) -> float:
    homes, ahead, outside, numbered = mending.tables
    if _is_kept(mending.trial, homes, ahead, outside, numbered):
        return 0.0
    copy_into(mending.trial, mending.x)
    return 1.0


class HeldGroups(Held):
    """Fixed items keep their order and their group. If groups have no numbers, that is to say:
    those of one group stay together, and those of two stay apart.

    Its `plan` has a row of their groups, and one of their ranks.
    """

    _unfixed: Groups
    chains: list[Ints]
    """The fixed items of each group, in order."""
    firsts: Ints
    """For each item, the first of its stated set."""

    def condition(self) -> Condition:
        space = self._unfixed
        ahead = np.full(space.items, NOBODY)
        for chain in self.chains:
            ahead[chain[1:]] = chain[:-1]
        return Condition(_take_back, (self.plan[0], ahead, space.outside, space.numbered))

    def keeps(self, x: Array) -> Array:
        tables = [np.asarray(each).tolist() for each in self.condition().tables]
        return np.array([_is_kept(row, *tables) for row in x.tolist()], bool)

    def restore(self, x: Array) -> Array:
        """A chain takes the group of its first item, unless another has that already."""
        space = self._unfixed
        for number in np.flatnonzero(~self.keeps(x)):
            labels, homes = x[number, : space.items], self.plan[0].copy()
            ranks, taken = space.ranks(x[number]).argsort(kind="stable").argsort(), {space.outside}
            emptiest = iter(np.bincount(labels, minlength=space.most).argsort(kind="stable"))
            for chain in self.chains:
                group = homes[chain[0]] if space.numbered else labels[chain[0]]
                while group in taken:
                    group = next(emptiest)
                taken.add(group)
                homes[chain], ranks[chain] = group, np.sort(ranks[chain])
            labels[self.firsts[self.fixed]] = homes[self.fixed]
            x[number] = space.row(labels[self.firsts], ranks)
        return x
