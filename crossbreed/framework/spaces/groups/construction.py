"""Building groups by inserting one item after another."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.groups.bundles import FIRST, is_bundled, list_bundle
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.insertion import insert, price_places, remove
from crossbreed.framework.spaces.groups.preparing import (
    form_for,
    is_machine_code,
    probed,
    workspace,
)
from crossbreed.framework.spaces.groups.rows import NOBODY, before, put_in
from crossbreed.framework.spaces.groups.structure import group_cost, has_group_cost
from crossbreed.framework.spaces.groups.workspace import AFTER, GROUP, Workspace

_LARGEST_HURRIED = 100


@dataclass
class _Partial:
    x: Ints
    work: Workspace
    price_places: Callable[..., int]


@register
class Insertions(Construction):
    """The items are inserted in the order of their numbers, each where it adds its own price.

    A component is ``item * (n + groups) + place``. A place below n is that after this item, and the
    place ``n + g`` is the front of group g. Items that belong together go in at once, and only
    their group is chosen. Where it `opens_groups`, the first item of a group pays only its share.
    """

    priced: bool = True
    """Whether it needs a `SumOverGroups`. With none, every place has the same price."""

    encodings = (Groups,)

    @property
    def informed(self) -> bool:
        return self.priced

    def needs(self, problem: Problem) -> str | None:
        unpriced = self.priced and not has_group_cost(problem)
        return super().needs(problem) or ("a SumOverGroups as the objective" if unpriced else None)

    def opens_groups(self, problem: Problem) -> bool:
        """Whether it takes several items to open a group, and there is a choice of doing so."""
        space, cost = cast("Groups", problem.encoding), group_cost(problem)
        if space.numbered or space.optional:
            return probed(problem).opens_dearly
        alone = space.bundle_of(0)
        return not (cost is None or math.isfinite(cost(alone, 0))) and probed(problem).least > 0

    def count(self, problem: Problem) -> int:
        return problem.encoding.size * _places(problem)

    def begin(self, problem: Problem, kept: Ints) -> Any:
        x, n = np.full(problem.encoding.shape, NOBODY), problem.encoding.size
        work = workspace(problem, is_machine_code(problem))
        work.anchored[:] = False
        for component in np.sort(kept).tolist():
            item, place = divmod(component, _places(problem))
            if place >= n or x[place] != NOBODY:
                _put(x, work, item, place)
        for item in np.flatnonzero(x[:n] == NOBODY).tolist() if len(kept) else ():
            remove(x, work, item, work.members, 0)  # a bundle is kept whole, or not at all
        return _Partial(x, work, form_for(problem)(price_places))

    def options(self, problem: Problem, partial: Any) -> tuple[Ints, Floats]:
        n, work, x = problem.encoding.size, partial.work, partial.x
        item = int(x[:n].argmin())
        if x[item] != NOBODY:
            return np.empty(0, np.int64), np.empty(0)
        if work.opens_dearly and (work.numbered or work.outside != NOBODY):
            work.sharers = len(np.unique(work.bundles[FIRST, x[:n] == NOBODY]))
        count = partial.price_places(x, work, int(work.bundles[FIRST, item]), 0)
        groups, after = work.places[:count, GROUP], work.places[:count, AFTER]
        places = np.where((after == NOBODY) | is_bundled(work.bundles, item), n + groups, after)
        return item * _places(problem) + places, problem.sign * work.prices[:count]

    def fork(self, problem: Problem, partial: Any) -> Any:
        return replace(partial, x=partial.x.copy())

    def hurry(self, problem: Problem, partial: Any) -> None:
        """Next fit: each bundle joins the group of the one before it, or else opens the next."""
        space, x, work, group = cast("Groups", problem.encoding), partial.x, partial.work, 0
        n, members = space.items, list[int]()
        empty = iter(np.flatnonzero(x[2 * n :][: space.most] == NOBODY).tolist())
        for first in np.unique(work.bundles[FIRST, x[:n] == NOBODY]).tolist():
            bundle = work.members[: list_bundle(work.bundles, first, work.members, 0)].tolist()
            fits = 0 < len(members) < _LARGEST_HURRIED
            if not (fits and math.isfinite(work.cost(np.array(members + bundle), group))):
                group, members = next(empty, NOBODY), []
            chosen = first % space.most if group == NOBODY else group
            for item, after in zip(bundle, [*(members[-1:] or [NOBODY]), *bundle], strict=False):
                put_in(x, n, item, chosen, after)
            members += bundle * (group != NOBODY)
        x[:] = space.repair(x[None])[0]

    def add(self, problem: Problem, partial: Any, component: int) -> None:
        (item, place), x, work = divmod(component, _places(problem)), partial.x, partial.work
        if not is_bundled(work.bundles, item):
            return _put(x, work, item, place)
        first = int(work.bundles[FIRST, item])
        count = partial.price_places(x, work, first, 0)
        chosen = (work.places[:count, GROUP] == place - work.n).argmax()
        return insert(x, work, first, work.places[chosen])

    def finish(self, problem: Problem, partial: Any) -> Array:
        return np.asarray(partial.x)

    def components(self, problem: Problem, x: Array) -> Ints:
        """An item was inserted after the nearest one before it that has a lower number."""
        space = cast("Groups", problem.encoding)
        groups, places = space.decode(x), np.full(space.items, space.items + space.most)
        for number, group in enumerate(groups if space.numbered else sorted(groups, key=min)):
            lower: list[int] = []
            for item in group.tolist():
                while lower and lower[-1] > item:
                    lower.pop()
                places[item] = lower[-1] if lower else space.items + number
                lower.append(item)
        return np.asarray(np.arange(space.items) * _places(problem) + places)


def _put(x: Ints, work: Workspace, item: int, place: int) -> None:
    n = work.n
    group, after = (place - n, NOBODY) if place >= n else (x[place], place)
    put_in(x, n, item, group, after if work.ordered else before(x, n, group, item, False))


def _places(problem: Problem) -> int:
    return problem.encoding.shape[0] - problem.encoding.size
