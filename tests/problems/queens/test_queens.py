import numpy as np
import pytest

import crossbreed as cb
from crossbreed.problems.queens import Queens


@pytest.mark.parametrize("n", [1, 4, 6, 8, 1000])
def test_queens_do_not_attack(n):
    cb.check_problem(Queens(n))
    found = cb.solve(Queens(n), seed=1)
    assert found.stopped_by == "optimal"
    assert {len(set(found.x + sign * np.arange(n))) for sign in (-1, 0, 1)} == {n}
