"""An objective that is the sum of a cost of each group."""

import math
from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.compiling.closures import View
from crossbreed.compiling.kernels import kernel
from crossbreed.compiling.pointers import MachineCode, bind, call
from crossbreed.compiling.structs import Function, pinned, struct
from crossbreed.errors import UnsuitableError
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.pieces import PartState, enter, touch
from crossbreed.framework.model.problem import Problem, functions_of, parts_of, structure_of
from crossbreed.framework.model.structure import Structure
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.rows import read


@kernel
def _enter_group(part: PartState, group: int) -> None:
    """A forbidden group counts by its number of items."""
    n, members = part.tables
    size = read(part.trial, n, group, members)
    enter(part, group, call(part.function, members[:size], group) if size else 0.0, size)


@kernel
def _fill(part: PartState, _: int) -> None:
    for group in range(part.count):
        _enter_group(part, group)


@kernel
def _propose(part: PartState, _: int) -> None:
    pieces, (n, _members) = part.pieces, part.tables
    for index in range(pieces.moved):
        place = pieces.places[index] - part.offset
        if 0 <= place < len(part.trial):
            left = joined = place - 2 * n
            if place < 2 * n:
                left, joined = part.x[place % n], part.trial[place % n]
            for group in (left, joined):
                if group < part.count and touch(pieces, part.first + group):
                    _enter_group(part, group)


def _copied(x: Array, k: int, constants: Any) -> Array:
    return np.array(x)


class SumOverGroups(Structure):
    """The objective ``sum(cost(group, *data) for group in x)``, for the encoding `Groups`.

    A move then costs only the groups that it touches. Empty groups cost nothing, and a cost that
    is not finite forbids the group. If the groups are numbered, the function is
    ``cost(group, number, *data)``.

    Args:
        cost: The cost of one group.
        data: Its further arguments, in place of the problem's.
        field: On a `Product`, the field that holds the groups.
    """

    fill, propose = staticmethod(_fill), staticmethod(_propose)

    def __init__(
        self, cost: Callable[..., Any], *, data: Any = None, field: str | None = None
    ) -> None:
        super().__init__(cost, data, field)

    def check(self, encoding: Encoding) -> None:
        if not isinstance(encoding, Groups):
            kind = type(encoding).__name__
            raise UnsuitableError(f"SumOverGroups needs the encoding Groups, not {kind}")

    def count(self, encoding: Encoding) -> int:
        return cast("Groups", encoding).most

    def tables(self, encoding: Encoding) -> tuple[Any, ...]:
        return encoding.size, np.zeros(encoding.size, np.int64)

    def view(self, encoding: Encoding, compiled: bool) -> View:
        return View() if compiled else View(_copied)

    def numbered(self, encoding: Encoding) -> bool:
        return cast("Groups", encoding).numbered

    def given(self, encoding: Encoding, row: Array) -> Iterator[tuple[Any, int]]:
        space, members = cast("Groups", encoding), np.zeros(encoding.size, np.int64)
        for group in range(space.most):
            if size := read(row, space.items, group, members):
                yield members[:size].copy(), group

    def trials(self, encoding: Encoding, x: Array) -> Iterator[tuple[Array, int]]:
        space = cast("Groups", encoding)
        yield space.bundle_of(space.items - 1), space.most - 1
        for row in x:
            yield from self.given(space, row)

    def construction(self) -> Construction | None:
        return None if self.field else Construction.named("Insertions")

    def method(self, problem: Problem) -> str | None:
        if self.field or problem.objectives != 1:
            return None
        insertions: Any = self.construction()
        return "ruin-and-reopen" if insertions.opens_groups(problem) else "ruin-and-anneal"


@struct
class _Costs:
    functions: list[Function]
    weights: Floats
    """For a part of the objective, its sign. For a rule, zero."""
    signs: Floats
    shifts: Floats


@kernel
def _total_cost(costs: _Costs, members: Array, group: int) -> float:
    total = 0.0
    for index in range(len(costs.weights)):
        value = call(costs.functions[index], members, group)
        if costs.weights[index]:
            total += costs.weights[index] * value
        elif not costs.signs[index] * value <= costs.shifts[index]:
            return math.inf
    return total


def has_group_cost(problem: Problem) -> bool:
    sums = (isinstance(each.source, SumOverGroups) for each in parts_of(problem))
    return isinstance(problem.encoding, Groups) and structure_of(problem) is not None and any(sums)


def group_cost(problem: Problem) -> Function | None:
    """``cost(members, number)``, in the objective's sense: all the parts that are sums over groups.

    It is infinite for a group that breaks a rule. None if there is no such part.
    """
    if not has_group_cost(problem):
        return None
    functions = functions_of(problem)
    if "group cost" not in functions.notes:
        parts = [p.state for p in functions.parts if isinstance(p.stated.source, SumOverGroups)]
        closures = [cast("Function", each.function) for each in parts]
        cost = closures[0]
        if len(parts) > 1 or parts[0].hard or parts[0].sign != problem.sign:
            signs, shifts = np.array([(each.sign, each.shift) for each in parts]).T.copy()
            weights = problem.sign * signs * [not each.hard for each in parts]
            compiled = all(isinstance(each, MachineCode) for each in closures)
            costs = pinned(_Costs(closures, weights, signs, shifts), compiled)
            cost = bind(_total_cost, costs, np.zeros(2, np.int64), 0)
        functions.notes["group cost"] = cost
    return cast("Function", functions.notes["group cost"])
