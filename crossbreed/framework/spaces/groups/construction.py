"""Building groups by inserting one item after another."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.compiling.kernels import machine_code
from crossbreed.compiling.pointers import MachineCode
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.insertion import (
    AFTER,
    GROUP,
    Workspace,
    price_places,
    workspace,
)
from crossbreed.framework.spaces.groups.rows import NOBODY, before, put_in
from crossbreed.framework.spaces.groups.structure import group_cost, has_group_cost

_LARGEST_HURRIED = 100


@dataclass
class _Partial:
    x: Ints
    work: Workspace
    price_places: Callable[..., int]


@register
class Insertions(Construction):
    """The items are inserted in the order of their numbers, each where it adds its own price.

    A component is ``item * (n + most) + place``. A place below n is that after this item, and the
    place ``n + g`` is the front of group g.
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

    def count(self, problem: Problem) -> int:
        return problem.encoding.size * _places(problem)

    def begin(self, problem: Problem, kept: Ints) -> Any:
        compiled = isinstance(group_cost(problem), MachineCode)
        pricing = machine_code(price_places) if compiled else price_places
        x = np.full(problem.encoding.shape, NOBODY)
        partial = _Partial(x, workspace(problem, compiled), pricing)
        for component in np.sort(kept).tolist():
            place = component % _places(problem)
            if place >= problem.encoding.size or x[place] != NOBODY:
                self.add(problem, partial, component)
        return partial

    def options(self, problem: Problem, partial: Any) -> tuple[Ints, Floats]:
        n, work = problem.encoding.size, partial.work
        item = int(partial.x[:n].argmin())
        count = partial.price_places(partial.x, work, item, 0) if partial.x[item] == NOBODY else 0
        groups, after = work.places[:count, GROUP], work.places[:count, AFTER]
        places = np.where(after == NOBODY, n + groups, after)
        return item * _places(problem) + places, problem.sign * work.prices[:count]

    def hurry(self, problem: Problem, partial: Any) -> None:
        """Next fit: each item joins the group of the one before it, or else opens the next."""
        space, x, group = cast("Groups", problem.encoding), partial.x, 0
        n, cost, members = space.items, partial.work.cost, list[int]()
        empty = iter(np.flatnonzero(x[2 * n :] == NOBODY).tolist())
        for item in np.flatnonzero(x[:n] == NOBODY).tolist():
            fits = 0 < len(members) < _LARGEST_HURRIED
            if not (fits and math.isfinite(cost(np.array([*members, item]), group))):
                if (group := next(empty, NOBODY)) == NOBODY:
                    group = item % space.most
                    put_in(x, n, item, group, NOBODY)
                    members = []
                    continue
                members = []
            put_in(x, n, item, group, members[-1] if members else NOBODY)
            members.append(item)
        x[:] = space.repair(x[None])[0]

    def add(self, problem: Problem, partial: Any, component: int) -> None:
        space, x = cast("Groups", problem.encoding), partial.x
        (item, place), n = divmod(component, _places(problem)), space.items
        group, after = (place - n, NOBODY) if place >= n else (x[place], place)
        put_in(x, n, item, group, after if space.ordered else before(x, n, group, item, False))

    def finish(self, problem: Problem, partial: Any) -> Array:
        return np.asarray(partial.x)

    def components(self, problem: Problem, x: Array) -> Ints:
        """An item was inserted after the nearest one before it that has a lower number."""
        space = cast("Groups", problem.encoding)
        groups, places = space.decode(x), np.empty(space.items, np.int64)
        for number, group in enumerate(groups if space.numbered else sorted(groups, key=min)):
            lower: list[int] = []
            for item in group.tolist():
                while lower and lower[-1] > item:
                    lower.pop()
                places[item] = lower[-1] if lower else space.items + number
                lower.append(item)
        return np.arange(space.items) * _places(problem) + places


def _places(problem: Problem) -> int:
    return problem.encoding.size + cast("Groups", problem.encoding).most
