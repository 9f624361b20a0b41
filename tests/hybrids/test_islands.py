import numpy as np
import pytest

import crossbreed as cb
from tests.probes import Spy, Stepper, assert_odds, logged, number_line, spent


def arrivals(epochs, count=4, **settings):
    """For each island, where its migrants came from. Island i always holds the number i."""
    spies = [Spy(first=island) for island in range(count)]
    Stepper(number_line(), cb.Islands(*spies, interval=1, **settings)).step(epochs + 1)
    return [spy.arrivals for spy in spies]


@pytest.mark.parametrize(
    ("topology", "sources"),
    [
        ("ring", [[3], [0], [1], [2]]),
        ("star", [[1, 2, 3], [0], [0], [0]]),
        ("complete", [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]]),
    ],
)
def test_migrants_follow_the_topology(topology, sources):
    assert arrivals(1, topology=topology) == sources


def test_random_migrants_go_to_any_one_other_island():
    sources = arrivals(40, count=3, topology="random")
    routes = [(source, target) for target in range(3) for source in sources[target]]
    assert len(routes) == 3 * 40
    assert_odds(routes, [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)])


@pytest.mark.parametrize("topology", ["ring", "star", "complete", "random"])
def test_a_lone_island_gets_no_migrants(topology):
    assert arrivals(1, count=1, topology=topology) == [[]]


@pytest.mark.parametrize(
    ("topology", "holders"), [("ring", [1, 2, 3, 4]), ("complete", [1, 4]), ("star", [1, 2, 4])]
)
def test_the_best_candidate_spreads_along_the_topology(topology, holders):
    class Hospitable(Spy):
        receive = cb.Method.receive

    islands = cb.Islands(*map(Hospitable, [3, 0, 2, 1]), topology=topology, interval=1)
    search = Stepper(number_line(), islands)
    assert [search.step().costs.count(0) for _ in holders] == holders


class Still(Spy):
    def step(self, run, population):
        run.assess(population.x[:1])
        return population


@pytest.mark.parametrize(("emigrate", "ever_sent"), [("best", {1, 2}), ("random", {1, 2, 3, 4})])
def test_so_many_of_the_best_or_of_any_emigrate(emigrate, ever_sent):
    host = Still()
    islands = cb.Islands(Still(), host, interval=1, migrants=2, emigrate=emigrate)
    Stepper(number_line(), islands, [[3], [1], [4], [2]]).step(11)
    assert len(host.arrivals) == 2 * 10 and set(host.arrivals) == ever_sent


def test_the_copies_share_the_budget_evenly():
    found = cb.solve(number_line(), cb.Islands(Spy(), Still(), copies=2), [0], evaluations=1 + 41)
    assert spent(found) == {"initial": 1, "1:Spy": 11, "2:Still": 10, "3:Spy": 10, "4:Still": 10}


def test_islands_on_one_core_share_the_time(clock):
    problem = cb.Problem(cb.Reals(0, 200), lambda x: clock.sleep(1) or 0)
    found = cb.solve(problem, cb.Islands(Spy(), copies=3), seconds=59.5, cache=False)
    assert list(spent(found).values()) == [20, 20, 20]


@pytest.mark.parametrize(("interval", "evaluations"), [(7, 7), (None, 5)])
def test_an_epoch_is_the_interval_or_a_twentieth_of_an_islands_budget(interval, evaluations):
    islands = cb.Islands(Spy(1), Spy(2), interval=interval)
    search = Stepper(number_line(), islands, budget=cb.Evaluations(200)).step()
    assert search.job.evaluations == 2 * evaluations and search.costs == [1, 2]


def test_copies_search_differently():
    search = Stepper(number_line(), cb.Islands(cb.RandomSearch(1), copies=3, interval=1)).step()
    assert len(set(search.costs)) == 3


def test_partial_islands_keep_to_their_regions():
    problem = logged(cb.Reals(0, 3))
    islands = cb.Islands(cb.RandomSearch(5), copies=3, partition=True, interval=5, migrants=0)
    Stepper(problem, islands).step(4)
    assert np.floor(problem.seen).ravel().tolist() == ([0] * 5 + [1] * 5 + [2] * 5) * 4


def test_a_region_gets_its_own_starting_points_and_migrants_move_to_its_border():
    low, high = Still(), Still()
    islands = cb.Islands(low, high, partition=True, interval=1)
    Stepper(logged(cb.Reals(0, 10)), islands, [[8], [1]]).step(2)
    assert (low.given, high.given, low.arrivals, high.arrivals) == ([[1]], [[8]], [5], [5])


def test_a_space_that_has_no_regions_is_refused_only_if_they_are_asked_for():
    problem = cb.Problem(cb.Permutations(4), sum)
    cb.Islands(cb.Tabu(), copies=2).check(problem)
    with pytest.raises(cb.UnsuitableError, match="cannot be partitioned"):
        cb.Islands(cb.Tabu(), copies=2, partition=True).check(problem)


@pytest.mark.parametrize("isolation", [0, 0.6])
def test_no_migrant_arrives_during_the_isolation(isolation):
    arrivals = []

    class Host(cb.RandomSearch):
        def receive(self, run, state, migrants):
            arrivals.append(run.job.evaluations)
            return state

    islands = cb.Islands(Host(10), copies=2, interval=50, isolation=isolation)
    cb.solve(cb.Problem(cb.Reals(0, 1, 2), sum), islands, seed=1, evaluations=1000)
    assert min(arrivals) == max(500 * isolation, 50)
