"""Ways to choose the part of a candidate that is to be made anew.

On `Groups`, each has a kernel that takes items out of a row and lists them in `removed`. Items that
belong together are taken out together.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.kernels import kernel
from crossbreed.errors import InputError
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.part import Part
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.spaces.groups.bundles import FIRST
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.insertion import remove
from crossbreed.framework.spaces.groups.nearness import find_nearest
from crossbreed.framework.spaces.groups.preparing import workspace_of
from crossbreed.framework.spaces.groups.rows import NOBODY, place_of, read
from crossbreed.framework.spaces.groups.workspace import (
    Workspace,
    cost_of_group,
    roll,
)

_SPARING_ENDS, _TAKES_RELATED = 0.1, 0.7
"""The chances that a spared stretch ends at each item, and that each near item is removed."""
_MOST_CLOSED, _COMPARED = 3, 3
"""Up to so many groups are closed at once. Each is the dearest of so many."""


class Ruin(Part, ABC):
    """Chooses the decisions that a `Recreate` then makes anew."""

    @abstractmethod
    def choose(self, run: Run, x: Array) -> Ints:
        """For `Groups`, items. Otherwise, positions among the candidate's components."""

    def sized(self, run: Run, x: Array, size: int) -> Ints:
        """`choose`, for a recreate that asks for about so many. A ruin need not comply."""
        return self.choose(run, x)

    def instead(self, problem: Problem) -> str:
        return "RandomRuin"


class FunctionRuin(Ruin):
    """A plain ``function(candidate, rng)`` that returns the items, or positions, to remove."""

    function: Callable[[Any, Rng], Any]

    def choose(self, run: Run, x: Array) -> Ints:
        answer = self.function(run.encoding.decode(x), run.rng)
        chosen = np.array(list(answer) if np.iterable(answer) else [answer])
        if len(chosen) and not np.isin(chosen, range(run.encoding.size)).all():
            last = run.encoding.size - 1
            raise InputError(f"a ruin returns numbers from 0 to {last}, not {answer!r:.60}")
        return np.array(list(dict.fromkeys(chosen.tolist())), np.int64)


class KernelRuin(Ruin, ABC):
    size: Count = 10
    """About how many decisions are undone. It varies at random, up to twice as many."""

    remove: ClassVar[Any]
    """``remove(x, work, size, removed)`` returns how many items it took out."""

    def choose(self, run: Run, x: Array) -> Ints:
        (work, form), removed = workspace_of(run), np.zeros(run.encoding.size, np.int64)
        return removed[: form(self.remove)(x.copy(), work, self.size, removed)]

    def sized(self, run: Run, x: Array, size: int) -> Ints:
        return replace(self, size=size).choose(run, x)


class _ForAnyEncoding(KernelRuin, ABC):
    @abstractmethod
    def among(self, rng: Rng, count: int, size: int) -> Ints:
        """`size` positions below `count`."""

    def choose(self, run: Run, x: Array) -> Ints:
        if isinstance(run.encoding, Groups):
            return super().choose(run, x)
        count = _decisions(run, x)
        size = run.rng.integers(2, max(min(2 * self.size, count // 3), 3) + 1)
        return self.among(run.rng, count, min(int(size), count))

    def sized(self, run: Run, x: Array, size: int) -> Ints:
        if isinstance(run.encoding, Groups):
            return super().sized(run, x, size)
        count = _decisions(run, x)
        return self.among(run.rng, count, min(size, count))


def _decisions(run: Run, x: Array) -> int:
    built = run.problem.construction()
    return run.encoding.size if built is None else len(built.components(run.problem, x))


@kernel
def _how_many(work: Workspace, size: int) -> int:
    return min(1 + int(roll(work) * 2 * size), work.n)


@kernel
def _random_items(x: Array, work: Workspace, size: int, removed: Ints) -> int:
    count = 0
    for _ in range(_how_many(work, size)):
        count = remove(x, work, int(roll(work) * work.n), removed, count)
    return count


@register
class RandomRuin(_ForAnyEncoding):
    """Decisions at random."""

    remove = staticmethod(_random_items)

    def among(self, rng: Rng, count: int, size: int) -> Ints:
        return rng.choice(count, size, replace=False)


@kernel
def _strings(x: Array, work: Workspace, size: int, removed: Ints) -> int:
    n, members, item = work.n, work.members, int(roll(work) * work.n)
    near, count, ruined = work.near[find_nearest(work, item)], 0, 0
    longest = min(size, read(x, n, x[item], members) + 1)
    groups = 1 + int(roll(work) * (4 * size / (1 + longest) - 1))
    for turn in range(len(near) + 1):
        item = near[turn - 1] if turn else item
        group = x[item]
        if group == work.outside and count < 2 * size:
            count = remove(x, work, item, removed, count)
        if group == NOBODY or group == work.outside or work.flags[group]:
            continue
        work.flags[group], work.places[ruined, 0] = 1, group
        length = read(x, n, group, members)
        at = place_of(members, item)
        taken, spared = 1 + int(roll(work) * min(length, longest)), 0
        if 1 < taken < length and roll(work) < 0.5:  # spare a stretch inside the string
            spared = 1
            while taken + spared < length and roll(work) > _SPARING_ENDS:
                spared += 1
        span = taken + spared
        earliest, latest = max(at - span + 1, 0), min(at, length - span)
        first = earliest + int(roll(work) * (latest - earliest + 1))
        gap = first + 1 + int(roll(work) * (taken - 1))
        for place in range(first, first + span):
            if not gap <= place < gap + spared:
                count = remove(x, work, members[place], removed, count)
        ruined += 1
        if ruined == groups:
            break
    for index in range(ruined):
        work.flags[work.places[index, 0]] = 0
    return count


@register
class StringRuin(_ForAnyEncoding):
    """Decisions in a row. On `Groups`, one such string from each of a few groups near an item.

    See Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing
    problems".
    """

    remove = staticmethod(_strings)

    def among(self, rng: Rng, count: int, size: int) -> Ints:
        return np.arange(size) + rng.integers(count - size + 1)


@kernel
def _related_items(x: Array, work: Workspace, size: int, removed: Ints) -> int:
    item = int(roll(work) * work.n)
    count = remove(x, work, item, removed, 0)
    return _take_near(x, work, item, _how_many(work, size), removed, count)


@kernel
def _take_near(x: Array, work: Workspace, item: int, wanted: int, removed: Ints, count: int) -> int:
    for other in work.near[find_nearest(work, item)]:
        if count < wanted and roll(work) < _TAKES_RELATED:
            count = remove(x, work, other, removed, count)
    return count


@register
class RelatedRuin(KernelRuin):
    """An item, and most of those nearest to it: Shaw's removal."""

    encodings, remove = (Groups,), staticmethod(_related_items)


@kernel
def _costly_items(x: Array, work: Workspace, size: int, removed: Ints) -> int:
    count = 0
    for _ in range(_how_many(work, size)):
        worst, largest = int(roll(work) * work.n), -math.inf
        for _ in range(4):
            item = int(roll(work) * work.n)
            saving = -math.inf if x[item] == NOBODY else _saving(x, work, item)
            if not saving <= largest:
                worst, largest = item, saving if saving == saving else math.inf
        count = remove(x, work, worst, removed, count)
    return count


@kernel
def _saving(x: Array, work: Workspace, item: int) -> float:
    """By how much the cost of its group would fall without the item's bundle."""
    members, group, first = work.members, x[item], work.bundles[FIRST]
    if group == work.outside:
        return float(work.left_out[first[item]])
    size, kept = read(x, work.n, group, members), 0
    with_it = cost_of_group(work, size, group)
    for place in range(size):
        members[kept] = members[place]
        kept += first[members[place]] != first[item]
    return with_it - cost_of_group(work, kept, group)


@register
class WorstRuin(KernelRuin):
    """Items whose removal saves much: each is the costliest of four that are drawn at random."""

    encodings, remove = (Groups,), staticmethod(_costly_items)


@kernel
def _empty(x: Array, work: Workspace, group: int, removed: Ints, count: int, most: int) -> int:
    for item in work.members[: read(x, work.n, group, work.members)]:
        if count < most:
            count = remove(x, work, item, removed, count)
    return count


@kernel
def _whole_groups(x: Array, work: Workspace, size: int, removed: Ints) -> int:
    n, count, wanted = work.n, 0, _how_many(work, size)
    for group in range(work.most):
        if not count and cost_of_group(work, read(x, n, group, work.members), group) == math.inf:
            count = _empty(x, work, group, removed, count, 4 * size)
    wanted += count
    for _ in range(2 * wanted):
        group, smallest = NOBODY, n + 1
        for _ in range(1 if count else 4):  # the first is a small one, which may vanish
            other = x[int(roll(work) * n)]
            if other != NOBODY and read(x, n, other, work.members) < smallest:
                group, smallest = other, read(x, n, other, work.members)
        if group != NOBODY:
            count = _empty(x, work, group, removed, count, 4 * size)
        if count >= wanted:
            break
    return count


@register
class GroupRuin(KernelRuin):
    """All the items of a few groups, among them a forbidden one if there is any."""

    encodings, remove = (Groups,), staticmethod(_whole_groups)


@kernel
def _dear_groups(x: Array, work: Workspace, size: int, removed: Ints) -> int:
    item, count = int(roll(work) * work.n), 0
    near = work.near[find_nearest(work, item)]
    for turn in range(1 + int(_MOST_CLOSED * roll(work) ** 2)):
        dearest, highest = NOBODY, -math.inf
        for _ in range(_COMPARED):
            other = near[int(roll(work) ** 2 * len(near))] if turn else int(roll(work) * work.n)
            if x[other] != NOBODY and x[other] != work.outside:
                each = _cost_for_each(x, work, x[other])
                dearest, highest = (other, each) if each > highest else (dearest, highest)
        if dearest != NOBODY:
            count = _empty(x, work, x[dearest], removed, count, work.n)
            item = item if turn else dearest
            near = work.near[find_nearest(work, item)]
        if not len(near):
            break
    return _take_near(x, work, item, count + _how_many(work, size), removed, count)


@kernel
def _cost_for_each(x: Array, work: Workspace, group: int) -> float:
    size = read(x, work.n, group, work.members)
    return cost_of_group(work, size, group) / size


@register
class ClosingRuin(KernelRuin):
    """A few neighbouring groups that cost much for each item, however large they are, and some
    items near them, which may make room for theirs."""

    encodings, remove = (Groups,), staticmethod(_dear_groups)
