import tomllib

import numpy as np
import pytest
import tomli_w

import crossbreed as cb
from crossbreed.hybrids.tuning.hybrids import Hybrids
from crossbreed.hybrids.tuning.trees import depth_of, methods, nodes, simpler
from tests.toys import TOYS, toy

pytestmark = pytest.mark.usefixtures("our_parts")
FRONT = cb.Problem(cb.Bits(6), lambda x: (x.sum(), -x @ np.arange(6)), objectives=2)


def trees(space, count, seed=0):
    rng, found = np.random.default_rng(seed), []
    for _ in range(count // 2):
        found.append(space.grow(rng))
        found.append(space.vary(space.graft(found[-1], found[0], rng), rng))
    return found


@pytest.mark.parametrize("name", [*TOYS, "front"])
def test_a_random_tree_keeps_to_its_budget_has_a_class_and_survives_a_spec(name):
    problem = FRONT if name == "front" else toy(name)
    for tree in trees(Hybrids([problem], 1000), 16):
        assert 0 < cb.solve(problem, tree, seed=1, evaluations=60).evaluations <= 60
        assert cb.classify(tree).notation and depth_of(tree) <= 3
        assert cb.from_spec(tomllib.loads(tomli_w.dumps(cb.to_spec(tree)))) == tree


def test_trees_fall_in_all_four_classes_unless_those_are_limited():
    problem = toy("permutations")
    every = {cb.classify(each).kind for each in trees(Hybrids([problem], 1000), 200)}
    assert every == {"LRH", "LTH", "HRH", "HTH", None}
    assert {
        cb.classify(each).kind for each in trees(Hybrids([problem], 1000, classes=["HTH"]), 10)
    } == {"HTH"}


def test_parts_are_limited_role_by_role():
    space = Hybrids([toy("permutations")], 1000, [cb.Genetic, cb.Tabu, cb.CycleCrossover], depth=2)
    used = [part for tree in trees(space, 150) for _, part in nodes(tree)]
    assert {type(each) for each in used if isinstance(each, cb.Method | cb.Crossover)} == {
        cb.Genetic,
        cb.Tabu,
        cb.CycleCrossover,
    }
    assert len({type(each) for each in used if isinstance(each, cb.Selection)}) > 1


def test_a_template_is_fixed_but_for_its_open_places():
    template = cb.Relay(cb.Genetic(7, mutate=cb.Open()), cb.Descent(), shares=[3, 1])
    found = trees(Hybrids([toy("bits")], 1000, template=template), 20)
    assert len({repr(each.members[0].mutate) for each in found}) > 10
    for tree in found:
        assert tree == cb.Relay(
            cb.Genetic(7, mutate=tree.members[0].mutate), cb.Descent(), shares=[3, 1]
        )


def test_each_simpler_tree_lacks_one_part():
    tabu, memetic = cb.Tabu(), cb.Genetic(mutate=cb.Descent())
    tree = cb.Relay(memetic, cb.Restarts(tabu), cb.Keep(), shares=[1, 2, 3])
    found = {name: each for _, name, each in simpler(tree) if len(methods(each)) == 5}
    assert found == {
        "Keep": cb.Relay(memetic, cb.Restarts(tabu), shares=[1, 2]),
        "Descent": cb.Relay(cb.Genetic(), cb.Restarts(tabu), cb.Keep(), shares=[1, 2, 3]),
        "Genetic": cb.Relay(cb.Descent(), cb.Restarts(tabu), cb.Keep(), shares=[1, 2, 3]),
        "Restarts": cb.Relay(memetic, tabu, cb.Keep(), shares=[1, 2, 3]),
    }
