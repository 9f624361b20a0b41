import pytest

import crossbreed as cb
from tests.toys import TOYS, toy


@pytest.mark.parametrize("name", TOYS)
def test_the_default_method_finds_the_optimum(name):
    assert cb.solve(toy(name), seed=1, target=1e-6).value <= 1e-6


@pytest.mark.parametrize("size", [10, 1000])
def test_only_few_real_variables_get_a_method_that_keeps_a_matrix(size):
    found = cb.minimize(sum, [(0, 1)] * size, stop=cb.Steps(0))
    assert ("CMAES" in str(cb.classify(found.method))) == (size == 10)
