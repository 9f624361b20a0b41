"""Places found by links are compared with trying every place."""

import math

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.spaces.groups.insertion import remove
from crossbreed.framework.spaces.groups.preparing import probed, workspace

N = 12
RNG = np.random.default_rng(1)
ROAD, DUE = RNG.uniform(1, 9, (N + 1, N + 1)), RNG.uniform(15, 40, N)


def arrivals(route):
    return np.cumsum(ROAD[[N, *route], [*route, N]])


COSTS = {
    "capacity": lambda route: 7 + arrivals(route)[-1] if len(route) <= 4 else math.inf,
    "windows": lambda r: arrivals(r)[-1] if (arrivals(r)[:-1] <= DUE[r]).all() else math.inf,
    "a feud": lambda route: arrivals(route)[-1] + 50 * ({0, 1, 2} <= set(route)),
}


def model(cost, **settings):
    return cb.Problem(cb.Groups(N, ordered=True), cb.SumOverGroups(cost), **settings)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("name", COSTS)
def test_the_place_is_the_cheapest_that_is_allowed(name, sign):
    cost, rng = COSTS[name], np.random.default_rng(2)
    problem = model(lambda route: sign * cost(route), maximize=sign < 0)
    work, tried = workspace(problem, False), 0
    for x in problem.encoding.sample(60, rng):
        item = int(rng.integers(3))
        routes = [[i for i in route if i != item] for route in problem.encoding.decode(x)]
        if all(cost(route) < math.inf for route in routes if route):
            grown = [
                (r, [*r[:at], item, *r[at:]]) for r in [*routes, []] for at in range(len(r) + 1)
            ]
            best = min(cost(new) - (cost(old) if old else 0) for old, new in grown)
            remove(x, work, item, np.zeros(N, np.int64), 0)
            assert work.place_by_links(x, item, N, 0.0) == pytest.approx(best)
            tried += 1
    assert tried > 10


def test_a_cost_that_is_no_path_has_no_links():
    assert not len(probed(model(lambda route: arrivals(route).sum())).links)
    assert not len(probed(model(lambda route: arrivals(route)[-1] ** 0.5)).links)


def test_links_save_most_calls(monkeypatch):
    def calls():
        made = []
        problem = model(lambda route: made.append(1) or arrivals(route)[-1])
        cb.solve(
            problem, cb.Relay(cb.Greedy(), cb.LargeNeighborhoodSearch()), seed=1, evaluations=300
        )
        return len(made)

    linked = calls()
    monkeypatch.setattr("crossbreed.framework.spaces.groups.preparing._MOST_LINKED", 0)
    assert linked < 0.6 * calls()
