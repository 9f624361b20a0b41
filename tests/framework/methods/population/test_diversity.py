"""Who survives, of numbers on a line that are their own cost."""

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import Lower, Spy, Stepper, members, number_line, run_on


def survivors(survival, old, new, parents=None):
    children = members(*new)
    children.parents = parents and np.array(parents)
    run = run_on(number_line(distance=lambda a, b: abs(a - b)[0] if a + b < np.inf else 9))
    return sorted(survival.survive(run, members(*old), children).cost.tolist())


@pytest.mark.parametrize(
    ("rule", "new", "parents", "expected"),
    [
        (cb.ReplaceParent(), [8], [[1, 0]], [1, 3, 7, 8]),
        (cb.ReplaceParent(always=False), [8], [[1, 0]], [1, 3, 5, 7]),
        (cb.ReplaceParent(always=False), [2], [[1, 0]], [1, 2, 3, 7]),
        (cb.ReplaceParent("nearer"), [2], [[1, 0]], [2, 3, 5, 7]),
        (cb.ReplaceParent(), [6, 8], [[1, 0], [3, 0]], [1, 3, 6, 7]),
        (cb.ReplaceParent(), [np.inf], [[1, 0]], [1, 3, 5, 7]),
        (cb.ReplaceParent(), [0], None, [0, 1, 5, 7]),
    ],
)
def test_a_child_replaces_its_own_parent(rule, new, parents, expected):
    assert survivors(rule, [5, 1, 7, 3], new, parents) == expected


@pytest.mark.parametrize(
    ("apart", "old", "new", "expected"),
    [
        (0, [1, 5, 9], [4], [1, 4, 9]),
        (0, [1, 5, 9], [5, 10], [1, 5, 9]),
        (0, [1, 1, 9], [20], [1, 9, 20]),
        (2, [1, 5, 9], [3], [1, 5, 9]),
        (2, [1, 5, 9], [0], [0, 5, 9]),
    ],
)
def test_a_child_replaces_the_nearest_worse_elite(apart, old, new, expected):
    assert survivors(cb.ElitePool(apart), old, new) == expected


def test_biased_fitness_weighs_cost_against_distance():
    # Of 0, 10, 11, 12 and 50, the ranks by distance to the nearest two are 1, 2, 4, 3 and 0.
    # With the weight 1 - 1/5, the sums are 0.8, 2.6, 5.2, 5.4 and 4.
    old = [0, 10, 11, 12]
    assert survivors(cb.BiasedFitness(1, 2), old, [50]) == [0, 10, 11, 50]
    assert survivors(cb.BiasedFitness(4, 2), old, [50]) == old
    assert survivors(cb.BiasedFitness(4, 2), [0, 0, 11, 12], [50, np.inf]) == [0, 11, 12, 50]


def test_a_method_in_the_cube_measures_the_candidates_that_its_points_stand_for():
    method = cb.DifferentialEvolution(6, survive=cb.BiasedFitness())
    last = cb.solve(cb.Problem(cb.Bits(5), sum), method, seed=1, evaluations=300).population
    assert len({tuple(each.x) for each in last}) == 6


def test_first_members_are_generated_and_improved():
    method = cb.Genetic(3, mutate=Lower(1), generate=Spy(stop=cb.Steps(1)), improve_first=True)
    assert Stepper(number_line(), method, [[7]]).costs == [6, 99, 99]


def test_a_stranger_is_one_parent_and_competes_too():
    method = cb.Genetic(
        3,
        crossover=lambda better, worse, rng: 0.75 * better + 0.25 * worse,
        mutate=[],
        children=1,
        survive=cb.FittestOverall(),
        generate=Spy(first=0, stop=cb.Steps(1)),
        outbreed=True,
    )
    assert Stepper(number_line(), method, [[8], [8], [8]]).step().costs == [0, 2, 8]
