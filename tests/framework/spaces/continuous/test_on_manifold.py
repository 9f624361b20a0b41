import numpy as np
import pytest

import crossbreed as cb
from tests.probes import children

ROTATIONS = cb.OnManifold(cb.SO3())


def turn(angle):
    """About the first axis, as a quaternion."""
    return np.array([np.cos(angle / 2), np.sin(angle / 2), 0, 0])


def test_a_rotation_is_three_decisions_in_four_numbers():
    assert (ROTATIONS.size, ROTATIONS.shape) == (3, (4,))


def test_repair_projects_on_the_manifold():
    x = np.array([turn(1), 3 * turn(1)])
    assert ROTATIONS.valid(x).tolist() == [True, False]
    assert ROTATIONS.repair(x) == pytest.approx(np.array([turn(1)] * 2))


def test_a_blend_of_two_rotations_is_the_rotation_between_them():
    (child,) = children(cb.Blend(), ROTATIONS, turn(0.2), turn(1), count=1)
    assert child == pytest.approx(turn(0.6))


def test_what_is_no_manifold_is_refused():
    with pytest.raises(cb.InputError, match="needs a Manifold"):
        cb.OnManifold("SO3")
