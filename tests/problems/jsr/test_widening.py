"""The search without a proof, which grows with its budget."""

import json

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.problems import jsr


@pytest.mark.parametrize("name", ["long_product_41", "mejstrik_119"])
def test_it_finds_the_long_products_in_any_basis_and_then_ends(name, data):
    cases = json.loads((data / "jsr" / "known.json").read_text())
    case = next(each for each in cases if each["name"] == name)
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=np.shape(case["matrices"])[1:]))[0]
    matrices = 37 * turn @ np.array(case["matrices"])[::-1] @ turn.T
    found = cb.joint_spectral_radius(matrices, certify=False, evaluations=200_000, seed=0)
    assert found.lower == pytest.approx(37 * case["jsr"], rel=1e-11)
    assert len(found.product) == len(case["product"]) and found.result.evaluations < 200_000
    assert jsr.verify(matrices, found.certificate)


def test_it_lengthens_beyond_64_factors():
    """k shears and then the other matrix have the eigenvalue k / 30."""
    shear, back = np.array([[1, 1], [0, 1]]), np.array([[0, 0], [1 / 30, 0]])
    steps = max(range(1, 500), key=lambda k: (k / 30) ** (1 / (k + 1)))
    found = cb.joint_spectral_radius([shear, back], certify=False, evaluations=200_000, seed=0)
    assert sorted(found.product) == [0] * steps + [1] and steps > 64
