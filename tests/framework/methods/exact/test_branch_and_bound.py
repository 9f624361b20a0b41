"""The generic branch-and-bound driver, on knapsacks small enough to enumerate."""

import itertools
import math

import numpy as np
import pytest

from crossbreed.framework.methods.exact.branch_and_bound import Branching, branch_and_bound


def knapsack(seed, sign):
    """An `explore` for a random knapsack whose profits are multiplied by `sign`; its optimum."""
    profits, weights = np.random.default_rng(seed).uniform(1, 9, (2, 9))

    def explore(taken, cutoff):
        depth = len(taken)
        if np.dot(taken, weights[:depth]) > 20:
            return Branching(-sign * math.inf)
        profit = np.dot(taken, profits[:depth])
        children = [(*taken, 1), (*taken, 0)] if depth < 9 else []
        return Branching(sign * (profit + profits[depth:].sum()), children, (taken, sign * profit))

    choices = np.array(list(itertools.product([0, 1], repeat=9)))
    return explore, sign * (choices @ profits)[choices @ weights <= 20].max()


@pytest.mark.parametrize("capacity", [2, 1000])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("seed", range(3))
def test_it_agrees_with_enumeration(seed, sign, capacity):
    explore, optimum = knapsack(seed, sign)
    proof = branch_and_bound((), explore, maximize=sign > 0, capacity=capacity)
    assert proof.proved and proof.stopped_by == "finished"
    assert proof.value == pytest.approx(optimum) and proof.gap <= 1e-6


@pytest.mark.parametrize("capacity", [2, 1000])
@pytest.mark.parametrize("nodes", [1, 5, 40])
def test_the_optimum_lies_in_the_gap_when_it_stops_early(nodes, capacity):
    explore, optimum = knapsack(0, 1)
    proof = branch_and_bound((), explore, maximize=True, nodes=nodes, capacity=capacity)
    assert (proof.proved, proof.stopped_by, proof.nodes) == (False, "nodes", nodes)
    assert proof.value - 1e-9 <= optimum <= proof.bound < math.inf


def test_a_leaf_that_cannot_be_closed_stays_in_the_gap():
    proof = branch_and_bound("root", lambda node, cutoff: Branching(3.0), incumbent=("x", 5.0))
    assert (proof.x, proof.gap, proof.proved, proof.stopped_by) == ("x", 2.0, False, "finished")


def test_an_empty_problem_is_proved_empty():
    proof = branch_and_bound("root", lambda node, cutoff: Branching(math.inf))
    assert proof.x is None and proof.proved


def test_an_interrupt_leaves_a_valid_bound():
    def explore(depth, cutoff):
        if depth == 1:
            raise KeyboardInterrupt
        return Branching(1.0, [1])

    proof = branch_and_bound(0, explore, incumbent=("x", 5.0))
    assert (proof.bound, proof.stopped_by) == (1.0, "interrupt")
