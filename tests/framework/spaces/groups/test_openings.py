"""Groups that it takes several items to open: dear ones, and those with a least load."""

import math

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.spaces.groups.nearness import find_nearest
from crossbreed.framework.spaces.groups.preparing import probed, workspace
from tests.framework.spaces.groups.brute_force import least_cost, length, roads


def sites(seed, customers=9, count=5):
    rng = np.random.default_rng(seed)
    serving, holds = rng.integers(1, 30, (customers, count)), rng.integers(2, 7, count)
    opening = (60 * np.sqrt(holds)).round()

    def cost(group, site):
        return opening[site] + serving[group, site].sum() if len(group) <= holds[site] else math.inf

    space = cb.Groups(customers, count, numbered=True)
    return cb.Problem(space, cb.SumOverGroups(cost)), cost, opening, holds


def test_what_a_site_costs_to_open_and_what_it_holds_are_found():
    problem, _, opening, holds = sites(1)
    work = probed(problem)
    assert (work.opening.tolist(), work.holds.tolist()) == (opening.tolist(), holds.tolist())


@pytest.mark.parametrize("seed", range(4))
def test_sites_reach_the_optimum_of_brute_force(seed):
    problem, cost, *_ = sites(seed)
    found = cb.solve(problem, seed=1, evaluations=800)
    assert found.value == least_cost(9, cost, ordered=False, numbered=5)


def test_the_construction_opens_what_is_cheapest_for_each_who_joins():
    """One site holds six for 60; each of the others holds one for 20."""

    def cost(group, site):
        return (20 if site else 60) if len(group) <= (1 if site else 6) else math.inf

    problem = cb.Problem(cb.Groups(6, 7, numbered=True), cb.SumOverGroups(cost))
    assert cb.solve(problem, "greedy", seed=1).value == 60


def test_only_a_recreate_that_shares_the_opening_sends_out_a_van():
    parts = {"van": cb.SumOverGroups(lambda orders: 10.0), "missed": cb.LeftOut(2)}
    problem = cb.Problem(cb.Groups(8, optional=True), parts)
    searches = (
        cb.LargeNeighborhoodSearch(cb.RandomRuin(), each)
        for each in (cb.GreedyRecreate(skip=0), cb.OpeningRecreate(skip=0))
    )
    values = [cb.solve(problem, each, [[]], seed=1, evaluations=50).value for each in searches]
    assert values == [16, 10]


def with_a_least_load(items, seed, least, most):
    distance = roads(items, seed)

    def cost(route):
        return length(route, distance) if least <= len(route) <= most else math.inf

    return cb.Problem(cb.Groups(items, ordered=True), cb.SumOverGroups(cost)), cost, distance


@pytest.mark.parametrize("seed", range(3))
def test_a_least_load_reaches_the_optimum_of_brute_force(seed):
    problem, cost, _ = with_a_least_load(9, seed, 3, 4)
    assert cb.solve(problem, seed=1, evaluations=1500).value == least_cost(9, cost, largest=4)


def test_annealing_climbs_through_a_worse_violation():
    """Of groups of 4, 4 and 1, one item is forbidden. Each small move forbids as many, or more."""
    problem, *_ = with_a_least_load(9, 1, 3, 4)
    start, small = [[0, 1, 2, 3], [4, 5, 6, 7], [8]], cb.Annealing(cb.Relocate())
    runs = (cb.solve(problem, small, start, seed=seed, evaluations=8000) for seed in range(5))
    assert sum(each.feasible for each in runs) >= 4


def test_near_items_are_found_where_no_two_may_be_a_group():
    problem, _, distance = with_a_least_load(12, 1, 4, 6)
    work = workspace(problem, False)
    for item in range(12):
        near = work.near[find_nearest(work, item)]
        assert distance[item, near].tolist() == np.sort(distance[item, :12])[1:].tolist()
