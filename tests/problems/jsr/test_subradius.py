import itertools
from functools import reduce

import numpy as np
import pytest

import crossbreed as cb

OPTIONS = {"seed": 1, "evaluations": 3000}
RHOMBUS = [
    [[0, 1, 0, 0, 0], [1, 0, 2, 0, 0], [0, 0, 0, 0, 0], [0, 1, 0, 0, 1], [0, 0, 0, 2, 1]],
    [[1, 0, 2, 0, 0], [0, 0, 0, 2, 1], [1, 1, 0, 0, 0], [0, 0, 0, 0, 0], [0, 1, 0, 0, 0]],
]
PARTITIONS = [
    [[2 - s <= 2 * j - i + 1 <= 8 - s for j in range(6)] for i in range(6)] for s in (1, 2)
]


@pytest.mark.parametrize(
    ("matrices", "published", "digits"),
    [
        ([[[7, 0], [2, 3]], [[2, 4], [0, 8]]], 6.009313489, 2e-8),
        (RHOMBUS, 1.6376, 1e-4),
        (PARTITIONS, 3.491891, 1e-6),
    ],
    ids=["a pair", "Pascal's rhombus", "Euler's partitions with 7 digits"],
)
def test_it_closes_on_the_examples_of_guglielmi_and_protasov(matrices, published, digits):
    found = cb.joint_spectral_subradius(matrices, **OPTIONS)
    assert found.exact and found.lower == pytest.approx(published, abs=digits)


@pytest.mark.parametrize(
    ("matrices", "truth", "closes"),
    [
        ([np.diag([4, 1]), np.diag([1, 9])], 4 ** (np.log(9) / np.log(36)), False),
        ([[[4, -5], [0, 1]], [[-1, 7], [0, 4]]], 2, True),
        ([[[0, 2], [-2, 0]], [[3, 4], [-4, 3]]], 2, True),
        ([[[0, 1], [0, 0]], [[1, 1], [1, 1]]], 0, True),
        ([[[1, 2], [-3, 0.5]]], 6.5**0.5, True),
        ([[[1e200, 1e200], [1e200, 1e200]], [[3e200, 0], [1e200, 2e200]]], 2e200, True),
    ],
)
def test_the_interval_holds_a_truth_worked_out_on_paper(matrices, truth, closes, clock):
    clock.tick = 1e-2
    found = cb.joint_spectral_subradius(matrices, seconds=2, **OPTIONS)
    assert found.lower <= truth * (1 + 1e-15) and truth * (1 - 1e-15) <= found.upper
    assert found.exact == closes and found.lower == pytest.approx(truth, rel=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_no_product_is_slower_than_the_bound_even_after_a_poor_search(seed, clock):
    rng, clock.tick = np.random.default_rng(seed), 2e-2
    matrices = rng.random((2, 3, 3)) * (rng.random((2, 3, 3)) < 0.8)
    found = cb.joint_spectral_subradius(
        matrices, seed=seed, evaluations=1, method="random", seconds=9
    )
    words = (w for length in range(1, 8) for w in itertools.product(matrices, repeat=length))
    slowest = min(abs(np.linalg.eigvals(reduce(np.dot, w))).max() ** (1 / len(w)) for w in words)
    assert 0.3 * slowest <= found.lower <= slowest * (1 + 1e-12)
