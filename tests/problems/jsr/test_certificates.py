"""`verify` passes what is proved, of either version, and no false claim."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.problems import jsr
from crossbreed.problems.jsr.certificate import (
    Component,
    LiftProof,
    PolynomialProof,
    PolytopeProof,
    RebasedComponent,
    SpectrumProof,
    TreeProof,
)

RELEASED = json.loads(
    (Path(__file__).parents[2] / "fixtures" / "formats" / "certificates-1.json").read_text()
)
"""Sets, and the files that version 1 wrote for them. Some of its verdicts were wrong."""
SHIFTS = np.array([[[0, 1], [0, 0]], [[0, 0], [1, 0]]])  # each is nilpotent; the radius is 1
PLAIN, EYE = TreeProof(np.zeros(2, bool), "inf"), np.eye(2)
NOWHERE, NOTHING = np.zeros((2, 2, 1), int), np.zeros((2, 2, 1))


def loaded(document, folder):
    (folder / "proof.json").write_text(json.dumps(document))
    return jsr.Certificate.load(folder / "proof.json")


def component(coordinates=(0, 1), exponents=(0, 0), scale=0, sizes=(2,), rotation=None):
    return Component(np.array(coordinates), np.array(exponents), scale, np.array(sizes), rotation)


def rebased(basis, scales=(0, 0)):
    fields = vars(component(sizes=(1, 1)))
    return RebasedComponent(**fields, basis=basis, scales=np.array(scales))


def passes(upper, components, proofs, version):
    claim = jsr.Certificate(0.0, upper, [0], components, proofs, version=version)
    return jsr.verify(SHIFTS, claim)


@pytest.mark.parametrize("name", RELEASED)
def test_version_1_loads_and_verifies_unless_it_was_wrong(name, tmp_path):
    matrices, certificate = RELEASED[name]["matrices"], loaded(RELEASED[name]["file"], tmp_path)
    assert jsr.verify(matrices, certificate) == ("called" not in name)
    assert not jsr.verify(matrices, replace(certificate, upper=certificate.lower * (1 - 1e-11)))
    certificate.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == RELEASED[name]["file"]


@pytest.mark.parametrize("name", [name for name in RELEASED if "called" in name])
def test_the_wrong_verdicts_are_now_right(name):
    found = cb.joint_spectral_radius(RELEASED[name]["matrices"], seed=0, seconds=1e6)
    assert found.exact
    assert found.stability == ("stable" if name.startswith("stable") else "unstable")


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    "components",
    [
        [component(sizes=(1, 1))],
        [component(exponents=(0, 700), scale=700, sizes=(1, 1))],
        [component(scale=2000)],  # every entry underflows
        [component(scale=-2000)],
        [component([0], [0], sizes=[1]), component([1], [0], sizes=[1])],
        [component([0], [0], sizes=[1])],
        [component(coordinates=(0, 0))],
        [component(sizes=(1, 1), rotation=0 * EYE)],
        [component(sizes=(1, 1), rotation=np.nan * EYE)],
        [component(rotation=1e-200 * EYE)],
        [rebased([["0x1", "0x1"], ["0x1", "0x1"]])],
        [rebased([["0x1", "0x0"], ["0x0", hex(2**3000)]], scales=(5000, 5000))],
        [],
    ],
)
def test_no_cut_makes_the_radius_vanish(components, version):
    proofs = [PLAIN for each in components for _ in each.sizes]
    assert passes(1.01, [component()], [PLAIN], version)
    assert not any(passes(upper, components, proofs, version) for upper in (0.0, 0.999))


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    "proof",
    [
        SpectrumProof(),  # they do not commute
        TreeProof(np.ones(2, bool)),  # its second level is missing
        TreeProof(np.zeros(2, bool), "2", 0 * EYE),
        TreeProof(np.zeros(2, bool), "2", np.nan * EYE),
        PolytopeProof("real", 0 * EYE, NOWHERE, NOTHING),
        PolytopeProof("real", 1e-320 * EYE, NOWHERE, NOTHING),
        PolytopeProof("real", EYE, NOWHERE, NOTHING),
        PolytopeProof("complex", EYE, NOWHERE, np.nan * NOTHING),
        PolytopeProof("nonnegative", 0 * EYE, NOWHERE, NOTHING),
        PolytopeProof("nonnegative", -EYE, NOWHERE, NOTHING),
        PolynomialProof(1, 0 * EYE, np.zeros((2, 2, 2))),
        PolynomialProof(2, np.eye(3), -np.array([np.eye(3)] * 2)),  # not the zero polynomial
        LiftProof("product", 0, PLAIN),
        LiftProof("kronecker", 2, SpectrumProof()),
        None,
    ],
)
def test_no_proof_makes_the_radius_vanish(proof, version):
    assert not any(passes(upper, [component()], [proof], version) for upper in (0.0, 0.999))


@pytest.mark.parametrize(
    "forged",
    [
        {"lower": np.nextafter(1, 2)},
        {"upper": np.nextafter(1, 0)},
        {"lower": np.nan},
        {"upper": np.nan},
        {"product": [0]},
        {"product": []},
        {"product": [0, -1]},
    ],
)
def test_a_saved_proof_is_held_to_the_last_digit(forged, tmp_path):
    cb.joint_spectral_radius(SHIFTS, seed=0).certificate.save(tmp_path / "proof.json")
    honest = jsr.Certificate.load(tmp_path / "proof.json")
    assert honest.version == 2 and honest.lower == 1 and jsr.verify(SHIFTS, honest)
    assert not jsr.verify(SHIFTS, replace(honest, **forged))


def test_a_true_zero_is_proved_and_survives_its_file(tmp_path):
    nilpotent = [[[6, -9], [4, -6]]]
    cb.joint_spectral_radius(nilpotent, seed=0).certificate.save(tmp_path / "proof.json")
    certificate = jsr.Certificate.load(tmp_path / "proof.json")
    assert certificate.upper == 0 and jsr.verify(nilpotent, certificate)
    assert not jsr.verify([[[6, -9], [np.nextafter(4, 5), -6]]], certificate)


def test_a_later_version_is_refused(tmp_path):
    with pytest.raises(cb.InputError, match="version 1 or 2"):
        loaded(RELEASED["tree"]["file"] | {"version": 3}, tmp_path)
