"""An adapter's set-up is paid for out of the user's seconds."""

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.problems.rank_sparsity import decompose

MATRIX = np.cov(np.random.default_rng(0).normal(size=(40, 60)))


class Slow:
    """An array that takes a while to read."""

    def __init__(self, array, wait):
        self.array, self.wait = array, wait

    def __array__(self, dtype=None, copy=None):
        self.wait()
        self.wait = lambda: None
        return self.array


@pytest.mark.parametrize(
    "solve",
    [
        lambda slow, **options: cb.max_entropy_sample(slow(MATRIX), 9, **options),
        lambda slow, **options: cb.select_columns(slow(MATRIX), 9, **options),
        lambda slow, **options: cb.minimum_bounding_box(slow(MATRIX[:, :3]), **options),
        lambda slow, **options: decompose(slow(MATRIX[:4, :4]), 0.3, **options),
        lambda slow, **options: cb.joint_spectral_radius(
            [slow(MATRIX[:2, :2]), MATRIX[2:4, :2]], certify=False, **options
        ),
    ],
)
def test_the_search_gets_what_set_up_has_left(solve, clock):
    clock.tick = 0.02
    found = solve(
        lambda array: Slow(array, lambda: clock.sleep(6)), seconds=10, method="random", seed=0
    )
    assert found.result.stopped_by == "seconds" and 2 < found.result.seconds < 4.5
