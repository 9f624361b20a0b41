import itertools

import numpy as np
import pytest

import crossbreed as cb

CUBE = np.array(list(itertools.product((0.0, 1.0), repeat=3)))
TURN = np.array([[2, 2, 1], [-2, 1, 2], [1, -2, 2]])  # three times a rotation, and so exact


@pytest.mark.parametrize("power", [0, 20, 33, 40])
@pytest.mark.parametrize("shift", [0, 64])
def test_the_bound_of_a_thin_plate_is_under_its_volume(power, shift):
    plate = CUBE * [4, 2, 2.0**-power] @ TURN + shift
    box = cb.minimum_bounding_box(plate, method="exact", seed=0)
    assert box.lower_bound <= 27 * 8 * 2.0**-power
    assert power > 20 or (box.exact and box.lower_bound == pytest.approx(box.volume))


def test_a_cloud_that_only_counts_as_flat_is_not_proved():
    points = np.random.default_rng(0).random((30, 3))
    assert not cb.minimum_bounding_box(points * [1, 1, 5e-12]).exact
    assert cb.minimum_bounding_box(points * [1, 1, 0] @ TURN).exact
