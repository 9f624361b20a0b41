import numpy as np
import pytest

import crossbreed as cb
from tests.probes import DRAWS, assert_odds, mutants

BOX = cb.Reals([1, -10], [3, 30])


def test_samples_are_even_over_the_box():
    cells = (BOX.sample(DRAWS, np.random.default_rng(0)) - [1, -10]) // [1, 20]
    assert_odds(map(tuple, cells.tolist()), [(0, 0), (0, 1), (1, 0), (1, 1)])


def test_the_bounds_belong_to_the_box_and_repair_goes_to_the_nearest_point():
    x = np.array([[1, 30], [2, 0], [0.5, 0], [2, 31], [np.nan, -11]])
    assert BOX.valid(x).tolist() == [True, True, False, False, False]
    assert BOX.repair(x).tolist() == [[1, 30], [2, 0], [1, 0], [2, 30], [1, -10]]


def test_the_unit_cube_stands_for_the_box():
    unit, x = np.array([[0.25, 0.75]]), np.array([[1.5, 20]])
    assert (BOX.from_unit(unit) == x).all() and (BOX.to_unit(x) == unit).all()
    assert cb.Reals(2, 2).to_unit(np.array([[2.0]])) == 0


def test_mirror_reflects_at_the_bounds_as_often_as_it_takes():
    x = np.array([[3.5, -12], [0.25, 0.1], [5.5, 125]])
    assert BOX.mirror(x) == pytest.approx(np.array([[2.5, -8], [1.75, 0.1], [1.5, 15]]))
    assert BOX.mirror(x)[1, 1] == 0.1  # not even rounded


def test_moves_and_combinations_stop_at_the_bounds():
    assert BOX.move(np.array([[2.0, 5]]), np.array([[4.0, -3]])).tolist() == [[3, 2]]
    points = np.array([[[2.5, 5], [1, 0]]])
    assert BOX.combine(points, np.array([2.0, -1])).tolist() == [[3, 10]]


def test_regions_are_even_slices_across_the_widest_variable():
    assert list(map(repr, BOX.split(2))) == [
        "Reals([1.0, -10.0], [3.0, 10.0])",
        "Reals([1.0, 10.0], [3.0, 30.0])",
    ]


@pytest.mark.parametrize("size", [2, 40])
def test_the_usual_mutation_moves_about_two_variables(size):
    space = cb.Reals(-1, 1, size)
    moved = mutants(space.mutation(), space, np.zeros(size), count=500) != 0
    assert moved.sum(axis=1).mean() == pytest.approx(2, abs=0.3)
