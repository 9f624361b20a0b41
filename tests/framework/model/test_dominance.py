import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import crossbreed as cb
from crossbreed.framework.model import dominance
from crossbreed.framework.model.goals import Slice, even_weights
from crossbreed.framework.model.hypervolume import hypervolume, is_exact, rough_hypervolume

GRID = st.integers(2, 4).flatmap(
    lambda k: arrays(float, st.tuples(st.integers(1, 14), st.just(k)), elements=st.integers(0, 3))
)


def beaten(point, others):
    return any(all(each <= point) and any(each < point) for each in others)


@given(GRID)
@settings(max_examples=60, derandomize=True, deadline=None)
def test_sorting_agrees_with_the_definition(points):
    half, rank = len(points) // 2, dominance.ranks(points)
    expected = [any(all(each <= point) for each in points[half:]) for point in points[:half]]
    assert dominance.covered(points[:half], points[half:]).tolist() == expected
    best = {tuple(point) for point in points if not beaten(point, points)}
    assert sorted(map(tuple, points[dominance.nondominated(points)])) == sorted(best)
    for point, own in zip(points, rank, strict=True):
        assert not beaten(point, points[rank >= own]) and beaten(
            point, points[rank == own - 1]
        ) == (own > 0)


@given(GRID)
@settings(max_examples=30, derandomize=True, deadline=None)
def test_the_hypervolume_counts_the_dominated_cells(points):
    cells = np.array(list(itertools.product(range(3), repeat=points.shape[1])))
    count = sum(any(all(point <= cell) for point in points) for cell in cells)
    assert hypervolume(points, np.full(points.shape[1], 3.0)) == count


def test_the_estimate_for_many_objectives_is_near():
    points, end = (
        np.random.default_rng(0).dirichlet(np.ones(6), 20) * np.arange(1, 7),
        np.full(6, 7.0),
    )
    assert rough_hypervolume(points, end) == pytest.approx(hypervolume(points, end), rel=0.1)


def test_crowding_worked_out_on_paper():
    points = np.array([[0, 10], [1, 6], [3, 5], [4, 0], [5, 11.0]])
    room = dominance.crowding(points, np.array([0, 0, 0, 0, 1]))
    assert room == pytest.approx([np.inf, 3 / 4 + 5 / 10, 3 / 4 + 6 / 10, np.inf, np.inf])


def test_a_population_ranks_by_feasibility_then_dominance_then_room():
    values = [[0, 0], [1, 6], [5, 11], [3, 5], [0, 10], [4, 0], [3, 5], [np.inf] * 2]
    members = cb.Population(np.arange(8), np.array(values), np.array([2, 0, 0, 0, 0, 0, 0, np.inf]))
    assert members.order().tolist() == [4, 5, 3, 1, 2, 6, 0, 7]
    assert members[[1, 1, 2, 0]].beats(members[[2, 3, 0, 7]]).tolist() == [True, False, True, True]


@pytest.mark.parametrize("choose", [dominance.spread, dominance.thinned])
def test_thinning_keeps_the_ends_and_leaves_no_wide_gap(choose):
    along = np.concatenate([np.linspace(0, 1, 101), np.linspace(0.3, 0.31, 300)])
    kept = np.sort(along[choose(np.column_stack([along, 1e6 * (1 - along)]), 30)])
    assert 20 <= len(kept) <= 30 and (kept[0], kept[-1]) == (0, 1) and np.diff(kept).max() < 0.15


def test_weights_begin_at_the_corners_and_slices_weigh():
    assert even_weights(5, 2)[:, 0].tolist() == [1, 0, 0.5, 0.75, 0.25]
    point = np.array([[3.0, 5.0]])
    assert Slice((2, 1), (1, 2)).of(point) == 4 + 3
    assert Slice((2, 1), (1, 2), tchebycheff=True).of(point) == 4 + 0.07


@pytest.mark.parametrize("objectives", [10, 20, 40])
def test_the_hypervolume_of_many_objectives_is_close(objectives):
    """Each box is a cube that is drawn out along one axis, or along two."""
    ones, pairs = np.eye(objectives), np.triu_indices(objectives, 1)
    sides = 1 + 0.3 * (ones[pairs[0]] + ones[pairs[1]])
    volume = 1 + 0.3 * objectives + 0.09 * len(sides)
    assert not is_exact(sides)
    assert hypervolume(-sides, 0 * ones[0]) == pytest.approx(volume, rel=0.015)
    assert rough_hypervolume(-sides, 0 * ones[0]) == pytest.approx(volume, rel=0.15)
    assert rough_hypervolume(-sides[:1], 0 * ones[0]) == pytest.approx(1.69)
