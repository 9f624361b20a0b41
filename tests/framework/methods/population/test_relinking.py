"""Paths from one parent to the other."""

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import run_on
from tests.toys import TOYS, toy


def child_of(problem, a, b, **settings):
    parents = (problem.encoding.encode([each]) for each in (a, b))
    return cb.PathRelinking(**settings).cross(run_on(problem), *parents)[0].tolist()


@pytest.mark.parametrize("sign", [1, -1])
def test_the_child_is_the_best_within_the_margins_of_a_greedy_path(sign):
    costs = sign * np.array([3, -1, 4, -5, 2, -6, 7, -2, -9])
    problem = cb.Problem(cb.Bits(9), lambda x: costs @ x, maximize=sign < 0)
    a, b = [0] * 9, [1] * 8 + [0]
    assert child_of(problem, a, b) == [0, 1, 0, 1, 0, 1, 0, 1, 0]
    assert child_of(problem, b, [1, 0] * 4 + [0]) == [1, 0, 1, 1, 1, 1, 1, 1, 0]
    assert child_of(problem, b, [1, 0] * 4 + [0], margin=0.5) == [1, 0, 1, 1, 1, 1, 1, 0, 0]


def test_a_path_does_not_rename_classes():
    problem = cb.Problem(cb.Integers(0, 1, 6), sum, distance="classes")
    assert child_of(problem, [0, 0, 0, 1, 1, 1], [1, 0, 1, 1, 0, 0]) == [0, 0, 0, 0, 1, 1]


@pytest.mark.parametrize("name", TOYS)
def test_children_lie_nearer_to_the_guide(name):
    run = run_on(toy(name))
    a, b = (run.encoding.sample(8, run.rng) for _ in range(2))
    before, after = (
        run.distances(each, b).diagonal() for each in (a, cb.PathRelinking().cross(run, a, b))
    )
    assert (after <= before).all() and after.sum() < before.sum()


def test_parents_that_are_alike_cost_nothing():
    problem = toy("bits")
    assert child_of(problem, [1] * 8, [1] * 8) == [1] * 8 and not problem.counter.calls
