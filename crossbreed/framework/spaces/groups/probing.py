"""Finds out, by trying small and random groups, what the user's cost of one group is like.

It learns which items belong together, what it costs to open a group, and what forbids one.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.compiling.kernels import kernel
from crossbreed.framework.spaces.groups.bundles import FIRST, bundle_table, list_bundle
from crossbreed.framework.spaces.groups.links import ROUNDING
from crossbreed.framework.spaces.groups.nearness import cost_together
from crossbreed.framework.spaces.groups.rows import NOBODY
from crossbreed.framework.spaces.groups.workspace import (
    Workspace,
    cost_of_group,
    sort_members,
)

_PROBES, _FEW, _PAIRS = 100, 30, 8
"""How many groups are filled to their limit; how many other trials answer a question; and on how
many pairs a numbered group's opening cost is tried."""
_MOST_CALLS = 50_000
_MOST_ORDERS = 720


class Prober:
    """Writes what it finds into a workspace. `run` calls a kernel on that."""

    def __init__(self, work: Workspace, run: Callable[..., Any]) -> None:
        self.work, self.run, self.rng = work, run, np.random.default_rng(0)
        self.bundles = [[item] for item in range(work.n)]
        self.singles: list[float] = []
        """What the first items cost alone, as far as the search for partners asked."""

    def cost(self, items: Sequence[int] | Array, group: int = 0) -> float:
        work = self.work
        members = np.array(items if work.ordered else np.sort(items), np.int64)
        cost = work.sign * float(work.cost(members, group % work.most))
        return cost if math.isfinite(cost) else math.inf

    def allows(self, bundles: Array, group: int = 0) -> bool:
        """Whether the bundles of these numbers, one after another, may be a group."""
        if len(self.bundles) < self.work.n:
            bundles = np.array([item for each in bundles.tolist() for item in self.bundles[each]])
        return self.cost(bundles, group) < math.inf

    def find_bundles(self, stated: Sequence[Sequence[int]]) -> None:
        """The stated sets and the partners, each in an order that is allowed if there is one."""
        work = self.work
        work.bundles[:] = bundle_table(stated, work.n)
        sets = [self._allowed_order(each) for each in [*stated, *self._partners(stated)]]
        work.bundles[:], known = bundle_table(sets, work.n), {each[0]: each for each in sets}
        firsts = np.flatnonzero(work.bundles[FIRST] == np.arange(work.n)).tolist()
        self.bundles = [known.get(item, [item]) for item in firsts]
        for each in sets:
            work.rigid[each[0]] = work.ordered and self.cost(each[::-1]) == math.inf

    def _allowed_order(self, items: Sequence[int]) -> list[int]:
        orders = itertools.islice(itertools.permutations(items), _MOST_ORDERS * self.work.ordered)
        return list(next((each for each in orders if self.cost(each) < math.inf), items))

    def _partners(self, stated: Sequence[Sequence[int]]) -> list[list[int]]:
        """An item that is forbidden alone, and allowed with just one other, has a partner.

        If such an item proves to be allowed with several strangers, there are no partners.
        """
        n, pairs, misses = self.work.n, list[list[int]](), 0
        taken = {item for each in stated for item in each}
        free = np.setdiff1d(np.arange(n), list(taken))
        for item in range(n):
            if misses > _FEW + len(pairs):
                break
            self.singles.append(math.inf if item in taken else self.cost([item]))
            if item not in taken and self.singles[item] == math.inf:
                partner = self.run(_only_partner, item)
                if partner == NOBODY or partner in taken:
                    misses += 1
                else:
                    pairs.append([item, partner])
                    taken |= {item, partner}
        for (item, partner), size in itertools.product(
            pairs[:_FEW], range(2, len(free) - 1)[:_PAIRS]
        ):
            strangers = self.rng.choice(np.setdiff1d(free, [item, partner]), size, False)
            if self.cost([item, *strangers]) < math.inf:
                return []
        return pairs

    def find_openings(self, most_calls: int) -> None:
        """A group's opening cost is the least that two bundles save by sharing it."""
        work, count = self.work, len(self.bundles)
        groups = np.arange(work.most if work.numbered else 1)
        groups = groups[:: math.ceil(len(groups) * max(count, 4 * _PAIRS) / most_calls)]
        for group in groups.tolist() if count > 1 else ():
            savings = []
            for _ in range(_PAIRS if work.numbered else _FEW):
                a, b = (self.bundles[each] for each in self.rng.choice(count, 2, False))
                both = min(self.cost(a + b, group), self.cost(b + a, group))
                savings.append(self.cost(a, group) + self.cost(b, group) - both)
            saving = min(filter(math.isfinite, savings), default=0.0)
            work.opening[group if work.numbered else slice(None)] = max(saving, 0.0)
        dear = groups[work.opening[groups] > 0]
        groups = dear if len(dear) else groups
        if not work.numbered and np.isfinite(self.singles).sum() == work.n:
            work.alone[:] = self.singles
        else:
            self.run(_find_homes, groups)
        own = work.alone[[each[0] for each in self.bundles]] - work.opening[0] * (not work.numbered)
        work.opens_dearly = bool(np.median(work.opening[groups]) > np.median(abs(own)))

    def find_limits(self) -> None:
        """Fill random groups to their limit.

        A bundle's bulk is how many others must leave a full group, on average, before it may join.
        Under a capacity, that is about in proportion to its size.
        """
        work, rng, count = self.work, np.random.default_rng(0), len(self.bundles)
        displaced, trials, calls, sizes = np.zeros(count), np.zeros(count), 0, list[int]()
        for probe in range(_PROBES):
            items = rng.permutation(count)
            size = self._longest_start(items, probe)
            sizes.append(size)
            if work.ordered and probe < _FEW and not work.order_can_forbid:
                work.order_can_forbid = any(
                    self.allows(rng.permutation(each), probe) != self.allows(each, probe)
                    for each in (items[:size], items[: size + 1]) * 4
                )
            refused = items[size:]
            if calls < _MOST_CALLS:
                trials[refused] += 1
            while len(refused) and size and calls < _MOST_CALLS:
                joined = np.column_stack([np.tile(items[:size], (len(refused), 1)), refused])
                refused = refused[[not self.allows(each, probe) for each in joined]]
                displaced[refused] += 1
                calls, size = calls + len(joined), size - 1
        work.bulk[[each[0] for each in self.bundles]] = displaced / np.maximum(trials, 1)
        work.holds[:], work.opens_dearly = np.mean(sizes), work.opens_dearly or work.least > 0
        orders = [rng.permutation(count) for _ in range(_PAIRS)]
        for group in (
            np.flatnonzero(work.opening).tolist() if work.numbered and work.opens_dearly else ()
        ):
            work.holds[group] = np.mean([self._longest_start(each, group) for each in orders])

    def _longest_start(self, items: Array, group: int) -> int:
        """How many of the first bundles make an allowed group, by doubling and bisection.

        If it takes several to be allowed at all, that is noted as the `least`.
        """
        starts = range(1, min(len(items), _FEW) + 1)
        low = next((size for size in starts if self.allows(items[:size], group)), 1)
        if low > 1:
            size = sum(len(self.bundles[each]) for each in items[:low])
            self.work.least = max(self.work.least, size)
        high = 2 * low
        while high <= len(items) and self.allows(items[:high], group):
            low, high = high, 2 * high
        high = min(high, len(items) + 1)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.allows(items[:middle], group) else (low, middle)
        return low

    def costs_are_paths(self) -> bool:
        """Whether the `links` give what an item adds to a group: mostly, and never too much."""
        work, alone, excesses = self.work, self.singles, []
        if not work.ordered or work.numbered or np.isfinite(alone).sum() < work.n:
            return False
        for _ in range(_PAIRS):
            first, *others = self.rng.permutation(work.n)[:_FEW].tolist()
            group, now = [first], alone[first]
            for item in others:
                at = int(self.rng.integers(len(group) + 1))
                cost = self.cost(grown := [*group[:at], item, *group[at:]])
                if cost < math.inf and len(group) > 1:
                    before, after = group[max(at - 1, 0) : at], group[at : at + 1]
                    seemed = self._by_links([*before, item, *after]) - self._by_links(
                        before + after
                    )
                    excesses.append((cost - now - seemed) / (abs(cost) + abs(now) or 1.0))
                group, now = (grown, cost) if cost < math.inf else (group, now)
        return bool(excesses and min(excesses) > -ROUNDING and np.median(excesses) < ROUNDING)

    def _by_links(self, items: list[int]) -> float:
        pairs = sum(self.cost(pair) for pair in itertools.pairwise(items))
        return (pairs if items[1:] else self.cost(items)) - sum(
            self.singles[i] for i in items[1:-1]
        )

    def parts_are_allowed(self) -> bool:
        """Whether any two bundles of an allowed group seem to be allowed by themselves, too."""
        first, home = self.work.bundles[FIRST], self.work.home
        for probe in range(_FEW):
            group: list[int] = []
            for each in self.rng.permutation(len(self.bundles))[:_FEW].tolist():
                bundle = self.bundles[each]
                places = np.sort(self.rng.integers(len(group) + 1, size=(4, len(bundle))))
                grown = (np.insert(np.array(group, int), at, bundle).tolist() for at in places)
                group = next((one for one in grown if self.cost(one, probe) < math.inf), group)
            for a, b in itertools.pairwise(self.rng.permutation(first[group]).tolist()):
                if self.cost([i for i in group if first[i] in (a, b)], home[a]) == math.inf:
                    return False
        return True


@kernel
def _only_partner(work: Workspace, item: int) -> int:
    partner = NOBODY
    for other in range(work.n):
        if work.bundles[FIRST, other] == other != item:
            if cost_together(work, item, other, 0) == math.inf:
                continue
            if partner != NOBODY:
                return NOBODY
            partner = other
    return partner


@kernel
def _find_homes(work: Workspace, groups: Ints) -> None:
    """A bundle's home is the group in which it costs least, but for the opening."""
    for item in range(work.n):
        lowest, size = math.inf, list_bundle(work.bundles, item, work.members, 0)
        if not work.ordered:
            sort_members(work, size)
        for group in groups:
            cost = cost_of_group(work, size, group) - work.opening[group] * work.numbered
            if cost < lowest:
                lowest, work.home[item], work.alone[item] = cost, group, cost
