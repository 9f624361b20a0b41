"""Items that belong together: stated as sets, or shown by the costs."""

import itertools
import math

import numpy as np
import pytest

import crossbreed as cb
from benchmarks.quality.methods import PROBLEMS_OF, method_for
from crossbreed.framework.parts.registry import all_parts
from crossbreed.framework.spaces.groups.bundles import FIRST
from crossbreed.framework.spaces.groups.insertion import insert, price_places, remove
from crossbreed.framework.spaces.groups.preparing import bundles_of, probed, workspace
from tests.framework.methods.test_every_method import built_in, suits
from tests.framework.running.checkpoints.test_resuming import paused_and_resumed
from tests.framework.spaces.groups.brute_force import least_cost, length, roads
from tests.probes import Around


def parcels(count, seed, window=60, longest=math.inf, distance=None):
    """The cost of a route. Stop ``count + i`` delivers what stop i picks up, each in its window."""
    distance = roads(2 * count, seed) if distance is None else distance
    opens = np.random.default_rng(seed).uniform(100, 500, count)
    opens = np.append(opens, opens + 140)

    def cost(route):
        stops, now = route.tolist(), 0.0
        for at, to in itertools.pairwise([-1, *stops]):
            now, other = max(now + distance[at, to], opens[to]), (to + count) % (2 * count)
            if now > opens[to] + window or other not in stops:
                return math.inf
            if to >= count and stops.index(other) > stops.index(to):
                return math.inf
        return 200 + length(stops, distance) if len(stops) <= longest else math.inf

    return cost


def routes(items, cost, **more):
    return cb.Problem(cb.Groups(items, ordered=True, **more), cb.SumOverGroups(cost))


def test_partners_are_found_from_the_costs():
    assert bundles_of(routes(8, parcels(4, 1))).tolist() == [
        [0, 1, 2, 3, 0, 1, 2, 3],
        [4, 5, 6, 7, -1, -1, -1, -1],
    ]


def test_an_item_that_would_do_with_several_others_has_no_partner():
    """A load of 10 is needed. Item 0 has it with item 1, but so it has with any two of the rest."""
    size = np.array([2, 8, 4, 4, 4, 4, 4])
    cost = cb.SumOverGroups(lambda group: 1 if size[group].sum() >= 10 else math.inf)
    assert bundles_of(cb.Problem(cb.Groups(7), cost))[FIRST].tolist() == list(range(7))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("window", [100, 1000])
def test_a_pair_is_priced_at_its_cheapest_in_each_group(seed, window):
    cost = parcels(9, seed, window, longest=8)
    problem = routes(18, cost)
    start, work = cb.solve(problem, "greedy", seed=seed).x, workspace(problem, False)
    for item in range(9):
        x = problem.encoding.encode([start])[0]
        remove(x, work, item, np.zeros(18, int), 0)
        count = price_places(x, work, item, 0)
        expected = [cost(np.array([item, item + 9]))]
        for group in filter(len, problem.encoding.decode(x)):
            places = itertools.combinations_with_replacement(range(len(group) + 1), 2)
            lowest = min(cost(np.insert(group, at, [item, item + 9])) for at in places)
            expected += [lowest - cost(group)] * int(lowest < math.inf)
        assert sorted(work.prices[:count]) == pytest.approx(sorted(expected))
        before, best = sum(map(cost, problem.encoding.decode(x))), work.prices[:count].argmin()
        insert(x, work, item, work.places[best])
        assert problem.evaluate(x[None])[0] == pytest.approx(before + min(expected))


def test_orders_of_two_pairs_prune_only_where_larger_groups_keep_to_them():
    """With roads missing, a stop may be reached only by way of others."""
    distance = roads(16, 1)
    assert len(probed(routes(16, parcels(8, 1, 1000, distance=distance))).orders)
    missing = np.random.default_rng(0).random((8, 8)) < 0.4
    distance[8:16, :8][missing] = distance[:8, :8][missing] = np.inf
    assert not len(probed(routes(16, parcels(8, 1, 1000, distance=distance))).orders)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "method",
    [None, cb.LargeNeighborhoodSearch(cb.WorstRuin(3), cb.RegretRecreate()), cb.AntColony()],
    ids=["default", "regret", "ants"],
)
def test_pickups_reach_the_optimum_of_brute_force(method, seed):
    cost = parcels(4, seed, 150, longest=4)
    found = cb.solve(routes(8, cost), method, seed=1, evaluations=150)
    assert found.value == pytest.approx(least_cost(8, cost, largest=4))


@pytest.mark.parametrize(
    ("moves", "move", "after"),
    [
        (cb.Relocate(), (0, 1, 0), [[1, 0, 3, 4], [2, 5]]),
        (cb.Relocate(), (3, 1, 0), [[1, 0, 3, 4], [2, 5]]),
        (cb.SwapItems(), (0, 4), [[1, 4], [0, 3], [2, 5]]),
    ],
    ids=str,
)
def test_a_small_move_takes_the_partner_along(moves, move, after):
    around = Around(moves, routes(6, parcels(3, 1, 1000)), [[0, 3], [1, 4], [2, 5]])
    (row,) = around.after(np.array([move]))
    assert [each.tolist() for each in around.walk.run.encoding.decode(row)] == after


SETS, ROADS = [(7, 2), (0, 5, 3)], roads(9, 2)


def whole(route, distance):
    for mate, first in ((2, 7), (5, 0), (3, 0)):
        if (mate in route) != (first in route):
            raise AssertionError("a set is split")
    at, total = -1, 0.0
    for to in route:
        at, total = to, total + distance[at, to]
    return total + distance[at, -1] if len(route) <= 4 else np.inf


def of_all(groups, distance):
    return sum(min(whole(each, distance), 1000) for each in groups)


def with_sets(objective, *settings, **more):
    return cb.Problem(cb.Groups(9, *settings, together=SETS, **more), objective, data=(ROADS,))


PRICED = {"way": cb.SumOverGroups(whole), "missed": cb.LeftOut(60)}
FIELD = cb.Product(g=cb.Groups(9, together=SETS), k=cb.Integers(0, 3))
PROBLEMS = {
    "sum": with_sets(cb.SumOverGroups(whole), None, True),
    "plain": with_sets(of_all, 4, False, True),
    "optional": with_sets(PRICED, 3, True, optional=True),
    "field": cb.Problem(FIELD, lambda x: of_all(x["g"], ROADS) + x["k"]),
    "compiled": with_sets(cb.SumOverGroups(cb.compiled(whole)), None, True),
}


def scattered(groups, rng):
    return np.array_split(rng.permutation(9), 3)


def each_method():
    methods = [method_for(row) for row in PROBLEMS_OF if row != "Keep"]
    methods = [all_parts()[each]() if isinstance(each, str) else each for each in methods]
    methods += [cb.LargeNeighborhoodSearch(kind()) for kind in built_in(cb.Ruin)]
    methods += [cb.LargeNeighborhoodSearch(recreate=kind()) for kind in built_in(cb.Recreate)]
    methods += [cb.LargeNeighborhoodSearch(lambda groups, rng: [2, 5], cb.GreedyRecreate())]
    methods += [cb.Genetic(6, crossover=kind()) for kind in built_in(cb.Crossover)]
    methods += [cb.Tabu(kind()) for kind in built_in(cb.Neighborhood)]
    for method, (name, problem) in itertools.product(methods, PROBLEMS.items()):
        if method is None or suits(method, problem):
            marks = [pytest.mark.thorough] * (name != "sum")
            yield pytest.param(method, problem, id=f"{type(method).__name__}-{name}", marks=marks)
    for method in cb.Genetic(6, mutate=scattered), cb.Annealing(cb.Mutated(scattered)):
        yield pytest.param(method, PROBLEMS["sum"], id=f"{type(method).__name__}-scattered")


@pytest.mark.parametrize(("method", "problem"), list(each_method()))
def test_no_method_has_a_split_set_evaluated(method, problem):
    found = cb.solve(problem, method, seed=1, evaluations=60)
    assert found.value == pytest.approx(problem.evaluate(problem.encoding.encode([found.x]))[0])


def test_stated_sets_reach_the_optimum_of_brute_force():
    def cost(route):
        split = any(0 < len(set(each) & set(route.tolist())) < len(each) for each in SETS)
        return math.inf if split else whole(route, ROADS)

    found = cb.solve(PROBLEMS["sum"], seed=1, evaluations=400)
    assert found.value == least_cost(9, cost, largest=4)


def test_a_run_with_pairs_is_the_same_when_resumed(tmp_path):
    problem, options = routes(16, parcels(8, 1, 200)), {"seed": 1, "evaluations": 60}
    resumed = paused_and_resumed(problem, cb.LargeNeighborhoodSearch(), tmp_path / "run", **options)
    assert resumed.history == cb.solve(problem, cb.LargeNeighborhoodSearch(), **options).history


def test_sets_that_share_an_item_are_one():
    space = cb.Groups(7, together=[[5, 1], {2, 6}, (3,), np.array([1, 0]), (6, 2)])
    assert sorted(map(sorted, space.together)) == [[0, 1, 5], [2, 6]]
    assert vars(cb.Groups(7, together=[(3,)])) == vars(cb.Groups(7))


@pytest.mark.parametrize(
    ("sets", "words"),
    [((0, 1), "a list of sets"), ([(0, 1), (2, 4)], "set 1 of together holds 4"), (["ab"], "'a'")],
)
def test_bad_sets_are_named(sets, words):
    with pytest.raises(cb.InputError, match=words):
        cb.Groups(4, together=sets)


def test_a_start_that_splits_a_set_is_refused():
    with pytest.raises(cb.InputError, match="initial"):
        cb.solve(PROBLEMS["sum"], initial=[[0, 5, 3, 2], [7, 1, 4], [6, 8]], evaluations=9)
