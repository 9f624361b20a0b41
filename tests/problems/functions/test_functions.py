import pytest

import crossbreed as cb
from crossbreed.problems.functions import Landscape


@pytest.mark.parametrize(
    ("name", "dim", "best"),
    [
        ("shekel", 4, -10.5364),
        ("ackley", 5, 0),
        ("rastrigin", 5, 0),
        ("rosenbrock", 5, 0),
        ("himmelblau", 2, 0),
    ],
)
def test_published_minima_of_the_test_functions(name, dim, best):
    found = cb.solve(Landscape(name, dim), seed=1, target=best + 1e-5)
    assert found.value == pytest.approx(best, abs=1e-4)
