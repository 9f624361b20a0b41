import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.model.archive import Archive
from crossbreed.framework.model.population import evaluated


def area(points, reference):
    """By strips, from left to right."""
    total, ceiling = 0.0, reference[1]
    for left, low in sorted(map(tuple, points)):
        total, ceiling = total + (reference[0] - left) * max(ceiling - low, 0), min(ceiling, low)
    return total


def test_a_newcomer_gains_only_what_it_adds_though_the_reference_moves_out():
    archive = Archive.of(cb.Problem(cb.Reals(-99, 99, size=2), list, objectives=2))
    points = np.array([[4.0, 5.0], [5.0, 4.0], [3.0, 30.0], [4.5, 4.5], [60.0, 3.5]])
    for count, point in enumerate(points):
        gain = archive.add(evaluated(point[None], point[None], None))
        before, after = (area(points[:end], archive.reference) for end in (count, count + 1))
        assert (gain, archive.volume) == pytest.approx((after - before, after))
