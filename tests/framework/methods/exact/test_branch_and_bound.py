"""The generic branch-and-bound driver, on knapsacks small enough to enumerate."""

import itertools
import math

import numpy as np
import pytest

import crossbreed as cb
from crossbreed import Branching, branch_and_bound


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


# Each subproblem's bound and children. Those of the root are "a" and "b".
TREE = {"": (0, ["a", "b"]), "a": (5, ["a1", "a2"]), "b": (3, ["b1", "b2"])}


def explored(leaves=7, **options):
    order = []

    def explore(node, cutoff):
        order.append(node)
        return Branching(*TREE.get(node, (leaves, [])))

    return order, branch_and_bound("", explore, **options)


@pytest.mark.parametrize(
    ("capacity", "expected"), [(99, "a b b1 b2 a1 a2"), (1, "a a1 a2 b b1 b2")]
)
def test_the_lowest_bound_is_explored_first_or_when_full_the_deepest(capacity, expected):
    assert explored(capacity=capacity)[0][1:] == expected.split()


@pytest.mark.parametrize(("incumbent", "tolerance", "pruned"), [(5, 0, 1), (6, 1, 1), (6, 0.9, 0)])
def test_what_cannot_beat_the_incumbent_by_the_tolerance_is_not_split(incumbent, tolerance, pruned):
    order, proof = explored(incumbent=("x", incumbent), tolerance=tolerance)
    assert ("a1" not in order) == pruned
    assert proof.proved and proof.bound == (5 if pruned else 6)


def test_a_new_incumbent_closes_waiting_subproblems_and_moves_the_cutoff():
    cutoffs = {}

    def explore(node, cutoff):
        cutoffs[node] = cutoff
        value = {"root": 4, "fair": 7, "best": 10}[node]
        children = ["fair", "best", "needless"] if node == "root" else []
        return Branching(10 if children else value, children, (node, value))

    proof = branch_and_bound("root", explore, maximize=True, tolerance=0.5)
    assert cutoffs == {"root": -math.inf, "fair": 4.5, "best": 7.5}
    assert (proof.x, proof.value, proof.nodes, proof.gap) == ("best", 10, 3, 0)


@pytest.mark.parametrize("leaves", [1, math.nan])
def test_a_child_is_bounded_no_worse_than_its_parent(leaves):
    assert explored(leaves)[1].bound == 3


def test_the_clock_is_read_between_subproblems(clock):
    def explore(depth, cutoff):
        clock.sleep(1)
        return Branching(depth, [depth + 1])

    proof = branch_and_bound(0, explore, seconds=2.5)
    assert (proof.nodes, proof.bound, proof.stopped_by) == (3, 2, "seconds")


def test_a_negative_tolerance_is_refused():
    with pytest.raises(ValueError, match="zero or more"):
        explored(tolerance=-0.1)


def test_when_maximising_the_gap_lies_above_the_incumbent_even_after_an_interrupt():
    def explore(depth, cutoff):
        if depth == 1:
            raise KeyboardInterrupt
        return Branching(8.0, [1])

    proof = branch_and_bound(0, explore, maximize=True, incumbent=("x", 5.0))
    assert (proof.bound, proof.gap) == (8, 3)


def test_workers_prove_the_same_optimum_and_keep_to_a_limit_on_subproblems(clock):
    explore, optimum = knapsack(1, 1)
    clock.tick = 0.1  # so that the first turn, which is taken here, is short
    proof = branch_and_bound((), explore, maximize=True, workers=2)
    assert proof.proved and proof.value == pytest.approx(optimum) and sum(proof.x) > 1
    short = branch_and_bound((), explore, maximize=True, workers=2, nodes=25)
    assert (short.nodes, short.stopped_by) == (25, "nodes") and short.bound > optimum


class KilledError(Exception):
    pass


@pytest.mark.parametrize(("workers", "saved"), [(None, 5), (2, 1)])
def test_a_killed_proof_goes_on_where_it_was_last_saved(workers, saved, tmp_path, clock):
    explore, optimum = knapsack(2, 1)
    options = {"maximize": True, "checkpoint": tmp_path / "proof", "subject": 2}
    whole = branch_and_bound((), explore, maximize=True)

    def dying(taken, cutoff):
        if len(taken) == 7:
            raise KilledError
        return explore(taken, cutoff)

    clock.tick = 3
    with pytest.raises(KilledError):
        branch_and_bound((), dying, workers=workers, **options)
    assert saved < branch_and_bound((), explore, nodes=1, **options).nodes < whole.nodes
    resumed = branch_and_bound((), explore, **options)
    assert resumed.proved and resumed.value == pytest.approx(optimum)
    assert resumed.nodes == pytest.approx(whole.nodes, rel=0.2)


def test_a_checkpoint_is_refused_for_another_problem(tmp_path):
    options = {"maximize": True, "checkpoint": tmp_path / "proof", "nodes": 5}
    assert [branch_and_bound((), knapsack(0, 1)[0], **options).nodes for _ in "12"] == [5, 10]
    with pytest.raises(cb.InputError, match="no proof for this problem"):
        branch_and_bound((), knapsack(1, 1)[0], **options)
