"""Makes a problem's workspace ready, and says from it which items of an answer have no place."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.compiling.kernels import machine_code
from crossbreed.compiling.pointers import MachineCode, bind
from crossbreed.compiling.structs import pinned
from crossbreed.errors import check_memory
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.problem import Problem, functions_of
from crossbreed.framework.spaces.groups.bundle_insertion import price_bundle
from crossbreed.framework.spaces.groups.bundles import FIRST, NEXT, bundle_table
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.left_out import prices_of_leaving_out
from crossbreed.framework.spaces.groups.links import place_by_links
from crossbreed.framework.spaces.groups.nearness import INTERLEAVED
from crossbreed.framework.spaces.groups.probing import Prober
from crossbreed.framework.spaces.groups.rows import NOBODY
from crossbreed.framework.spaces.groups.structure import group_cost, has_group_cost
from crossbreed.framework.spaces.groups.workspace import (
    AFTER,
    MAY_FOLLOW,
    MAY_PRECEDE,
    Workspace,
    seeds,
)
from crossbreed.framework.spaces.plans.departures import surcharge

NEAREST = 100
"""The length of a bundle's list of near ones."""
_MOST_ORDERED, _MOST_LINKED = 10_000, 3000
"""For more items, there is no table of their orders, or of their links."""
_CALLS_FOR_HOMES = {False: 100_000, True: 10_000_000}
"""For a plain function, and for a compiled one."""


def is_machine_code(problem: Problem) -> bool:
    return isinstance(group_cost(problem), MachineCode)


def form_for(problem: Problem) -> Callable[[Any], Any]:
    """What gives a kernel in the form that suits the problem's cost of a group."""
    return machine_code if is_machine_code(problem) else lambda function: function


def bundles_of(problem: Problem) -> Ints:
    """The table of the sets that are stated, and of the partners that the costs show."""
    if not has_group_cost(problem):  # as for a field of a `Product`
        return bundle_table(cast("Groups", problem.encoding).together, problem.encoding.size)
    return _prober(problem).work.bundles


def probed(problem: Problem) -> Workspace:
    """What is known of the problem, to read. With no `SumOverGroups`, no group costs anything."""
    prober = _prober(problem)
    work = prober.work
    if not len(work.near):
        check_memory("the lists of near items", work.n * NEAREST, "use Annealing")
        prober.find_openings(_CALLS_FOR_HOMES[is_machine_code(problem)])
        prober.find_limits()
        work.near = np.full((work.n, min(NEAREST, len(prober.bundles) - 1)), NOBODY)
        work.left_out[:] = np.bincount(work.bundles[FIRST], prices_of_leaving_out(problem), work.n)
        if work.rigid.any() and work.n <= _MOST_ORDERED and prober.parts_are_allowed():
            work.orders = np.zeros((work.n, work.n), np.uint8)
            for each in prober.bundles:
                if len(each) > (INTERLEAVED if work.rigid[each[0]] else 1):
                    work.orders[each] = work.orders[:, each] = MAY_PRECEDE | MAY_FOLLOW
        if work.n <= _MOST_LINKED and prober.costs_are_paths():
            work.links = np.zeros((work.n, work.n, 2))
    return work


def workspace(problem: Problem, compiled: bool) -> Workspace:
    """A copy of what is known, with room of its own to work in."""
    known, space = probed(problem), cast("Groups", problem.encoding)
    first = known.bundles[FIRST]
    anchored = np.isin(first, first[np.broadcast_to(space.anchored, known.n)])
    room = _room(space, int(np.bincount(first).max()))
    work = pinned(replace(known, anchored=anchored, **room), compiled)
    if (known.bundles[NEXT] != NOBODY).any():
        work.price_bundle = bind(price_bundle, work, first.copy(), 0, 0, 0)
    work.surcharge = surcharge(problem, work, compiled)
    if len(known.links) and not work.surcharge:
        work.place_by_links = bind(place_by_links, work, first.copy(), 0, 0, 0.0)
    return work


def workspace_of(run: Run) -> tuple[Workspace, Callable[[Any], Any]]:
    """For Python code: the run's workspace, and `form_for` its problem."""
    problem = run.problem
    make = lambda: workspace(problem, is_machine_code(problem))  # noqa: E731
    work = run.session.derived(problem, Workspace, make)
    work.dice = int(seeds(run.rng, 1)[0])
    return work, form_for(problem)


def unplaced(problem: Problem, groups: list[Ints]) -> list[int]:
    """The items that forbidden groups would have to lose, and those left out that must not be."""
    space, prober = cast("Groups", problem.encoding), _prober(problem)
    prices, first = prices_of_leaving_out(problem), prober.work.bundles[FIRST]
    lost = [item for item in space.left_out(groups) if prices[item] == math.inf]
    for number, group in enumerate(groups):
        if len(group) and prober.cost(group, number) == math.inf:
            kept = np.zeros(len(group), bool)
            for bundle in dict.fromkeys(first[group].tolist()):
                more = kept | (first[group] == bundle)
                kept = more if prober.cost(group[more], number) < math.inf else kept
            lost += group[~kept].tolist()
    return sorted(lost)


def _prober(problem: Problem) -> Prober:
    """The problem's own, which has found the bundles."""
    space, notes = cast("Groups", problem.encoding), functions_of(problem).notes
    if "groups" not in notes:
        n, compiled, form = space.items, is_machine_code(problem), form_for(problem)
        work = Workspace(
            *(group_cost(problem) or _free, problem.sign, n, space.most, space.outside),
            *(space.ordered, space.numbered, bundle_table((), n)),
            rigid=np.zeros(n, bool),
            anchored=np.zeros(n, bool),
            left_out=np.zeros(n),
            opening=np.zeros(space.most),
            holds=np.ones(space.most),
            home=np.zeros(n, np.int64),
            alone=np.zeros(n),
            bulk=np.zeros(n),
            near=np.zeros((0, 0), np.int64),
            orders=np.zeros((0, 0), np.uint8),
            links=np.zeros((0, 0, 2)),
            **_room(space, 1),
        )
        prober = Prober(work, lambda function, given: form(function)(pinned(work, compiled), given))
        prober.find_bundles(space.together)
        notes["groups"] = prober
    return cast("Prober", notes["groups"])


def _room(space: Groups, largest_bundle: int) -> dict[str, Any]:
    n, places = space.items, space.items + space.most + 2
    return {
        "members": np.zeros(n + 1, np.int64),
        "spare": np.zeros((3, n + 1), np.int64),
        "flags": np.zeros(places, np.int64),
        "places": np.zeros((places, AFTER + largest_bundle), np.int64),
        "prices": np.zeros(places),
        "filled": np.zeros(space.most + 1),
    }


def _free(group: Array, number: int) -> float:
    return 0.0
