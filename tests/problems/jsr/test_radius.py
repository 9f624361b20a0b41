import csv
import functools
import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import crossbreed as cb
from crossbreed.problems import jsr

GOLDEN = np.array([[[1, 1], [0, 1]], [[1, 0], [1, 1]]], float)
PHI = (1 + 5**0.5) / 2
AGES = 1e6
"""Seconds. The SDP solver is told how many are left, and counts them on the real clock."""


def radius(matrices, **options):
    found = cb.joint_spectral_radius(matrices, **{"seed": 1, "seconds": AGES} | options)
    assert jsr.verify(matrices, found.certificate)
    return found


def growth(matrices, word):
    product = functools.reduce(np.matmul, [matrices[letter] for letter in word])
    return abs(np.linalg.eigvals(product)).max() ** (1 / len(word))


def random_set(seed):
    return np.random.default_rng(seed).uniform(-5, 5, (2, 2 + seed % 2, 2 + seed % 2))


def test_the_known_sets_are_proved_and_their_sos_bounds_reproduced(data):
    for case in json.loads((data / "jsr" / "known.json").read_text()):
        found = radius(case["matrices"])
        assert found.exact and found.lower == pytest.approx(case["jsr"], rel=1e-9), case["name"]
        for key, published in case.get("published_upper_bounds", {}).items():
            if key.startswith("sos_degree"):
                bound = jsr.upper_bound(
                    case["matrices"], "sos", order=int(key[-1]) // 2, seconds=AGES
                )
                assert bound.upper == pytest.approx(published, abs=1e-3), (case["name"], key)
        if "holder_exponent" in case:
            built = jsr.daubechies_set(int(case["name"].split("_")[1]))
            assert -np.log2(radius(built).lower) == pytest.approx(case["holder_exponent"], abs=1e-7)


@pytest.mark.thorough
def test_published_capacities(data):
    with (data / "jsr" / "capacity.csv").open() as file:
        for row in csv.DictReader(file):
            if len(row["pattern"]) <= 3 or row["pattern"] in ("0+0-", "00++0", "0+0-0"):
                matrices = jsr.capacity_set(row["pattern"])
                assert matrices.shape[:2] == (int(row["matrices"]), int(row["dimension"]))
                found = radius(matrices, certify=False, seconds=None)
                assert found.lower > float(row["published_lower_bound"]) - 5e-4, row["pattern"]


@pytest.mark.parametrize(
    ("matrices", "expected"),
    [
        (GOLDEN, PHI),
        ([[0, 2], [-2, 0]], 2),
        (np.zeros((2, 3, 3)), 0),
        (np.triu(np.ones((2, 4, 4)), 1), 0),
        ([[[1, -1], [1, -1]]], 0),
        ([3 * np.eye(4) + np.eye(4, k=1)], 3),
        ([[[2, 1], [-1, 0]]], 1),
        (np.tile(GOLDEN, (3, 1, 1)), PHI),
        (GOLDEN * 1e150, PHI * 1e150),
        (GOLDEN * 1e-150, PHI * 1e-150),
        (GOLDEN * [[1, 1e150], [1e-150, 1]], PHI),
        (GOLDEN * np.exp(0.7j), PHI),
        ([sparse.csr_array(each) for each in GOLDEN], PHI),
    ],
)
def test_special_sets(matrices, expected):
    found = radius(matrices)
    assert found.exact and found.lower == pytest.approx(expected, rel=1e-9, abs=0)
    assert found.stability == ("stable" if expected < 1 else "unstable") or expected == 1


@pytest.mark.parametrize(
    ("matrices", "message"),
    [
        ([np.eye(2), np.eye(3)], "one size"),
        (np.ones((2, 2, 3)), "square"),
        ([[[np.inf]]], "infinite"),
        ([], "empty"),
    ],
)
def test_bad_sets(matrices, message):
    with pytest.raises(ValueError, match=message):
        cb.joint_spectral_radius(matrices)


@given(st.integers(0, 10**6))
@settings(max_examples=8)
def test_results_follow_scaling_transposition_and_similarity(seed):
    matrices = random_set(seed)
    found, basis = radius(matrices), np.eye(matrices.shape[1]) + matrices[0] / 20
    assert growth(matrices, found.product) == pytest.approx(found.lower)
    words = (word for n in range(1, 7) for word in itertools.product((0, 1), repeat=n))
    assert max(growth(matrices, word) for word in words) <= found.lower * (1 + 1e-12)
    for same in (matrices.mT, basis @ matrices @ np.linalg.inv(basis), -matrices):
        other = radius(3 * same)
        assert other.lower <= 3 * found.upper * (1 + 1e-9) and 3 * found.lower <= other.upper * (
            1 + 1e-9
        )
        assert other.lower == pytest.approx(3 * found.lower, rel=1e-6)


@pytest.mark.parametrize("name", jsr.BOUNDS)
@pytest.mark.parametrize("seed", range(3))
def test_every_upper_bound_is_verified_and_above_the_radius(name, seed, clock):
    matrices = abs(random_set(seed)) if name == "pruning" or seed == 2 else random_set(seed)
    lower = radius(matrices).lower
    clock.tick = AGES / 120  # some bounds go on for as long as they may
    bound = jsr.upper_bound(matrices, name, seconds=AGES)
    assert jsr.verify(matrices, bound.certificate)
    assert lower * (1 - 1e-12) <= bound.upper <= 1.42 * lower


@pytest.mark.parametrize("name", jsr.ESTIMATES)
def test_estimates_come_near(name):
    assert jsr.estimate(GOLDEN, name) == pytest.approx((PHI, PHI), rel=5e-3)


@pytest.mark.parametrize("name", ["polytope", "sos", "gripenberg"])
def test_verify_rejects_what_was_tampered_with(name, tmp_path):
    matrices = random_set(1)
    radius(matrices, bound=name).certificate.save(tmp_path / "proof.json")
    honest = jsr.Certificate.load(tmp_path / "proof.json")
    assert jsr.verify(matrices, honest)
    assert not jsr.verify(matrices * 1.001, honest)
    assert not jsr.verify(matrices, replace(honest, upper=honest.upper * (1 - 1e-6)))
    assert not jsr.verify(matrices, replace(honest, lower=honest.lower * (1 + 1e-6)))
    assert not jsr.verify(matrices, replace(honest, proofs=[]))
    if name == "polytope":
        cheap = replace(honest.proofs[0], weights=honest.proofs[0].weights * 0.9)
        assert not jsr.verify(matrices, replace(honest, proofs=[cheap], upper=honest.upper * 0.95))


@pytest.mark.parametrize("method", ["word-genetic", "beam", "tabu", "annealing", "ga", "jsr-many"])
def test_other_methods_come_near_the_proved_radius(method):
    found = radius(random_set(1), method=method, certify=False, evaluations=6000)
    assert found.result.value == pytest.approx(radius(random_set(1)).upper, rel=0.01)


def test_the_thesiss_algorithm_lengthens_its_words_to_gripenbergs_product():
    pair = np.array([[[3, 0], [1, 3]], [[3, -3], [0, -1]]]) / 5
    found = cb.solve(jsr.ProductGrowth(pair), "word-genetic", seed=1)
    assert found.value == pytest.approx(0.6596789, abs=1e-7) and len(found.x) == 13


def test_the_subradius_and_long_products():
    pair = [np.diag([2, 1 / 8]), np.diag([1 / 4, 4])]
    slowest = cb.solve(jsr.ProductGrowth(pair, maximize=False), seed=1, evaluations=5000)
    assert slowest.value == pytest.approx(2 ** (-4 / 8))  # as at the mixture 1:1
    long = jsr.ProductGrowth(GOLDEN * 1e100, 3000)
    assert long.evaluate(long.encoding.encode([0, 1] * 1400 + [0]))[0] == pytest.approx(
        PHI * 1e100, rel=1e-3
    )


def test_deadline_misses():
    hit, miss = np.diag([0.5, 0.5]), np.diag([1.2, 1])
    verdicts = [radius(jsr.deadline_miss_set(hit, miss, count)).stability for count in (3, 4)]
    assert verdicts == ["stable", "unstable"]


def test_every_format_gives_the_same_set(tmp_path):
    matrices = np.arange(8.0).reshape(2, 2, 2) + 0.5
    cells = np.empty(2, object)
    cells[:] = list(matrices)
    np.save(tmp_path / "a.npy", matrices)
    np.savez(tmp_path / "a.npz", *matrices)
    scipy.io.savemat(tmp_path / "cells.mat", {"M": cells})
    scipy.io.savemat(tmp_path / "pages.mat", {"M": np.dstack(matrices)})
    (tmp_path / "a.json").write_text(json.dumps({"name": "x", "matrices": matrices.tolist()}))
    (tmp_path / "a.txt").write_text("A1 =\n0.5 1.5\n2.5 3.5\n\nA2 =\n4.5 5.5\n6.5 7.5\n")
    for file in tmp_path.iterdir():
        assert (jsr.read_matrices(file) == matrices).all(), file.name
    (tmp_path / "b.txt").write_text("1 2 3\n4 5 6\n\n" * 3)
    with pytest.raises(cb.InputError, match="square blocks"):
        jsr.read_matrices(tmp_path / "b.txt")


def test_requests_that_would_exhaust_memory_are_refused():
    with pytest.raises(cb.InputError, match=r"GB.*fewer zeros"):
        jsr.capacity_set("00000+")
    with pytest.raises(cb.InputError, match=r"GB.*lower the order"):
        jsr.upper_bound(np.random.default_rng(0).normal(size=(2, 8, 8)), "sos", order=5)


@pytest.mark.parametrize(("n", "seed", "hull"), [(15, 4, "real"), (15, 7, "complex")])
def test_a_gaussian_pair_is_proved_by_a_polytope_of_hundreds_of_vertices(n, seed, hull):
    matrices = np.random.default_rng(seed).normal(size=(2, n, n))
    found = cb.joint_spectral_radius(matrices, seed=1, evaluations=2000)
    (proof,) = found.certificate.proofs
    assert found.exact and jsr.verify(matrices, found.certificate)
    assert proof.hull == hull and 200 < len(proof.vertices) < 600
