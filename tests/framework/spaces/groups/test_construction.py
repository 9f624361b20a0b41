import itertools

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import run_on

ROADS = np.random.default_rng(0).random((7, 7))
SPACES = [
    cb.Groups(6),
    cb.Groups(6, 2, ordered=True),
    cb.Groups(6, 3, numbered=True),
    cb.Groups(6, 3, ordered=True, numbered=True),
]
NOTHING = np.empty(0, int)


def tour(group, number=0):
    return (1 + number) * sum(ROADS[a, b] for a, b in itertools.pairwise([6, *group, 6]))


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("space", SPACES, ids=repr)
def test_the_prices_of_the_insertions_add_up_to_the_value(space, maximize):
    problem, rng = cb.Problem(space, cb.SumOverGroups(tour), maximize=maximize), run_on(space).rng
    paid = []

    def any_place(components, costs):
        index = rng.integers(len(components))
        paid.append(problem.sign * costs[index])
        return components[index]

    for _ in range(10):
        groups = space.decode(problem.construction().build(problem, NOTHING, any_place))
        value = sum(tour(each, k * space.numbered) for k, each in enumerate(groups) if len(each))
        assert sum(paid[-6:]) == pytest.approx(value)


@pytest.mark.parametrize("space", SPACES, ids=repr)
def test_a_split_is_rebuilt_from_its_components_and_completed_from_some(space):
    run, construction = run_on(space), space.construction()
    for row in space.sample(10, run.rng):
        parts = construction.components(run.problem, row)
        assert parts.min() >= 0 and parts.max() < construction.count(run.problem)
        assert space.key(construction.greedy(run, parts, 1)) == space.key(row)
        assert space.valid(construction.greedy(run, parts[run.rng.random(6) < 0.5], 1)[None]).all()


def test_greedy_packs_each_item_into_a_bin_that_has_room():
    sizes = np.array([6, 7, 3, 4, 9])

    def the_fuller_the_better(group):
        load = sizes[group].sum()
        return 100 - load**2 if load <= 10 else np.inf

    problem = cb.Problem(cb.Groups(5), cb.SumOverGroups(the_fuller_the_better))
    row = problem.construction().greedy(run_on(problem), NOTHING, 0)
    assert [each.tolist() for each in problem.encoding.decode(row)] == [[0, 3], [1, 2], [4]]
