import numpy as np
import pytest

import crossbreed as cb
from tests.probes import LINE, children, mutants

QUARTILES = [0.25, 0.5, 0.75]


def test_blend_gives_the_better_parent_its_bias():
    young = children(cb.Blend(bias=0.75), cb.Reals(0, 9, size=2), [8, 1], [4, 5], count=2)
    assert young.tolist() == [[7, 2]] * 2


def test_blend_spreads_evenly_along_the_line_through_the_parents():
    young = children(cb.Blend(0.6, spread=0.5), cb.Reals(-9, 9, size=2), [1, 2], [0, 0])
    assert young[:, 1] == pytest.approx(2 * young[:, 0])
    assert np.quantile(young[:, 0], [0, *QUARTILES, 1]) == pytest.approx(
        [0.1, 0.35, 0.6, 0.85, 1.1], abs=0.03
    )


@pytest.mark.parametrize("eta", [2, 10])
def test_simulated_binary_crossover_has_the_spread_of_deb_and_agrawal(eta):
    """A child lies beta half-distances from the parents' middle, on either side."""
    young = children(cb.SimulatedBinary(eta), LINE, [7], [3], count=20_000)
    u = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
    beta = np.where(u <= 0.5, 2 * u, 1 / (2 - 2 * u)) ** (1 / (eta + 1))
    for side in (young[young > 5] - 5, 5 - young[young < 5]):
        assert len(side) == pytest.approx(10_000, rel=0.03)
        assert np.quantile(side / 2, u) == pytest.approx(beta, rel=0.1 / (eta + 1))


@pytest.mark.parametrize("rate", [1, 0.5])
def test_a_gaussian_step_is_in_proportion_to_each_variables_range(rate):
    space = cb.Reals([-5, -500], [5, 500])
    steps = mutants(cb.Gaussian(0.02, decades=0, rate=rate), space, [1, 1]) - 1
    for column, deviation in zip(steps.T, [0.2, 20], strict=True):
        assert np.quantile(column[column != 0] / deviation, QUARTILES) == pytest.approx(
            [-0.674, 0, 0.674], abs=0.08
        )


@pytest.mark.parametrize("rate", [1, 0.5])
def test_each_mutant_has_its_own_size_of_step_spread_evenly_over_the_decades(rate):
    space = cb.Reals(-0.5, 0.5, size=200)
    steps = mutants(cb.Gaussian(0.1, decades=3, rate=rate), space, np.zeros(200), count=600)
    sizes = np.log10(np.sqrt((steps**2).mean(axis=1) / rate))
    assert np.quantile(sizes, [0, *QUARTILES, 1]) == pytest.approx(
        [-4, -3.25, -2.5, -1.75, -1], abs=0.2
    )


@pytest.mark.parametrize("space", [cb.Reals(-1, 1, size=50), cb.OnManifold(cb.Euclidean(50))])
def test_the_rate_is_the_share_of_coordinates_that_move(space):
    moved = mutants(cb.Gaussian(rate=0.2), space, np.zeros(50), count=200) != 0
    assert moved.mean() == pytest.approx(0.2, abs=0.02)
